//! A drain: its terms, and how far it has come.

use leptos::prelude::*;
use outrider_core::nomad::api::FullNode;
use outrider_core::nomad::{Allocation, Drain, Node, Reservation, Span};
use outrider_core::operations::Cli;
use outrider_core::operations::node::{self, Deadline};
use outrider_core::sync::{Both, List};

use super::controls::{in_words, on};
use crate::live::Watched;
use crate::operations::{Field, Operation, Question};
use crate::ui::{Cell, CellView, Meter, Notice, Tone, units};

pub const BEGIN: (&str, &str) = ("drain", "Began to drain");
const AFTER: &str = "After a deadline";
const NEVER: &str = "Never";
const NOW: &str = "At once";
const STOP_SYSTEM: &str = "Stop them, last of all";
const KEEP_SYSTEM: &str = "Leave them running";
const ELIGIBLE: &str = "Eligible again";

/// Asks for the terms of a drain. They start as those of the one that is under way.
pub fn terms(node: &FullNode) -> Question {
    let drain = node.detail.drain.as_ref();
    let (verb, button) = match drain {
        None => (BEGIN, "Drain"),
        Some(_) => (("change the drain of", "Changed the drain of"), "Change"),
    };
    let (title, node) = (format!("{} {}?", units::capitalized(verb.0), in_words(node)), node.short.clone());
    let make = move |answers: &_| operation(&node, verb, answers);
    Question::form(
        title,
        "It becomes ineligible, and its allocations move to other clients.",
        button,
        fields(drain),
        make,
    )
    .destructive()
}

pub fn fields(drain: Option<&Drain>) -> [Field; 3] {
    let (when, span) = match drain.map(|drain| drain.deadline) {
        None => (AFTER, "1h".into()),
        Some(Span(0)) => (NEVER, "1h".into()),
        Some(Span(..0)) => (NOW, "1h".into()),
        Some(span) => (AFTER, span.to_string()),
    };
    let system = if drain.is_some_and(|drain| drain.ignore_system_jobs) { KEEP_SYSTEM } else { STOP_SYSTEM };
    [
        Field::choice("Force the remaining allocations off", &[AFTER, NEVER, NOW]).starting_as(when),
        Field::text("Deadline from now, such as 30m or 1h30m").starting_as(&span).only_after(AFTER),
        Field::choice("System jobs", &[STOP_SYSTEM, KEEP_SYSTEM]).starting_as(system),
    ]
}

/// Drains `node` on the terms that were given in the [`fields`].
pub fn operation(
    node: &Node,
    verb: (&'static str, &'static str),
    [when, span, system]: &[String; 3],
) -> Result<Operation, String> {
    let keeps_system = system == KEEP_SYSTEM;
    let command = Cli::node("node drain", &node.node_key())
        .switch("enable", true)
        .switch("detach", true)
        .switch("ignore-system", keeps_system);
    let (deadline, command) = match &**when {
        AFTER => Span::parse(span).map(|span| (Deadline::After(span), command.with("deadline", &span.to_string())))?,
        NEVER => (Deadline::Never, command.switch("no-deadline", true)),
        _ => (Deadline::Now, command.switch("force", true)),
    };
    Ok(on(node, verb, async move |api, key| node::drain(api, key, deadline, keeps_system).await).like(command))
}

pub fn cancel(node: &FullNode) -> Question {
    let (title, node) = (format!("Cancel the drain of {}?", in_words(node)), node.short.clone());
    let make = move |[then]: &[String; 1]| {
        let is_eligible = then == ELIGIBLE;
        let verb = ("cancel the drain of", "Cancelled the drain of");
        let command =
            Cli::node("node drain", &node.node_key()).switch("disable", true).switch("keep-ineligible", !is_eligible);
        Ok(on(&node, verb, async move |api, key| node::cancel_drain(api, key, is_eligible).await).like(command))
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
