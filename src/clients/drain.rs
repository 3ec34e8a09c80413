//! A drain: its terms, and how far it has come.

use leptos::prelude::*;
use outrider_core::nomad::api::FullNode;
use outrider_core::nomad::{Allocation, Reservation, Span};
use outrider_core::operations::node::{self, Deadline};
use outrider_core::sync::{Both, List};

use super::controls::{in_words, on};
use crate::live::Watched;
use crate::operations::{Field, Question};
use crate::ui::{Cell, CellView, Meter, Notice, Tone, units};

const AFTER: &str = "After a deadline";
const NEVER: &str = "Never";
const NOW: &str = "At once";
const STOP_SYSTEM: &str = "Stop them, last of all";
const KEEP_SYSTEM: &str = "Leave them running";
const ELIGIBLE: &str = "Eligible again";

/// Asks for the terms of a drain. They start as those of the one that is under way.
pub fn terms(node: &FullNode) -> Question {
    let drain = node.detail.drain.as_ref();
    let (when, span) = match drain.map(|drain| drain.deadline) {
        None => (AFTER, "1h".into()),
        Some(Span(0)) => (NEVER, "1h".into()),
        Some(Span(..0)) => (NOW, "1h".into()),
        Some(span) => (AFTER, span.to_string()),
    };
    let system = if drain.is_some_and(|drain| drain.ignore_system_jobs) { KEEP_SYSTEM } else { STOP_SYSTEM };
    let fields = [
        Field::choice("Force the remaining allocations off", &[AFTER, NEVER, NOW]).starting_as(when),
        Field::text("Deadline from now, such as 30m or 1h30m").starting_as(&span).only_after(AFTER),
        Field::choice("System jobs", &[STOP_SYSTEM, KEEP_SYSTEM]).starting_as(system),
    ];
    let (verb, button) = match drain {
        None => (("drain", "Began to drain"), "Drain"),
        Some(_) => (("change the drain of", "Changed the drain of"), "Change"),
    };
    let (title, node) = (format!("{} {}?", units::capitalized(verb.0), in_words(node)), node.short.clone());
    let make = move |[when, span, system]: &[String; 3]| {
        let deadline = match &**when {
            AFTER => Deadline::After(Span::parse(span)?),
            NEVER => Deadline::Never,
            _ => Deadline::Now,
        };
        let keeps_system = system == KEEP_SYSTEM;
        Ok(on(&node, verb, async move |api, key| node::drain(api, key, deadline, keeps_system).await))
    };
    Question::form(title, "It becomes ineligible, and its allocations move to other clients.", button, fields, make)
        .destructive()
}

pub fn cancel(node: &FullNode) -> Question {
    let (title, node) = (format!("Cancel the drain of {}?", in_words(node)), node.short.clone());
    let make = move |[then]: &[String; 1]| {
        let is_eligible = then == ELIGIBLE;
        let verb = ("cancel the drain of", "Cancelled the drain of");
        Ok(on(&node, verb, async move |api, key| node::cancel_drain(api, key, is_eligible).await))
    };
    let fields = [Field::choice("Afterwards it is", &[ELIGIBLE, "Still ineligible"])];
    Question::form(title, "Allocations that have moved don't come back.", "Cancel drain", fields, make)
}

#[component]
pub fn Draining(node: Signal<FullNode>, allocations: Watched<List<Both<Allocation, Reservation>>>) -> impl IntoView {
    let terms = move || {
        let node = node.get();
        let Some(drain) = &node.detail.drain else { return Cell::default() };
        let end = match drain.deadline {
            Span(0) => Cell::text("· no deadline"),
            Span(..0) => Cell::text("· forced"),
            _ => Cell::text("· deadline") + Cell::time(drain.force_deadline),
        };
        Cell::text("Began")
            + Cell::time(drain.started_at)
            + end
            + Cell::text("· system jobs stay").when(drain.ignore_system_jobs)
    };
    let progress = Memo::new(move |_| Some(node.read().detail.drain.as_ref()?.progress(&allocations.get()?)));
    view! {
        <Show when=move || node.read().detail.drain.is_some()>
            <Notice tone=Tone::Warning title="This client is being drained">
                <p><CellView cell=terms /></p>
                <Show when=move || progress.get().is_some_and(|(_, all)| all > 0)>
                    <Meter label="Allocations stopped" amounts=Signal::derive(move || progress.get().unwrap_or_default()) unit=units::grouped />
                </Show>
            </Notice>
        </Show>
    }
}
