//! Shows how far each batch has come, and at its end what was done, what failed and what was not tried.

use icondata_lu::LuX;
use leptos::prelude::*;
use outrider_core::operations::Stage;
use outrider_core::requests::Failure;

use super::Operations;
use super::batches::{BatchProgress, Batches, Phase};
use crate::reactive::{Show, memo};
use crate::ui::units::grouped;
use crate::ui::{Cell, CellView, IconButton, Tone, say};

/// While it runs, only the stretch that it has come to is listed.
const MOST_LINES: usize = 100;

/// The words for where an item stands, in the order that the end lists them in.
const STANDINGS: [(Tone, &str); 7] = [
    (Tone::Bad, "failed"),
    (Tone::Warning, "outcome unknown"),
    (Tone::Busy, "in progress"),
    (Tone::Quiet, "waiting"),
    (Tone::Quiet, "not tried"),
    (Tone::Warning, "partly done"),
    (Tone::Good, "done"),
];

/// Its place in [`STANDINGS`], and what more there is to say.
fn rank_and_words(stage: &Stage) -> (usize, &str) {
    match stage {
        Stage::Failed(Failure::Unknown(why)) => (1, why),
        Stage::Failed(failure) => (0, failure.message()),
        Stage::Working(words) => (2, words),
        Stage::Waiting => (3, ""),
        Stage::NotTried(why) => (4, why),
        Stage::PartlyDone(words) => (5, words),
        Stage::Done(words) => (6, words),
    }
}

#[component]
pub fn BatchProgressList() -> impl IntoView {
    let batches = Operations::get().batches;
    view! { <For each=move || batches.started.get() key=|it| it.id children=move |progress| card(progress, batches) /> }
}

fn card(BatchProgress { id, title, items, stages, phase, question }: BatchProgress, batches: Batches) -> AnyView {
    let stages = RwSignal::from(stages);
    let phase = RwSignal::from(phase);
    let question = RwSignal::from(question);
    let counts = memo(move |_| {
        let mut counts = [0; STANDINGS.len()];
        stages.read().iter().for_each(|stage| counts.get_mut(rank_and_words(stage).0).map_or((), |count| *count += 1));
        counts
    });
    let summary = move || {
        let present = STANDINGS.iter().zip(counts.get()).rev().filter(|(_, count)| *count > 0);
        present.map(|((_, word), count)| format!("{} {word}", grouped(count))).collect::<Vec<_>>().join(", ")
    };
    let ended = move || {
        let [failed, unknown, _, _, not_tried, partly, done] = counts.get();
        failed + unknown + not_tried + partly + done
    };
    let has_ended = memo(move |_| phase.get() == Phase::Ended);
    let length = items.len();
    let shows_all = RwSignal::new(false);
    let order = memo(move |_| {
        let mut order: Vec<_> = (0..length).collect();
        let stages = stages.read();
        if has_ended.get() {
            order.sort_by_cached_key(|at| stages.get(*at).map(|it| rank_and_words(it).0));
        } else {
            let current = stages.iter().position(|it| matches!(it, Stage::Waiting | Stage::Working(_))).unwrap_or(0);
            order.drain(..current / MOST_LINES * MOST_LINES);
        }
        order.truncate(if shows_all.get() { length } else { MOST_LINES });
        order
    });
    let line = move |at: usize| {
        let own = memo(move |_| {
            stages
                .read()
                .get(at)
                .map(rank_and_words)
                .map(|(place, words)| (place, words.to_owned()))
                .unwrap_or_default()
        });
        let badge = move || STANDINGS.get(own.read().0).map(Cell::badge).unwrap_or_default();
        view! {
            <li>
                <span>{items.get(at).map(|item| say(&item.name))}</span>
                <CellView cell=badge />
                <p class="words muted">{move || own.get().1}</p>
            </li>
        }
    };
    view! {
        <article class="batch" aria-label=title.clone()>
            <header>
                <strong>{title.clone()}</strong>
                <button
                    hidden=has_ended
                    aria-disabled=move || (phase.get() != Phase::Running).to_string()
                    on:click=move |_| {
                        phase
                            .update(|it| {
                                if *it == Phase::Running {
                                    *it = Phase::Cancelling;
                                }
                            })
                    }
                >
                    {move || if phase.get() == Phase::Running { "Cancel" } else { "Cancelling…" }}
                </button>
                <Show when=move || has_ended.get()>
                    <IconButton icon=LuX label="Dismiss" press=move || batches.dismiss(id) />
                </Show>
            </header>
            <progress hidden=has_ended max=length value=ended aria-label="Progress" />
            <Show when=move || question.read().is_some()>
                <div class="question">
                    <p>{move || question.get()}</p>
                    <button class="primary" on:click=move |_| question.set(None)>
                        "Continue"
                    </button>
                </div>
            </Show>
            <details open>
                <summary>{move || has_ended.get().then_some("Ended: ")}{summary}</summary>
                // The summary is what a screen reader is told of.
                <ul tabindex="0" aria-live="off">
                    <For each=move || order.get() key=|at| *at children=line />
                </ul>
                <button
                    class="plain"
                    hidden=move || !has_ended.get() || order.read().len() == length
                    on:click=move |_| shows_all.set(true)
                >
                    "Show all "
                    {grouped(length as u64)}
                </button>
            </details>
        </article>
    }
    .into_any()
}
