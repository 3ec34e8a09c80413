//! Keeps rows from moving while somebody points at them, has the focus in them, or has selected their text.

use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use outrider_core::params::Params;
use web_sys::Element;

use crate::router::Router;
use crate::ui::text_selection;

/// A pointer that rests for this many milliseconds is parked, and aims at nothing.
const PARKED_AFTER: u32 = 4_000;

#[derive(Clone, Copy)]
pub struct Hold {
    is_on: RwSignal<bool>,
    timer: StoredValue<Option<Timeout>, LocalStorage>,
}

impl Hold {
    pub fn new() -> Self {
        let hold = Self { is_on: RwSignal::new(false), timer: StoredValue::new_local(None) };
        // A new filter or sort is the person's own doing, and must show at once.
        let params = Router::get().select(Params::clone);
        Effect::watch(move || params.get(), move |_, _, _| hold.is_on.set(false), false);
        hold
    }

    pub fn is_on(self) -> bool {
        self.is_on.get()
    }

    /// The person is busy with the rows in `body`.
    pub fn engage(self, body: Element) {
        if !self.is_on.get_untracked() {
            self.is_on.set(true);
        }
        self.timer.set_value(Some(Timeout::new(PARKED_AFTER, move || self.release(body))));
    }

    /// The pointer has left `body`, or rests. The hold goes on if the keyboard or a selection is still there.
    pub fn release(self, body: Element) {
        let selection = text_selection();
        let has_selection = selection.is_some_and(|selection| body.contains(selection.anchor_node().as_ref()));
        if has_selection || matches!(body.query_selector(":focus-visible"), Ok(Some(_))) {
            self.engage(body);
        } else {
            self.is_on.try_set(false);
        }
    }
}
