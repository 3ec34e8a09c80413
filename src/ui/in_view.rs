//! Content that exists only while it is on the screen.

use leptos::html::Span;
use leptos::prelude::*;
use outrider_core::text::Text;
use wasm_bindgen::prelude::*;
use web_sys::{IntersectionObserver, IntersectionObserverEntry};

use super::switch;

#[derive(Clone, Debug)]
pub struct InViewCell {
    pub key: Text,
    pub draw: fn(Text) -> AnyView,
}

impl PartialEq for InViewCell {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

struct Observing(IntersectionObserver, #[expect(dead_code)] Closure<dyn Fn(js_sys::Array)>);

impl Drop for Observing {
    fn drop(&mut self) {
        self.0.disconnect();
    }
}

/// Draws `view`, and so makes its requests, only while it can be seen. A table draws more rows than that, and some
/// columns that it hides.
pub fn while_in_view(view: impl Fn() -> AnyView + Send + 'static) -> AnyView {
    let element = NodeRef::<Span>::new();
    let is_in_view = RwSignal::new(false);
    Effect::new(move |_: Option<Option<Observing>>| {
        let element = element.get()?;
        let changed = Closure::<dyn Fn(_)>::new(move |entries: js_sys::Array| {
            is_in_view.try_set(entries.at(-1).unchecked_into::<IntersectionObserverEntry>().is_intersecting());
        });
        let observer = IntersectionObserver::new(changed.as_ref().unchecked_ref()).ok()?;
        observer.observe(&element);
        Some(Observing(observer, changed))
    });
    let content = switch(move || is_in_view.get(), move |is_in_view| is_in_view.then(&view).into_any());
    view! {
        <span class="usage" node_ref=element>
            {content}
        </span>
    }
    .into_any()
}
