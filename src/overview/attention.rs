//! What needs attention now, with each cause in a line.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::diagnosis::{Cause, Finding, Gap, Records, Suspect, client_troubles, suspects};
use outrider_core::nomad::{Evaluation, JobKey, JobTally, Region, api};
use outrider_core::operations::Failure;
use outrider_core::say;
use outrider_core::sentence::Sentence;
use outrider_core::sync::{List, Status};
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};

use crate::diagnosis::{Investigation, tone};
use crate::live::{Renewal, Watched, follow, read_each, watch};
use crate::ui::units::count;
use crate::ui::{Cell, CellView, Completeness, Live, Notice, Say, Staleness, Tone, keyed, say};

/// The jobs that are diagnosed at first, and how many more at each press. Each takes four requests.
const AT_A_TIME: usize = 12;
/// For what changes no list, such as the exit code of a task that is down.
const AGAIN_AFTER: Duration = Duration::from_secs(10);

#[derive(Clone, PartialEq)]
struct Line {
    key: Text,
    status: Cell,
    subject: Cell,
    cause: Sentence,
}

#[component]
pub fn Attention(region: Region, tallies: Watched<List<Arc<JobTally>>>, investigation: Investigation) -> impl IntoView {
    // An older agent has no tallies, and its summaries must then be live.
    let lacks_tallies = Memo::new(move |_| tallies.get().is_none() && tallies.status().get() != Status::Syncing);
    let (own, blocked) = (region.clone(), watch(Evaluation::blocked(&region)));
    let runs = watch(api::ended_runs(&region));
    let jobs = follow(move || api::jobs(&own, "", lacks_tallies.get()));
    let (known, most) = (RwSignal::new(Vec::<JobKey>::new()), RwSignal::new(AT_A_TIME));
    let is_counted = Memo::new(move |_| tallies.whole().is_some() || lacks_tallies.get());
    let all = Memo::new(move |_| {
        let (tallies, blocked) = (tallies.get().unwrap_or_default(), blocked.get().unwrap_or_default());
        // A part of them may lack the run that has made a failure good.
        let runs = runs.whole().unwrap_or_default();
        Some(suspects(&jobs.get()?, &runs, (&tallies, is_counted.get()), &blocked, &known.read()))
    });
    let first = Memo::new(move |_| all.read().iter().flatten().take(most.get()).cloned().collect::<Vec<_>>());
    let renewed =
        |it: &Suspect| (it.job.clone(), Renewal { index: it.mark, after: (!it.is_over).then_some(AGAIN_AFTER) });
    let read =
        read_each(move || first.read().iter().map(renewed).collect(), async |api, job| Records::read(api, job).await);
    let found = investigation.findings(move || read.read().values().flatten().flatten().cloned().collect());
    let with_cause = Memo::new(move |_| {
        found.read().iter().filter(|(_, it)| !it.is_empty()).map(|(it, _)| it.job.job_key()).collect()
    });
    Effect::new(move || known.set(with_cause.get()));

    let lines = Memo::new(move |_| {
        let (read, found, clients) = (read.get(), found.read(), Route::Clients(region.clone()));
        let of_job = |suspect: &Suspect| {
            let findings = found.iter().find(|(it, _)| it.job.job_key() == suspect.job).map(|(_, it)| &**it);
            job_lines(suspect, read.get(&suspect.job), findings.unwrap_or_default())
        };
        let of_clients =
            client_troubles(&investigation.cluster.get().hosts.unwrap_or_default()).into_iter().map(|(word, cause)| {
                let status = Cell::badge(&(if word == "draining" { Tone::Busy } else { Tone::Bad }, word));
                Line { key: word.into(), status, subject: Cell::link(clients.clone(), "Clients"), cause }
            });
        first.read().iter().flat_map(of_job).chain(of_clients).collect::<Vec<_>>()
    });
    let left = Memo::new(move |_| all.read().as_ref().map_or(0, Vec::len).saturating_sub(most.get()));
    let gap = Memo::new(move |_| investigation.cluster.read().hosts.as_ref().err().cloned());
    let unseen = move || {
        gap.get()
            .filter(|gap| *gap != Gap::Unread)
            .map(|gap| view! { <p class="muted">{say(&gap.sentence("the clients", "node:read"))}</p> })
    };
    let is_settled = Memo::new(move |_| {
        is_counted.get()
            && jobs.whole().is_some()
            && blocked.status().get() != Status::Syncing
            && runs.status().get() != Status::Syncing
            && gap.get() != Some(Gap::Unread)
            && first.read().iter().all(|it| read.read().contains_key(&it.job))
    });
    let is_calm = move || is_settled.get() && left.get() == 0 && is_all_there(runs) && is_all_there(blocked);
    let none = move || {
        let calm = move || {
            let title = if gap.read().is_none() { "Nothing needs attention" } else { "No job needs attention" };
            view! { <Notice tone=Tone::Good icon=icondata_lu::LuCheck title /> }
        };
        view! {
            <Show when=move || !is_settled.get()><p class="loading" aria-busy="true">"Loading…"</p></Show>
            <Show when=is_calm>{calm}</Show>
        }
    };
    view! {
        <Completeness of=jobs what="jobs" />
        <Completeness of=tallies what="jobs counted" />
        <Completeness of=runs what="ended runs of periodic jobs" />
        <Live of=jobs what="the jobs" needs="list-jobs" let:_jobs>
            <Staleness status=tallies.status() />
            <Live of=runs what="the runs of periodic jobs" needs="list-jobs" is_aside=true children=|_| () />
            <Live of=blocked what="the blocked evaluations" needs="read-job" is_aside=true children=|_| () />
            <Show when=move || !lines.read().is_empty() fallback=none>
                <ul class="attention card flush">{keyed(move || lines.get(), |line| line.key.clone(), draw)}</ul>
            </Show>
            {unseen}
            <p class="toolbar" hidden=move || left.get() == 0>
                <span class="muted">"Not yet looked at: "{move || count(left.get(), "more job")}" that may be unwell."</span>
                <button on:click=move |_| most.update(|most| *most += AT_A_TIME)>"Look at more"</button>
            </p>
        </Live>
    }
}

/// Whether all that the token may see of it has been read.
fn is_all_there<T: Clone + Send + Sync + 'static>(list: Watched<T>) -> bool {
    list.whole().is_some() || matches!(list.status().get(), Status::Refused(_))
}

/// One that is only deploying or starting has none.
fn job_lines(suspect: &Suspect, read: Option<&Result<Option<Records>, Failure>>, findings: &[Finding]) -> Vec<Line> {
    let JobKey { namespace, id, .. } = &suspect.job;
    let subject = Cell::link(Route::Job(suspect.job.clone(), JobTab::Overview), id)
        + Cell::muted(namespace).when(&**namespace != "default");
    let line = |key: &str, status, cause| Line {
        key: format!("{id} {namespace} {key}").into(),
        status,
        subject: subject.clone(),
        cause,
    };
    let cause = match read {
        _ if !findings.is_empty() => {
            return findings
                .iter()
                .map(|it| {
                    line(&it.key, Cell::badge(&(tone(it.cause), word(it.cause, suspect.is_over))), it.headline.clone())
                })
                .collect();
        }
        // Only its records say whether another try made that good.
        Some(Err(failure)) if suspect.is_over && !suspect.is_unwell() => {
            say!["Not all of its allocations ended well. ", Gap::from(failure).sentence("its records", "read-job")]
        }
        Some(Err(failure)) => Gap::from(failure).sentence("its records", "read-job"),
        Some(Ok(None)) => return Vec::new(),
        _ if !suspect.is_unwell() => return Vec::new(),
        Some(Ok(Some(_))) => say!["Nomad's records name no cause."],
        None => Gap::Unread.sentence("its records", "read-job"),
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
        Cause::StuckDeployment => "stuck",
        Cause::WaitingDeployment | Cause::SlowDeployment => "waiting",
        _ => "failed",
    }
}

fn draw(line: Signal<Line>) -> AnyView {
    view! {
        <li>
            <CellView cell=move || line.get().status />
            <CellView cell=move || line.get().subject />
            <p><Say sentence=Signal::derive(move || line.get().cause) /></p>
        </li>
    }
    .into_any()
}
