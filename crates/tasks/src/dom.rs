//! Waits for the browser. Each wait undoes its registration when it is dropped.

use futures::channel::oneshot;
use gloo_events::EventListener;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::{AbortController, AbortSignal, Event, EventTarget, Window};

use crate::parked;

/// Ends just before the next paint, which a hidden tab puts off. Where there is no window it ends at once.
pub async fn animation_frame() {
    struct Request(Window, i32);

    impl Drop for Request {
        fn drop(&mut self) {
            let _ = self.0.cancel_animation_frame(self.1);
        }
    }

    let Some(window) = web_sys::window() else { return };
    let (sender, frame) = oneshot::channel();
    let callback: Closure<dyn FnMut()> = Closure::once(move || _ = sender.send(()));
    if let Ok(id) = window.request_animation_frame(callback.as_ref().unchecked_ref()) {
        let _request = Request(window, id);
        let _ = frame.await;
    }
}

/// The next event called `name` on `target`. The run is [`parked`].
///
/// It listens from the call, not from the first poll, so the event may be provoked before it is awaited.
pub fn event(target: &EventTarget, name: &'static str) -> impl Future<Output = Event> + use<> {
    let (sender, heard) = oneshot::channel();
    let listener = EventListener::once(target, name, move |event| _ = sender.send(event.clone()));
    parked(async move {
        let _listener = listener;
        match heard.await {
            Ok(event) => event,
            Err(oneshot::Canceled) => std::future::pending().await,
        }
    })
}

/// Carries a cancellation to a `fetch`, which would go on if only its future were dropped.
///
/// Give [`Self::signal`] to the request, and keep this until the body is read.
#[must_use = "dropping it aborts the request"]
#[derive(Debug)]
pub struct AbortOnDrop(Option<AbortController>);

impl AbortOnDrop {
    /// A guard with a signal of its own.
    pub fn new() -> Self {
        Self(AbortController::new().ok())
    }

    /// The signal, as `RequestInit::set_signal` takes it. There is none in a browser that can't abort.
    pub fn signal(&self) -> Option<AbortSignal> {
        self.0.as_ref().map(AbortController::signal)
    }

    /// Lets go of a request that has ended, so that the browser's tools don't list it as cancelled.
    pub fn disarm(mut self) {
        self.0 = None;
    }
}

impl Default for AbortOnDrop {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.iter().for_each(AbortController::abort);
    }
}
