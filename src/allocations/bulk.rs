//! What can be done with the allocations that are selected.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Need, Needs, capabilities};
use outrider_core::nomad::Allocation;
use outrider_core::operations::allocation::is_within_reach;
use outrider_core::operations::consequence;
use outrider_core::operations::rolling::can_restart;
use outrider_core::say;
use outrider_core::sentence::allocation_link;
use outrider_core::text::natural_order;

use super::controls::{in_words, restart, stop};
use crate::operations::{Batch, Item, Operation, Operations, Question, Subject, needs};
use crate::ui::Selection;
use crate::ui::units::count;

type Row = Arc<Allocation>;
type Make = fn(&Row) -> Result<Operation, &'static str>;

const OUT_OF_REACH: &str = "Its client is down or disconnected.";

#[component]
pub fn AllocationActions(selection: Selection<Row>) -> impl IntoView {
    let operations = Operations::get();
    let ask = move |verb: &str, consequence, make: Make| {
        let mut rows = selection.rows();
        rows.sort_by(|a, b| natural_order(&a.name, &b.name));
        let title = format!("{verb} {}", count(rows.len(), "allocation"));
        let items = rows.iter().map(|it| item(it)).collect();
        let batch = Batch::of_each(title, items, rows.iter().map(make).collect());
        operations.ask(Question::confirm_batch(batch, consequence, verb).when_agreed(selection.clearing()));
    };
    let restart = move |_| {
        let make: Make = |it| match can_restart(it) {
            true => Ok(restart(in_words(it), it.clone(), None, false)),
            false => Err(if is_within_reach(it) { "It is not running." } else { OUT_OF_REACH }),
        };
        ask(
            "Restart",
            "Their running tasks restart in place, one allocation after another, with no wait for health.",
            make,
        );
    };
    let stop = move |_| {
        let make: Make = |it| match it.is_wanted() {
            true => Ok(stop(it.clone())),
            false => Err(if is_within_reach(it) { "It has been stopped, or has ended." } else { OUT_OF_REACH }),
        };
        ask("Stop", consequence::OF_STOPPING_ALLOCATIONS, make);
    };
    let need = || Need::Namespace("*".into(), capabilities::LIFECYCLE);
    view! {
        <button hidden=move || !selection.any(|it| can_restart(it)) on:click=restart use:needs=need()>
            "Restart"
        </button>
        <button class="danger" hidden=move || !selection.any(|it| it.is_wanted()) on:click=stop use:needs=need()>
            "Stop"
        </button>
    }
}

/// An allocation as a batch lists it.
pub fn item(allocation: &Allocation) -> Item {
    let name = say![allocation_link(allocation), format!(" {} in {}", allocation.name, allocation.namespace)];
    Item { subject: Subject::Allocation(allocation.allocation_key()), name, needs: Needs::job(&allocation.namespace) }
}
