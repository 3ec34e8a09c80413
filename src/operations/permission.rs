//! Controls that the token may not use. They stay in their place and can take the focus, so that they can say why.

use gloo_events::{EventListener, EventListenerOptions, EventListenerPhase};
use leptos::prelude::*;
use outrider_core::acl::Need;
use web_sys::Element;

use super::reports::Log;
use crate::live::{Access, is_read_only};
use crate::reactive::memo;

/// Disables a button or a link while the token lacks `need`: `<a use:needs=Need::Management>`.
pub fn needs(control: Element, need: impl Into<Signal<Need>>) {
    disable(control, lack(need.into()));
}

fn disable(control: Element, lack: Memo<Option<String>>) {
    Effect::new(move || {
        let lack = lack.get();
        let is_lacking = lack.is_some().then_some("true");
        for (name, value) in
            [("title", lack.as_deref()), ("data-lacks", lack.as_deref()), ("aria-disabled", is_lacking)]
        {
            let _ = value.map_or_else(|| control.remove_attribute(name), |value| control.set_attribute(name, value));
        }
    });
}

/// Why the token may not do what takes `need`. Where nobody may, the style sheet hides the control.
pub fn lack(need: Signal<Need>) -> Memo<Option<String>> {
    let access = use_context::<Access>();
    memo(move |_| if is_read_only() { Some("This Outrider is read-only.".into()) } else { access?.lack(&need.get()) })
}

/// Answers a press on such a control with the reason, before its own handler can run. A phone shows no `title`.
pub(super) fn intercept(log: Log) -> EventListener {
    let first = EventListenerOptions { phase: EventListenerPhase::Capture, passive: false };
    EventListener::new_with_options(&window(), "click", first, move |event| {
        let control = wasm_bindgen::JsCast::dyn_into::<Element>(event.target().unwrap_or_else(|| window().into())).ok();
        if let Some(lack) = control.and_then(|it| it.closest("[data-lacks]").ok()??.get_attribute("data-lacks")) {
            event.prevent_default();
            event.stop_immediate_propagation();
            log.tell("You may not do this", outrider_core::requests::Failure::Failed(lack));
        }
    })
}
