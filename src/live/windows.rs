//! This window's part in the connection budget that all of the browser's windows share.

use gloo_events::EventListener;
use leptos::prelude::window;
use outrider_core::sync::{Budget, Claim, Limits, Millis};
use wasm_bindgen::JsCast;
use web_sys::{BroadcastChannel, MessageEvent, PerformanceResourceTiming};

const CHANNEL: &str = "outrider.connections";

pub struct Windows {
    budget: Budget,
    /// `None` over HTTP/2, where there is nothing to divide.
    channel: Option<BroadcastChannel>,
    multiplexed: bool,
    _listener: Option<EventListener>,
}

impl Windows {
    /// `heard` gets each claim of another window, and should pass it to [`hear`](Self::hear).
    pub fn join(id: u64, heard: impl Fn(Claim) + 'static) -> Self {
        let multiplexed = is_multiplexed();
        let channel = BroadcastChannel::new(CHANNEL).ok().filter(|_| !multiplexed);
        let listener = channel.as_ref().map(|channel| {
            EventListener::new(channel, "message", move |event| {
                let text = event.dyn_ref().and_then(|message: &MessageEvent| message.data().as_string());
                if let Some(claim) = text.and_then(|text| serde_json::from_str(&text).ok()) {
                    heard(claim);
                }
            })
        });
        Self { budget: Budget::new(id), channel, multiplexed, _listener: listener }
    }

    pub fn hear(&mut self, claim: Claim, now: Millis) {
        self.budget.hear(claim, now);
    }

    /// Call it on focus too: where windows outnumber permits, those that were used last get them.
    pub fn set_visible(&mut self, visible: bool, now: Millis) {
        if visible { self.budget.show(js_sys::Date::now() as u64, now) } else { self.budget.hide(now) }
    }

    /// Gives `apply` this window's limits, and then tells the others. Returns how soon to step again, if ever.
    pub fn step(&mut self, now: Millis, apply: impl FnOnce(Limits)) -> Option<Millis> {
        let claim = self.budget.step(now);
        apply(if self.multiplexed { Limits::MULTIPLEXED } else { Limits::shared(self.budget.permits()) });
        if let (Some(channel), Some(Ok(claim))) = (&self.channel, claim.as_ref().map(serde_json::to_string)) {
            let _ = channel.post_message(&claim.into());
        }
        self.budget.next_step(now)
    }

    /// The other visible windows that share the connections, or `None` if there is no need to share.
    pub fn others(&self) -> Option<usize> {
        (!self.multiplexed).then(|| self.budget.peers())
    }
}

impl Drop for Windows {
    fn drop(&mut self) {
        // The others would otherwise keep its share for it, until they took it for crashed.
        self.budget.hide(0);
        self.step(0, |_| ());
        self.channel.iter().for_each(BroadcastChannel::close);
    }
}

/// Whether the page came over HTTP/2 or HTTP/3. The API has the same origin, and so the same protocol.
fn is_multiplexed() -> bool {
    let load = window().performance().map(|performance| performance.get_entries_by_type("navigation").get(0));
    let timing = load.and_then(|entry| entry.dyn_into::<PerformanceResourceTiming>().ok());
    timing.is_some_and(|timing| matches!(timing.next_hop_protocol().as_str(), "h2" | "h3"))
}
