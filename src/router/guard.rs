//! Asks before a page is left that would take something with it.

use gloo_events::{EventListener, EventListenerOptions};
use leptos::prelude::*;

use super::Router;

impl Router {
    /// Until the calling page ends, the person is asked before leaving it whenever `question` gives one.
    pub fn guard(self, question: impl Fn() -> Option<&'static str> + Send + Sync + 'static) {
        let question = Signal::derive(question);
        self.question.set_value(Some(question));
        self.guard_unload(move || question.read().is_some());
    }

    /// Until the current owner ends, the browser asks before the tab is closed or reloaded while `is_busy`.
    pub fn guard_unload(self, is_busy: impl Fn() -> bool + 'static) {
        let cancellable = EventListenerOptions::enable_prevent_default();
        StoredValue::new_local(EventListener::new_with_options(&window(), "beforeunload", cancellable, move |event| {
            if untrack(&is_busy) {
                event.prevent_default();
            }
        }));
    }

    /// The question is the browser's own, since Back has to be answered at once.
    pub(super) fn may_leave(self) -> bool {
        // The signal of a page that has ended gives nothing.
        let question = self.question.get_value().and_then(|question| question.try_get_untracked()).flatten();
        question.is_none_or(|question| window().confirm_with_message(question).unwrap_or(true))
    }
}
