//! The evidence that is shown as it is.

use std::time::Duration;

use leptos::prelude::*;
use outrider_core::diagnosis::Exhibit;
use outrider_core::health::Unavailable;
use outrider_core::logs::{Channel, Source, last_lines};
use outrider_core::nomad::{AllocationKey, JobKey, JobVersion, api};
use outrider_core::sync::{Content, Refusal, Status};
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};

use crate::live::{poll, watch};
use crate::ui::units::count;
use crate::ui::{Live, changes, say, switch};

const TAIL_BYTES: u64 = 4_096;
const TAIL_LINES: usize = 8;
const TAIL_EVERY: Duration = Duration::from_secs(2);

pub fn exhibit(exhibit: Exhibit, job: &JobKey) -> AnyView {
    match exhibit {
        Exhibit::Stderr(allocation, task) => stderr(allocation, task),
        Exhibit::Output(text) if text.trim().is_empty() => {
            view! { <p class="muted">"The check has no output."</p> }.into_any()
        }
        Exhibit::Output(text) => view! { <pre tabindex="0">{text}</pre> }.into_any(),
        Exhibit::Changes(version) => since_stable(job.clone(), version),
    }
}

fn stderr(allocation: AllocationKey, task: Text) -> AnyView {
    let path = Source::Log(allocation, task, Channel::Stderr).plain_tail(TAIL_BYTES);
    let tail = poll(path, TAIL_EVERY, |body| Ok(last_lines(body, body.len() as u64 >= TAIL_BYTES, TAIL_LINES)));
    let known = move || match (tail.status().get(), tail.content().get()) {
        (Status::Refused(Refusal::Forbidden(_)), _) => Err(Unavailable::Forbidden),
        (Status::Stale { fault, .. }, _) => Err(Unavailable::Failed(fault.to_string())),
        (_, Content::Found(text)) => Ok(text),
        (_, Content::Missing) => Err(Unavailable::Gone),
        (_, Content::Unknown) => Err(Unavailable::Unread),
    };
    let draw = move |has_text: Result<bool, Unavailable>| match has_text {
        Ok(true) => view! {
            <p>"The last lines of its stderr:"</p>
            <pre tabindex="0">{move || tail.get()}</pre>
        }
        .into_any(),
        Ok(false) => view! { <p>"It has written nothing to stderr."</p> }.into_any(),
        Err(unavailable) => view! { <p>{say(&unavailable.sentence("its stderr", "read-logs"))}</p> }.into_any(),
    };
    switch(move || known().map(|text| !text.is_empty()), draw).into_any()
}

fn since_stable(job: JobKey, version: u64) -> AnyView {
    let versions = watch(api::job_versions(&job, None));
    let draw = move |since: Option<(u64, Vec<std::sync::Arc<JobVersion>>)>| {
        let Some((stable, versions)) = since else {
            return view! { <p>"No earlier version is marked stable, so there is none to compare it with."</p> }
                .into_any();
        };
        let diffs = || versions.iter().rev().filter_map(|it| Some((it.version, it.diff.as_ref()?)));
        let one = |(number, diff)| {
            view! {
                {(versions.len() > 1).then(|| view! { <b>"Version "{number}</b> })}
                {changes(diff)}
            }
        };
        let size = count(diffs().map(|(_, diff)| diff.size()).sum(), "change");
        view! {
            <p>
                <a href=Route::Job(job.clone(), JobTab::Versions).href()>{size}</a>
                " since version "
                {stable}
                ", the last stable one:"
            </p>
            <div class="diff" tabindex="0">
                {diffs().map(one).collect_view()}
            </div>
        }
        .into_any()
    };
    view! {
        <Live of=versions what="this job's versions" needs="read-job" is_aside=true let:all>
            {switch(move || JobVersion::since_stable(&all.read(), version), draw.clone())}
        </Live>
    }
    .into_any()
}
