//! A card for each cause.

use icondata_lu::{LuCircleAlert, LuInfo, LuTriangleAlert};
use leptos::prelude::*;
use outrider_core::diagnosis::{Cause, Finding};
use outrider_core::health::JobRecords;
use outrider_core::nomad::JobKey;
use outrider_core::say;
use outrider_core::sentence::{Sentence, allocation_link, job_link};

use super::Diagnoser;
use super::exhibits::exhibit;
use crate::reactive::Show;
use crate::router::Router;
use crate::ui::units::{count, grouped};
use crate::ui::{Icon, Say, Tone, keyed, say, switch};

/// The most cards that stand open. The others show only their cause.
const MOST_OPEN: usize = 3;
/// The most runs that have cards on their parent's page. Its table has them all.
const MOST_RUNS: usize = 3;
const MOST_NAMED: usize = 5;

#[component]
pub fn Findings(job: StoredValue<JobKey>, records: Memo<Vec<JobRecords>>) -> impl IntoView {
    let diagnoser = Diagnoser::new(untrack(|| Router::get().region()), false.into());
    let found = diagnoser.findings(move || records.read().iter().take(MOST_RUNS).cloned().collect());
    let findings = move || {
        let of_job = |(records, findings): (JobRecords, Vec<Finding>)| {
            let key = records.job.job_key();
            let run = (key != job.get_value()).then(|| say![job_link(&key), ": "]);
            findings
                .into_iter()
                .map(move |it| (Finding { headline: say![run.clone(), it.headline], ..it }, key.clone()))
        };
        found.get().into_iter().flat_map(of_job).enumerate().map(|(at, (it, key))| (it, key, at < MOST_OPEN)).collect()
    };
    view! {
        <section
            class="diagnosis"
            aria-label="Diagnosis"
            hidden=move || found.read().iter().all(|(_, it)| it.is_empty())
        >
            {keyed(findings, |(finding, job, _)| format!("{} {}", job.id, finding.key).into(), card)}
        </section>
    }
}

pub fn tone(cause: Cause) -> Tone {
    match cause {
        _ if !cause.is_problem() => Tone::Busy,
        Cause::Unplaced | Cause::Preempted | Cause::StuckDeployment | Cause::Outdated => Tone::Warning,
        _ => Tone::Bad,
    }
}

fn card(item: Signal<(Finding, JobKey, bool)>) -> AnyView {
    let (Finding { cause, .. }, job, is_open) = item.get_untracked();
    let tone = tone(cause);
    let part = move |part: fn(&Finding) -> Sentence| Signal::derive(move || part(&item.read().0));
    let icon = match tone {
        Tone::Bad => LuCircleAlert,
        Tone::Warning => LuTriangleAlert,
        _ => LuInfo,
    };
    let struck = |finding: &Finding| match finding.allocations.len() {
        0 => say![],
        n => say![
            count(n, "allocation"),
            ": ",
            Sentence::some(finding.allocations.iter().map(|it| allocation_link(it)), MOST_NAMED)
        ],
    };
    let steps = |steps: Vec<(usize, Sentence)>| {
        let step = |(n, why): &(usize, Sentence)| {
            view! {
                <li>
                    <b>{grouped(*n as u64)}</b>
                    <span>{if *n == 1 { " client " } else { " clients " }}{say(why)}</span>
                </li>
            }
        };
        (!steps.is_empty())
            .then(|| {
                view! {
                    <ol class="steps" aria-label="Clients filtered or exhausted">
                        {steps.iter().map(step).collect_view()}
                    </ol>
                }
            })
            .into_any()
    };
    let line = move |at: usize| {
        view! {
            <p>
                <Say sentence=Signal::derive(move || item.read().0.evidence.get(at).cloned().unwrap_or_default()) />
            </p>
        }
    };
    view! {
        <article class=format!("notice finding {}", tone.class())>
            <Icon icon />
            <div>
                <h2>
                    <Say sentence=part(|it| it.headline.clone()) />
                </h2>
                <Folded is_open>
                    <p class="muted">
                        <Say sentence=part(struck) />
                    </p>
                    {switch(move || item.read().0.steps.clone(), steps)}
                    <For each=move || 0..item.read().0.evidence.len() key=|at| *at children=line />
                    {
                        let job = job.clone();
                        view! {
                            <For
                                each=move || item.read().0.exhibits.clone()
                                key=|it| format!("{it:?}")
                                children=move |it| exhibit(it, &job)
                            />
                        }
                    }
                    <p class="next">
                        <b>"Next: "</b>
                        <Say sentence=part(|it| it.next.clone()) />
                    </p>
                </Folded>
            </div>
        </article>
    }
    .into_any()
}

/// What is folded away reads nothing.
#[component]
fn Folded(is_open: bool, children: ChildrenFn) -> impl IntoView {
    let is_open = RwSignal::new(is_open);
    let button = move || view! { <button on:click=move |_| is_open.set(true)>"Show the evidence"</button> };
    view! {
        <Show when=move || is_open.get() fallback=button>
            {children()}
        </Show>
    }
}
