use leptos::prelude::*;
use outrider_core::nomad::api::FullAllocation;
use outrider_core::nomad::{AllocationKey, Time};
use outrider_core::sync::Rows;
use outrider_core::urls::Route;

use crate::reactive::{Show, memo};
use crate::ui::{Cell, Column, Section, Table};

#[derive(PartialEq)]
struct Relative {
    allocation: AllocationKey,
    relation: &'static str,
    time: Time,
}

/// The allocations that this one replaced, was replaced by, preempted, or was preempted by.
#[component]
pub fn Lineage(allocation: Signal<FullAllocation>) -> impl IntoView {
    let rows = memo(move |_| relatives(&allocation.get()));
    let columns = || {
        vec![
            Column::new("ID", |row: &Relative| {
                Cell::id_link(Route::Allocation(row.allocation.clone()), &row.allocation.id)
            })
            .width(150),
            Column::new("Relation", |row: &Relative| Cell::text(row.relation)).wrapping(),
            Column::new("Rescheduled", |row: &Relative| Cell::time(row.time)).width(110).secondary(),
        ]
    };
    let key = |row: &Relative| format!("{} {}", row.allocation.id, row.relation).into();
    view! {
        <Show when=move || !rows.read().is_empty()>
            <Section title="Related allocations">
                <Table label="Related allocations" rows key columns=columns() />
            </Section>
        </Show>
    }
}

fn relatives(allocation: &FullAllocation) -> Rows<Relative> {
    let detail = &allocation.detail;
    let was_rescheduled = detail.reschedules().iter().any(|event| event.allocation == detail.previous_allocation);
    let untimed = [
        (allocation.successor(), "Replaced this one"),
        (allocation.preempted_by(), "Preempted this one"),
        (allocation.other(&detail.previous_allocation).filter(|_| !was_rescheduled), "Was replaced by this one"),
    ];
    let preempted = detail.preempted_allocations.iter().map(|id| (allocation.other(id), "Was preempted by this one"));
    let failed = detail
        .reschedules()
        .iter()
        .rev()
        .map(|event| (allocation.other(&event.allocation), "Failed before this one", event.time));
    let all =
        untimed.into_iter().chain(preempted).map(|(other, relation)| (other, relation, Time::default())).chain(failed);
    all.filter_map(|(other, relation, time)| Some(Relative { allocation: other?, relation, time })).collect()
}
