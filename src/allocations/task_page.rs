use leptos::prelude::*;
use outrider_core::nomad::api::FullAllocation;
use outrider_core::nomad::{AllocationKey, Task};
use outrider_core::text::Text;
use outrider_core::urls::Route;

use super::controls::TaskControls;
use super::events::{TaskEvents, run_facts};
use super::frame;
use crate::ui::{Cell, Empty, Facts, Live, PageHeader, Pairs, Section, units};

#[component]
pub fn TaskPage(allocation: AllocationKey, task: Text) -> impl IntoView {
    let back = Route::Allocation(allocation.clone()).href();
    let (watched, what) = frame::open(allocation, Some(task.clone()));
    let name = StoredValue::new(task.clone());
    let state = Memo::new(move |_| watched.get()?.tasks.get(&name.get_value()).cloned());
    let described = Memo::new(move |_| {
        let allocation = watched.get()?;
        allocation.detail.tasks(&allocation).into_iter().find(|task| task.name == name.get_value())
    });
    let back = StoredValue::new(back);
    let no_such_task = move || {
        view! {
            <Empty title=format!("The allocation has no task “{}”", name.get_value())>
                <a href=back.get_value()>"See its tasks"</a>
            </Empty>
        }
    };
    view! {
        <PageHeader title=task.to_string() status=move || state.get().as_ref().map(Cell::badge).unwrap_or_default()>
            {watched.while_found(move |it| view! { <TaskControls allocation=Signal::derive(move || it.get().short) task=name.get_value() /> }.into_any())}
        </PageHeader>
        <Live of=watched what needs="read-job" let:allocation>
            <Show when=move || described.read().is_some() fallback=no_such_task>
                <Facts facts=move || facts(&allocation.get(), &described.get().unwrap_or_default()) />
                <Section title="Events"><TaskEvents task=move || state.get().unwrap_or_default() /></Section>
                <Pairs title="Meta" pairs=move || described.get().unwrap_or_default().meta />
            </Show>
        </Live>
    }
}

fn facts(allocation: &FullAllocation, task: &Task) -> Vec<(&'static str, Cell)> {
    let own = vec![
        ("Allocation", Cell::id_link(Route::Allocation(allocation.allocation_key()), &allocation.id)),
        ("Driver", Cell::text(&task.driver)),
        ("Lifecycle", Cell::text(task.lifecycle())),
        ("Reserved", Cell::text(units::resources(task.resources))),
    ];
    [frame::place_facts(allocation), own, allocation.tasks.get(&task.name).map(run_facts).unwrap_or_default()].concat()
}
