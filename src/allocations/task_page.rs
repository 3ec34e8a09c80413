use leptos::prelude::*;
use outrider_core::nomad::api::FullAllocation;
use outrider_core::nomad::{Mount, Task};
use outrider_core::sync::Rows;
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};

use super::allocation_page::Usage;
use super::events::{TaskEvents, run_facts};
use super::frame;
use crate::reactive::{Show, memo};
use crate::ui::{Cell, Column, Facts, Pairs, Section, Table, Tone, units};

#[component]
pub fn TaskOverview(allocation: Signal<FullAllocation>, task: Text) -> impl IntoView {
    let name = StoredValue::new(task.clone());
    let described = memo(move |_| {
        let tasks = allocation.with(|allocation| allocation.detail.tasks(allocation));
        tasks.into_iter().find(|task| task.name == name.get_value()).unwrap_or_default()
    });
    let state = memo(move |_| allocation.read().tasks.get(&name.get_value()).cloned().unwrap_or_default());
    view! {
        <Facts facts=move || facts(&allocation.get(), &described.get()) />
        <Usage allocation task=Some(task) />
        <Section title="Events">
            <TaskEvents task=state />
        </Section>
        <Mounts task=described />
        <Pairs title="Meta" pairs=move || described.get().meta />
    }
}

fn facts(allocation: &FullAllocation, task: &Task) -> Vec<(&'static str, Cell)> {
    let own = vec![
        ("Allocation", Cell::id_link(Route::Allocation(allocation.allocation_key()), &allocation.id)),
        ("Driver", Cell::text(&task.driver)),
        ("Lifecycle", Cell::text(task.lifecycle())),
        ("Reserved", Cell::text(units::resources(task.resources()))),
        ("Variables", Cell::link(Route::Job(allocation.job(), JobTab::Variables), "What it may read")),
    ];
    [frame::place_facts(allocation), own, allocation.tasks.get(&task.name).map(run_facts).unwrap_or_default()].concat()
}

#[component]
fn Mounts(task: Memo<Task>) -> impl IntoView {
    let rows = memo(move |_| Rows::from(task.get().volume_mounts));
    let columns = || {
        vec![
            Column::new("Volume", |it: &Mount| Cell::text(&it.volume)),
            Column::new("Mounted at", |it: &Mount| {
                Cell::code(&it.destination) + Cell::tag(Tone::Quiet, "read-only").when(it.read_only)
            }),
        ]
    };
    view! {
        <Show when=move || !rows.read().is_empty()>
            <Section title="Volumes">
                <Table label="Volumes" rows key=|it| it.destination.clone() columns=columns() />
            </Section>
        </Show>
    }
}
