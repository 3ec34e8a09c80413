//! What needs attention now, with each cause in a line.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::diagnosis::{Cause, Finding, client_problems};
use outrider_core::health::{Depth, JobTally, Suspect, Unavailable};
use outrider_core::nomad::{JobKey, Region, api};
use outrider_core::sentence::Sentence;
use outrider_core::sync::{Content, List, Status};
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};

use crate::diagnosis::{Diagnoser, tone};
use crate::live::{Watched, watch_derived};
use crate::reactive::{Show, memo};
use crate::survey::survey;
use crate::ui::units::count;
use crate::ui::{Cell, CellView, Completeness, Live, Notice, Say, Staleness, Tone, keyed, say};

/// The jobs that are diagnosed at first, and how many more at each press. Each takes four requests.
const AT_A_TIME: usize = 12;

#[derive(Clone, PartialEq)]
struct Line {
    key: Text,
    status: Cell,
    subject: Cell,
    cause: Sentence,
}

#[component]
pub fn Attention(region: Region, tallies: Watched<List<Arc<JobTally>>>, diagnoser: Diagnoser) -> impl IntoView {
    // An older agent has no tallies, and its summaries must then be live.
    let lacks_tallies = memo(move |_| tallies.get().is_none() && tallies.status().get() != Status::Syncing);
    let own = region.clone();
    let most = RwSignal::new(AT_A_TIME);
    let jobs = watch_derived(move || api::jobs(&own, "", lacks_tallies.get()));
    let depth = Signal::derive(move || Depth::Causes(most.get()));
    let (survey, lists) = survey(region.clone(), (jobs, false.into()), (tallies, Signal::stored(None)), depth);
    let suspects = memo(move |_| survey.read().suspects.clone());
    let found = diagnoser.findings(move || suspects.read().iter().filter_map(|it| it.records.clone().ok()).collect());

    let lines = memo(move |_| {
        let found = found.get();
        let clients = Route::Clients(region.clone());
        let of_job = |suspect: &Suspect| {
            let findings = found.iter().find(|(it, _)| it.job.job_key() == suspect.job).map(|(_, it)| &**it);
            job_lines(suspect, findings.unwrap_or_default())
        };
        let of_clients =
            client_problems(&diagnoser.cluster.get().hosts.unwrap_or_default()).into_iter().map(|(word, cause)| {
                let status = Cell::badge(&(if word == "draining" { Tone::Busy } else { Tone::Bad }, word));
                Line { key: word.into(), status, subject: Cell::link(clients.clone(), "Clients"), cause }
            });
        suspects.get().iter().flat_map(of_job).chain(of_clients).collect::<Vec<_>>()
    });
    let left = memo(move |_| survey.read().unread);
    let unavailable = memo(move |_| diagnoser.cluster.read().hosts.as_ref().err().cloned());
    let unseen = move || {
        unavailable
            .get()
            .filter(|unavailable| *unavailable != Unavailable::Unread)
            .map(|unavailable| view! { <p class="muted">{say(&unavailable.sentence("the clients", "node:read"))}</p> })
    };
    let is_settled = memo(move |_| {
        jobs.whole().is_some() && unavailable.get() != Some(Unavailable::Unread) && survey.read().is_settled
    });
    // Each with what can't be found without it.
    let blind = memo(move |_| {
        let lists = lists.get();
        let survey = survey.read();
        let gaps = [
            (lists.failing.as_ref().err(), "the tasks that crash"),
            (lists.unfinished.as_ref().err(), "the batch work that failed"),
            (lists.blocked.as_ref().err(), "the blocked evaluations"),
            (lists.deployments.as_ref().err(), "the deployments"),
        ];
        let said = |(unavailable, what): (Option<&Unavailable>, _)| {
            unavailable.filter(|it| **it != Unavailable::Unread).map(|it| it.sentence(what, "read-job"))
        };
        let hidden = |name: &Text| {
            Unavailable::Forbidden.sentence(&format!("the allocations in the namespace {name}"), "read-job")
        };
        let is_old = *tallies.content().read() == Content::Missing;
        let old = is_old.then(|| {
            "Before Nomad 1.8, a failing check or an outdated allocation shows only on its job's page.".into()
        });
        let unread = survey.gaps.iter().map(|(what, unavailable)| (Some(unavailable), *what));
        gaps.into_iter()
            .chain(unread)
            .filter_map(said)
            .chain(survey.hidden.iter().map(hidden))
            .chain(old)
            .collect::<Vec<_>>()
    });
    let is_calm = move || is_settled.get() && left.get() == 0;
    let none = move || {
        let calm = move || {
            let title = if unavailable.read().is_none() { "Nothing needs attention" } else { "No job needs attention" };
            match blind.read().is_empty() {
                true => view! { <Notice tone=Tone::Good icon=icondata_lu::LuCheck title /> },
                false => {
                    view! { <Notice tone=Tone::Quiet icon=icondata_lu::LuInfo title="Nothing that could be read needs attention" /> }
                }
            }
        };
        view! {
            <Show when=move || !is_settled.get()>
                <p class="loading" aria-busy="true">
                    "Loading…"
                </p>
            </Show>
            <Show when=is_calm>{calm}</Show>
        }
    };
    view! {
        <Completeness of=jobs what="jobs" />
        <Completeness of=tallies what="jobs counted" />
        <Live of=jobs what="the jobs" needs="list-jobs" let:_jobs>
            <Staleness status=tallies.status() />
            <Show when=move || !lines.read().is_empty() fallback=none>
                <ul class="attention card flush">{keyed(move || lines.get(), |line| line.key.clone(), draw)}</ul>
            </Show>
            {unseen}
            {move || blind.get().iter().map(|it| view! { <p class="muted">{say(it)}</p> }).collect_view()}
            <p class="toolbar" hidden=move || left.get() == 0>
                <span class="muted">
                    "Not yet checked: "{move || count(left.get(), "more job")}" that may be unhealthy."
                </span>
                <button on:click=move |_| most.update(|most| *most += AT_A_TIME)>"Check more"</button>
            </p>
        </Live>
    }
}

/// One that is only deploying or starting has none.
fn job_lines(suspect: &Suspect, findings: &[Finding]) -> Vec<Line> {
    let JobKey { namespace, id, .. } = &suspect.job;
    let subject = Cell::link(Route::Job(suspect.job.clone(), JobTab::Overview), id)
        + Cell::muted(namespace).when(&**namespace != "default");
    let line = |key: &str, status, cause| Line {
        key: format!("{id} {namespace} {key}").into(),
        status,
        subject: subject.clone(),
        cause,
    };
    let cause = match &suspect.records {
        _ if !findings.is_empty() => {
            return findings
                .iter()
                .map(|it| {
                    line(&it.key, Cell::badge(&(tone(it.cause), word(it.cause, suspect.is_over))), it.headline.clone())
                })
                .collect();
        }
        Err(unavailable) if suspect.health.is_problem() && *unavailable != Unavailable::Gone => {
            unavailable.sentence("its records", "read-job")
        }
        _ => return Vec::new(),
    };
    vec![line("", Cell::badge(&suspect.health), cause)]
}

fn word(cause: Cause, is_over: bool) -> &'static str {
    match cause {
        Cause::Unplaced => "unplaced",
        Cause::Crash if !is_over => "crashing",
        Cause::NoStart => "can't start",
        Cause::Lost => "lost",
        Cause::Preempted => "preempted",
        Cause::Stopped => "unfinished",
        Cause::TimedOut => "timed out",
        Cause::FailingCheck | Cause::Unhealthy => "unhealthy",
        Cause::Outdated => "outdated",
        Cause::StuckDeployment => "stuck",
        Cause::WaitingDeployment | Cause::SlowDeployment => "waiting",
        Cause::Crash | Cause::FailedDeployment => "failed",
    }
}

fn draw(line: Signal<Line>) -> AnyView {
    view! {
        <li>
            <CellView cell=move || line.get().status />
            <CellView cell=move || line.get().subject />
            <p>
                <Say sentence=Signal::derive(move || line.get().cause) />
            </p>
        </li>
    }
    .into_any()
}
