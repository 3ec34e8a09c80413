//! The output of the actions that have been started, at the foot of every page.

use icondata_lu::{LuChevronDown, LuX};
use leptos::prelude::*;
use outrider_core::exec::Ending;
use outrider_core::urls::{JobTab, Route};
use tasks::State;

use super::Launches;
use super::ending::describe;
use super::launches::Launch;
use crate::logs::LogLines;
use crate::ui::{Cell, CellView, IconButton, Tone, keyed, switch};

#[component]
pub fn ActionPanel() -> impl IntoView {
    let launches = Launches::get();
    let tab = move |launch: Signal<Launch>| {
        let launch = launch.get_untracked();
        let (id, own, action) = (launch.id.clone(), launch.id.clone(), launch.action.clone());
        let is_shown = move || (launches.shown.read().as_ref() == Some(&own)).to_string();
        view! {
            <button class="plain" aria-pressed=is_shown on:click=move |_| launches.shown.set(Some(id.clone()))>
                <b>{action}</b><CellView cell=move || outcome(&launch) />
            </button>
        }
        .into_any()
    };
    let shown = move || launches.all.get().into_iter().find(|it| launches.shown.read().as_ref() == Some(&it.id));
    view! {
        <aside class="dock" aria-label="Actions">
            <header>
                <div class="launches">{keyed(move || launches.all.get(), |launch| launch.id.clone(), tab)}</div>
                <Show when=move || launches.shown.read().is_some()>
                    <IconButton icon=LuChevronDown label="Collapse" press=move || launches.shown.set(None) />
                </Show>
                <Show when=move || launches.all.read().iter().any(|it| !it.is_busy())>
                    <IconButton icon=LuX label="Clear those that have ended" press=move || launches.remove(|it| !it.is_busy()) />
                </Show>
            </header>
            {switch(shown, |launch| launch.map(output).into_any())}
        </aside>
    }
}

fn output(launch: Launch) -> impl IntoView {
    let job = Cell::link(Route::Job(launch.job.clone(), JobTab::Overview), &launch.job.id);
    let place = match &*launch.runs {
        [(one, _)] => Cell::id_link(Route::Allocation(one.allocation_key()), &one.id),
        many => Cell::text(format!("{} allocations", many.len())),
    };
    let place = job + Cell::muted(format!("in {}, on", launch.job.namespace)) + place;
    let (feed, launch) = (launch.feed, StoredValue::new(launch));
    view! {
        <div class="toolbar">
            <CellView cell=place />
            <button class="danger" hidden=move || !launch.read_value().is_busy() on:click=move |_| launch.read_value().stop()>"Stop"</button>
        </div>
        <LogLines feed />
    }
}

/// How its runs stand: each state that some have, with their number if there are several.
fn outcome(launch: &Launch) -> Cell {
    let mut states: Vec<((Tone, String), usize)> = Vec::new();
    for (_, run) in &launch.runs {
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
        Cell::badge(&(tone, &*if launch.runs.len() > 1 { format!("{count} {words}") } else { words }))
    };
    states.into_iter().map(badge).collect()
}
