//! The menu of the actions that a job, an allocation or a task offers.

use std::sync::Arc;

use icondata_lu::LuChevronDown;
use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Action, Allocation, Group};
use outrider_core::sync::Rows;
use outrider_core::text::{Text, short_id};

use super::ActionRuns;
use crate::live::watch;
use crate::operations::needs;
use crate::reactive::{Show, memo};
use crate::ui::{Icon, Menu, Picker, keyed};

/// An action, with the task that has it.
#[derive(Clone, PartialEq)]
pub struct TaskAction {
    group: Text,
    task: Text,
    action: Action,
    is_isolated: bool,
}

impl TaskAction {
    /// Those of `group`, or of its one `task`.
    pub fn all_of(group: &Group, task: Option<&Text>) -> Vec<Self> {
        let tasks = group.tasks.iter().filter(|it| task.is_none_or(|task| it.name == *task));
        let actions = tasks.flat_map(|task| task.actions.iter().map(move |action| (task, action)));
        actions
            .map(|(task, action)| Self {
                group: group.name.clone(),
                task: task.name.clone(),
                action: action.clone(),
                is_isolated: task.is_isolated(),
            })
            .collect()
    }
}

#[component]
pub fn JobActionMenu(job: Signal<FullJob>) -> impl IntoView {
    let offers = Signal::derive(move || {
        job.read().detail.groups.iter().flat_map(|group| TaskAction::all_of(group, None)).collect()
    });
    let allocations = watch(api::allocations_of(&job.get_untracked()));
    // “Run on all” must mean all.
    let all = Signal::derive(move || allocations.whole().unwrap_or_default());
    view! {
        <Show when=move || allocations.whole().is_some()>
            <ActionMenu offers allocations=all />
        </Show>
    }
}

/// Each of the `offers` can be run on one of the `allocations` in which its task runs, or on all.
#[component]
pub fn ActionMenu(offers: Signal<Vec<TaskAction>>, allocations: Signal<Rows<Arc<Allocation>>>) -> impl IntoView {
    let key = |offer: &TaskAction| format!("{:?}", [&offer.group, &offer.task, &offer.action.name]).into();
    view! {
        <Menu
            class="action-menu".to_owned()
            keys="a c"
            button=|| {
                view! {
                    "Actions"
                    <Icon icon=LuChevronDown />
                }
            }
        >
            <ul>{keyed(move || offers.get(), key, move |offer| item(offer, allocations))}</ul>
        </Menu>
    }
}

fn item(offer: Signal<TaskAction>, allocations: Signal<Rows<Arc<Allocation>>>) -> AnyView {
    let action_runs = ActionRuns::get();
    let able = memo(move |_| {
        let offer = offer.read();
        let is_able =
            |it: &&Arc<Allocation>| it.group == offer.group && it.running_tasks().any(|task| *task == offer.task);
        allocations.read().iter().filter(is_able).cloned().collect::<Vec<_>>()
    });
    // It begins as any one of them, and changes only by the person's choice or when that one ends.
    let picked = RwSignal::new(None::<String>);
    let chosen = memo(move |last: Option<&String>| {
        let any = || {
            able.with(|able| {
                able.get((js_sys::Math::random() * able.len() as f64) as usize).map(|it| it.id.to_string())
            })
        };
        let is_able = |id: &String| able.read().iter().any(|it| *it.id == **id);
        picked.get().into_iter().chain(last.cloned()).find(is_able).or_else(any).unwrap_or_default()
    });
    let run =
        move |on: Vec<Arc<Allocation>>| offer.with(|offer| action_runs.start(&offer.action.name, &offer.task, on));
    let one = move || able.get().into_iter().filter(|it| *it.id == chosen.get()).collect::<Vec<_>>();
    let options =
        move || able.read().iter().map(|it| (it.id.to_string(), short_id(&it.id).to_owned())).collect::<Vec<_>>();
    let need = Signal::derive(move || {
        let namespace = allocations.read().first().map_or("*".into(), |it| it.namespace.clone());
        Need::exec(&namespace, offer.read().is_isolated)
    });
    let are_several = move || able.read().len() > 1;
    view! {
        <li>
            <strong>{move || offer.read().action.name.clone()}</strong>
            <span class="muted">{move || offer.with(|offer| format!("{} / {}", offer.group, offer.task))}</span>
            <code>{move || offer.read().action.command_line()}</code>
            <div class="actions">
                <button data-closes disabled=move || one().is_empty() on:click=move |_| run(one()) use:needs=need>
                    {move || if are_several() { "Run on" } else { "Run" }}
                </button>
                <Show when=are_several>
                    <Picker label="Allocation" options chosen choose=move |id| picked.set(Some(id)) />
                    <button data-closes on:click=move |_| run(able.get()) use:needs=need>
                        {move || format!("Run on all {}", able.read().len())}
                    </button>
                </Show>
                <span class="muted" hidden=move || !able.read().is_empty()>
                    "The task is not running"
                </span>
            </div>
        </li>
    }
    .into_any()
}
