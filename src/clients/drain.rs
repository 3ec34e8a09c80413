//! A drain: its terms, and how far it has come.

use leptos::prelude::*;
use outrider_core::acl::Needs;
use outrider_core::cli::Cli;
use outrider_core::nomad::api::FullNode;
use outrider_core::nomad::{Allocation, Drain, Node, Reservation, Span};
use outrider_core::operations::consequence;
use outrider_core::operations::node::{self, Deadline};
use outrider_core::sync::{Both, Rows};

use super::controls::{in_words, on};
use crate::live::Watched;
use crate::operations::{Field, Operation, Question};
use crate::reactive::{Show, memo};
use crate::ui::{Cell, CellView, Meter, Notice, Tone, now, units};

const SAME: &str = "At the deadline that it has";
const AFTER: &str = "After a deadline";
const NEVER: &str = "Never";
const NOW: &str = "At once";
const STOP_SYSTEM: &str = "Stop them, last of all";
const KEEP_SYSTEM: &str = "Leave them running";
const ELIGIBLE: &str = "Eligible again";

/// Asks for the terms of a drain. They start as those of the one that is under way.
pub fn terms(node: &FullNode) -> Question {
    let name = in_words(node);
    let fields = fields(node.detail.drain.as_ref());
    let node = node.clone();
    let question = if node.detail.drain.is_some() {
        let title = format!("Change the drain of {name}?");
        Question::form(title, consequence::OF_DRAINING, "Change", fields, move |answers| change(&node, answers))
    } else {
        let consequence = format!("It becomes ineligible. {}", consequence::OF_DRAINING);
        Question::form(format!("Drain {name}?"), &consequence, "Drain", fields, move |answers| begin(&node, answers))
    };
    question.destructive().about(Needs::client())
}

pub fn fields(drain: Option<&Drain>) -> [Field; 3] {
    let (choices, when): (&[_], _) = match drain.map(|drain| drain.deadline) {
        None => (&[AFTER, NEVER, NOW], AFTER),
        Some(Span(0)) => (&[AFTER, NEVER, NOW], NEVER),
        Some(Span(..0)) => (&[AFTER, NEVER, NOW], NOW),
        Some(_) => (&[SAME, AFTER, NEVER, NOW], SAME),
    };
    let system = if drain.is_some_and(|drain| drain.ignore_system_jobs) { KEEP_SYSTEM } else { STOP_SYSTEM };
    [
        Field::choice("Force the remaining allocations off", choices).starting_as(when),
        Field::text("Deadline from now, such as 30m or 1h30m").starting_as("1h").only_after(AFTER),
        Field::choice("System jobs", &[STOP_SYSTEM, KEEP_SYSTEM]).starting_as(system),
    ]
}

/// Drains `node` on the terms that were given in the [`fields`].
pub fn begin(node: &Node, [when, span, system]: &[String; 3]) -> Result<Operation, String> {
    let deadline = deadline(when, span)?;
    let keeps_system = system == KEEP_SYSTEM;
    let operation = on(node, ("drain", "Began to drain"), async move |api, key| {
        node::drain(api, key, deadline, keeps_system).await
    });
    Ok(operation.like(command(node, deadline, keeps_system)))
}

fn change(node: &FullNode, [when, span, system]: &[String; 3]) -> Result<Operation, String> {
    let end = node.detail.drain.as_ref().map(|drain| drain.force_deadline).filter(|_| when == SAME);
    let chosen = end.map_or_else(|| deadline(when, span), |end| Ok(Deadline::until(end, now())))?;
    let keeps_system = system == KEEP_SYSTEM;
    let seen = node.clone();
    let operation = on(node, ("change the drain of", "Changed the drain of"), async move |api, _| {
        let deadline = match end {
            // A browser's clock that is ahead would force the allocations off early.
            Some(end) => Deadline::until(end, api.server_time().await),
            None => chosen,
        };
        node::change_drain(api, &seen, deadline, keeps_system).await
    });
    let command = command(node, chosen, keeps_system);
    Ok(operation.like(if end.is_some() { command.unlike("Its deadline counts from when it is run.") } else { command }))
}

fn deadline(when: &str, span: &str) -> Result<Deadline, String> {
    match when {
        NEVER => Ok(Deadline::Never),
        NOW => Ok(Deadline::Now),
        _ => Span::parse(span).map(Deadline::After),
    }
}

fn command(node: &Node, deadline: Deadline, keeps_system: bool) -> Cli {
    let command = Cli::node("node drain", &node.node_key())
        .switch("enable", true)
        .switch("detach", true)
        .switch("ignore-system", keeps_system);
    match deadline {
        Deadline::After(span) => command.with("deadline", &span.to_string()),
        Deadline::Never => command.switch("no-deadline", true),
        Deadline::Now => command.switch("force", true),
    }
}

pub fn cancel(node: &FullNode) -> Question {
    let title = format!("Cancel the drain of {}?", in_words(node));
    let node = node.clone();
    let make = move |[then]: &[String; 1]| {
        let is_eligible = then == ELIGIBLE;
        let seen = node.clone();
        let verb = ("cancel the drain of", "Cancelled the drain of");
        let command =
            Cli::node("node drain", &node.node_key()).switch("disable", true).switch("keep-ineligible", !is_eligible);
        Ok(on(&node, verb, async move |api, _| node::cancel_drain(api, &seen, is_eligible).await).like(command))
    };
    let fields = [Field::choice("Afterwards it is", &[ELIGIBLE, "Still ineligible"])];
    Question::form(
        title,
        "Allocations that have moved, or have begun to, don't come back.",
        "Cancel drain",
        fields,
        make,
    )
    .about(Needs::client())
}

#[component]
pub fn Draining(node: Signal<FullNode>, allocations: Watched<Rows<Both<Allocation, Reservation>>>) -> impl IntoView {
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
    let progress = memo(move |_| Some(node.read().detail.drain.as_ref()?.progress(&allocations.get()?)));
    view! {
        <Show when=move || node.read().detail.drain.is_some()>
            <Notice tone=Tone::Warning title="This client is being drained">
                <p>
                    <CellView cell=terms />
                </p>
                <Show when=move || progress.get().is_some_and(|(_, all)| all > 0)>
                    <Meter
                        label="Allocations stopped"
                        amounts=Signal::derive(move || progress.get().unwrap_or_default())
                        unit=units::grouped
                    />
                </Show>
            </Notice>
        </Show>
    }
}
