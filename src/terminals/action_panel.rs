//! The output of the actions that have been started, at the foot of every page.

use icondata_lu::{LuChevronDown, LuX};
use leptos::prelude::*;
use outrider_core::exec::Ending;
use outrider_core::urls::{JobTab, Route};
use tasks::State;

use super::ActionRuns;
use super::action_runs::ActionRun;
use super::ending::describe;
use crate::logs::LogLines;
use crate::reactive::Show;
use crate::ui::{Cell, CellView, IconButton, Tone, keyed, switch};

#[component]
pub fn ActionPanel() -> impl IntoView {
    let action_runs = ActionRuns::get();
    let tab = move |action_run: Signal<ActionRun>| {
        let action_run = action_run.get_untracked();
        let id = action_run.id.clone();
        let own = action_run.id.clone();
        let action = action_run.action.clone();
        let is_shown = move || (action_runs.shown.read().as_ref() == Some(&own)).to_string();
        view! {
            <button class="plain" aria-pressed=is_shown on:click=move |_| action_runs.shown.set(Some(id.clone()))>
                <b>{action}</b>
                <CellView cell=move || outcome(&action_run) />
            </button>
        }
        .into_any()
    };
    let shown = move || action_runs.all.get().into_iter().find(|it| action_runs.shown.read().as_ref() == Some(&it.id));
    view! {
        <aside class="dock" aria-label="Actions">
            <header>
                <div class="launches">
                    {keyed(move || action_runs.all.get(), |action_run| action_run.id.clone(), tab)}
                </div>
                <Show when=move || action_runs.shown.read().is_some()>
                    <IconButton icon=LuChevronDown label="Collapse" press=move || action_runs.shown.set(None) />
                </Show>
                <Show when=move || action_runs.all.read().iter().any(|it| !it.is_busy())>
                    <IconButton
                        icon=LuX
                        label="Clear those that have ended"
                        press=move || action_runs.remove(|it| !it.is_busy())
                    />
                </Show>
            </header>
            {switch(shown, |action_run| action_run.map(output).into_any())}
        </aside>
    }
}

fn output(action_run: ActionRun) -> impl IntoView {
    let job = Cell::link(Route::Job(action_run.job.clone(), JobTab::Overview), &action_run.job.id);
    let place = match &*action_run.runs {
        [(one, _)] => Cell::id_link(Route::Allocation(one.allocation_key()), &one.id),
        many => Cell::text(format!("{} allocations", many.len())),
    };
    let place = job + Cell::muted(format!("in {}, on", action_run.job.namespace)) + place;
    let model = action_run.model;
    let action_run = StoredValue::new(action_run);
    view! {
        <div class="toolbar">
            <CellView cell=place />
            <button
                class="danger"
                hidden=move || !action_run.read_value().is_busy()
                on:click=move |_| action_run.read_value().stop()
            >
                "Stop"
            </button>
        </div>
        <LogLines model />
    }
}

/// How its runs stand: each state that some have, with their number if there are several.
fn outcome(action_run: &ActionRun) -> Cell {
    let mut states: Vec<((Tone, String), usize)> = Vec::new();
    for (_, run) in &action_run.runs {
        let state = match (run.value(), run.state()) {
            (Some(Ending::Exited(0)), _) => (Tone::Good, "succeeded".into()),
            (Some(ending), _) => (describe(&ending).0, describe(&ending).1),
            (None, State::Queued) => (Tone::Quiet, "waiting".into()),
            (None, State::Running) => (Tone::Busy, "running".into()),
            (None, _) => (Tone::Quiet, "stopped".into()),
        };
        match states.iter_mut().find(|(other, _)| *other == state) {
            Some((_, count)) => *count += 1,
            None => states.push((state, 1)),
        }
    }
    let badge = |((tone, words), count): ((Tone, String), usize)| {
        Cell::badge(&(tone, &*if action_run.runs.len() > 1 { format!("{count} {words}") } else { words }))
    };
    states.into_iter().map(badge).collect()
}
