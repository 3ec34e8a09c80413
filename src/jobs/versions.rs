//! A job's versions, each with what changed in it.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Need, Needs, capabilities};
use outrider_core::cli::Cli;
use outrider_core::nomad::JobVersion;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::operations::consequence;
use outrider_core::operations::job::{self, Seen};
use outrider_core::urls::{JobTab, Route};

use super::controls::{command, need, need_to_edit, on, on_seen, subject};
use crate::live::watch_derived;
use crate::operations::needs;
use crate::operations::{Done, Field, OperationButton, Operations, Question};
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Cell, CellView, Live, Tone, changes, keyed, units};

const PARAM: &str = "diffVersion";

#[component]
pub fn Versions(job: Signal<FullJob>) -> impl IntoView {
    let router = Router::get();
    let key = job.get_untracked().job_key();
    let against = router.select(|params| params.get(PARAM).parse::<u64>().ok());
    let versions = watch_derived(move || api::job_versions(&key, against.get()));
    // They outlast a read, so that the picker doesn't empty under the pointer, or when its choice is refused.
    let numbers = memo(move |last: Option<&Vec<u64>>| {
        let known = versions.get().map(|versions| versions.iter().map(|it| it.version).collect());
        let mut numbers: Vec<_> = known.or(last.cloned()).unwrap_or_default();
        numbers.extend(against.get().filter(|chosen| !numbers.contains(chosen)));
        numbers
    });
    let option = move |number: Option<u64>| {
        let text = number.map_or("the version before".into(), |number| format!("version {number}"));
        view! {
            <option
                value=number.map(|number| number.to_string()).unwrap_or_default()
                prop:selected=move || against.get() == number
            >
                {text}
            </option>
        }
    };
    let current = Signal::derive(move || job.read().detail.version);
    view! {
        <label class="toolbar">
            "Compare each with"
            <select on:change=move |event| {
                router.edit(|params| params.set(PARAM, &event_target_value(&event)))
            }>
                {option(None)}
                <For each=move || numbers.get() key=|number| *number children=move |number| option(Some(number)) />
            </select>
        </label>
        <Live of=versions what="this job's versions" needs="read-job" let:versions>
            {keyed(
                move || versions.get().to_vec(),
                |it| it.version.to_string().into(),
                move |version| view! { <Version job version current /> }.into_any(),
            )}
        </Live>
    }
}

#[component]
fn Version(job: Signal<FullJob>, version: Signal<Arc<JobVersion>>, current: Signal<u64>) -> impl IntoView {
    let number = version.read_untracked().version;
    // The versions may hear of a new one before the job does.
    let is_newest = number >= current.get_untracked();
    let marks = move || {
        let version = version.get();
        let tag = version.tag.as_ref().map(|tag| Cell::tag(Tone::Busy, &tag.name) + Cell::muted(&tag.description));
        Cell::tag(Tone::Good, "current").when(number == current.get())
            + Cell::tag(Tone::Quiet, "stable").when(version.stable)
            + Cell::tag(Tone::Quiet, "stopped").when(version.stop)
            + tag.unwrap_or_default()
    };
    let diff = memo(move |_| version.read().diff.clone());
    let size = move || diff.read().as_ref().map(|diff| units::count(diff.size(), "change"));
    let body = move || match diff.get() {
        None => view! { <p class="muted">"Nomad keeps no earlier version to compare it with."</p> }.into_any(),
        Some(diff) if diff.size() == 0 => view! { <p class="muted">"No differences."</p> }.into_any(),
        Some(diff) => changes(&diff),
    };
    view! {
        <details class="card flush" open=is_newest>
            <summary>
                <strong>"Version "{number}</strong>
                <CellView cell=marks />
                <span class="end muted">{size}<CellView cell=move || Cell::time(version.read().submit_time) /></span>
            </summary>
            <div class="diff">
                <Controls job version />
                {body}
            </div>
        </details>
    }
}

#[component]
fn Controls(job: Signal<FullJob>, version: Signal<Arc<JobVersion>>) -> impl IntoView {
    let key = job.get_untracked().job_key();
    let number = version.read_untracked().version;
    let edit = Route::Job(key.clone(), JobTab::Definition)
        .href_having(&[("isEditing", "true"), ("version", &number.to_string())]);
    let original = format!("{}@{}", key.id, key.namespace);
    let clone = Route::RunJob(key.region).href_having(&[
        ("clone", &original),
        ("version", &number.to_string()),
        ("namespace", &key.namespace),
    ]);
    // A launched job is written through its parent.
    let is_own = job.read_untracked().parent().is_none();
    let whole = move || job.read_untracked().job_key().in_words();

    let revert = move |operations: Operations| {
        let target = format!("{} to version {number}", whole());
        let operation = on(job, ("revert", "Reverted"), target, async move |api, seen| {
            let is_new = job::revert(api, seen, number).await?;
            let note = if is_new { "" } else { "It is the same as the current version, so Nomad made no new one." };
            Ok(Done { note: note.into(), ..Done::default() })
        })
        .like(command(job, "job revert").on(&number.to_string()));
        operations.ask(Question::confirm(operation, &consequence::of_revert(&job.read_untracked())));
    };
    let tag = move |operations: Operations| {
        let seen = Seen::new(&job.read_untracked());
        let target = format!("version {number} of {}", whole());
        let fields = [Field::text("Name"), Field::text("Description")];
        let question = Question::form(
            format!("Tag {target}"),
            "Nomad keeps a tagged version until the tag is removed or the job is purged. Requires Nomad 1.9.",
            "Tag",
            fields,
            move |[name, description]| {
                job::check_tag(name)?;
                let target = format!("{target} as “{name}”");
                let (name, description) = (name.clone(), description.clone());
                let command = Cli::job("job tag apply", &seen.key).with("version", &number.to_string());
                let command = command.with("name", &name).with("description", &description);
                Ok(on_seen(seen.clone(), ("tag", "Tagged"), target, async move |api, seen| {
                    job::tag(api, seen, number, &name, &description).await
                })
                .like(command))
            },
        );
        operations.ask(question.about(Needs::job(&job.read_untracked().namespace)));
    };
    let untag = move |operations: Operations| {
        let name = version.read_untracked().tag.as_ref().map(|tag| tag.name.clone()).unwrap_or_default();
        let target = format!("the tag “{name}” from version {number} of {}", whole());
        let command = command(job, "job tag unset").with("name", &name);
        let operation =
            on(job, ("remove", "Removed"), target, async move |api, seen| job::untag(api, seen, number, &name).await)
                .like(command);
        operations.ask(Question::confirm(operation, "Nomad may then garbage-collect the version."));
    };
    view! {
        <div class="toolbar">
            <OperationButton
                label="Revert to this version"
                subject=subject(job)
                needs=need(job, capabilities::REVERT)
                when=move || is_own && job.read().detail.version != number && !version.read().stop
                press=revert
            />
            <OperationButton
                label="Tag"
                subject=subject(job)
                needs=need(job, capabilities::TAG)
                when=move || version.read().tag.is_none()
                press=tag
            />
            <OperationButton
                label="Remove the tag"
                subject=subject(job)
                needs=need(job, capabilities::TAG)
                when=move || version.read().tag.is_some()
                press=untag
            />
            <a class="button" href=edit hidden=!is_own use:needs=need_to_edit(job)>
                "Edit as a new version"
            </a>
            <a class="button" href=clone hidden=!is_own use:needs=Need::edit(&"*".into())>
                "Clone as a new job"
            </a>
        </div>
    }
}
