//! A job's definition: the text that it was submitted as, or the JSON that Nomad holds.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{JobKey, Submission, pretty};
use outrider_core::params::Params;

use super::controls::need_to_edit;
use crate::authoring::{EditJob, OrphanedEdit};
use crate::live::watch;
use crate::operations::needs;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Live, Notice, Pairs, Section, Segments, Tone, lazy, switch};

#[component]
pub fn Definition(job: Signal<FullJob>) -> impl IntoView {
    let edit = Router::get().select(edit_asked_for);
    switch(
        move || edit.get(),
        move |edit| match edit {
            Some((version, as_json)) => lazy!(authoring, EditJob { job, version, as_json }),
            None => view! { <Reading job /> }.into_any(),
        },
    )
}

/// Keeps an edit within reach while its job `is_gone`.
#[component]
pub fn EditOfGoneJob(job: JobKey, is_gone: Signal<bool>) -> impl IntoView {
    let edit = Router::get().select(edit_asked_for);
    switch(
        move || edit.get().filter(|_| is_gone.get()),
        move |edit| {
            edit.map(|(version, as_json)| lazy!(authoring, OrphanedEdit { job: job.clone(), version, as_json }))
                .into_any()
        },
    )
}

/// The version to edit, if it is not the newest, and whether as JSON.
fn edit_asked_for(params: &Params) -> Option<(Option<u64>, bool)> {
    let from = (params.get("version").parse().ok(), params.get("view") == "full-definition");
    (params.flag("isEditing") == Some(true)).then_some(from)
}

#[component]
fn Reading(job: Signal<FullJob>) -> impl IntoView {
    let router = Router::get();
    let view = router.param("view");
    let shown = move || {
        let spec = &job.read().detail;
        (view.get() != "full-definition").then_some((spec.create_index, spec.version))
    };
    let body = switch(shown, move |source| match source {
        Some(_) => view! { <Source job /> }.into_any(),
        None => view! { <Json job /> }.into_any(),
    });
    view! {
        <div class="toolbar">
            <Segments label="View" param="view" options=&[("job-spec", "Source"), ("full-definition", "Full JSON")] />
            <a
                class="button"
                href=move || router.href_with("isEditing", "true")
                hidden=move || job.read().parent().is_some()
                use:needs=need_to_edit(job)
            >
                {move || if view.get() == "full-definition" { "Edit the JSON" } else { "Edit the source" }}
            </a>
        </div>
        {body}
    }
}

#[component]
fn Source(job: Signal<FullJob>) -> impl IntoView {
    let submission = watch(api::job_submission(&job.get_untracked()));
    let missing = move || {
        view! {
            <Notice tone=Tone::Quiet title="Nomad has no source for this version">
                <p>"It was submitted without its text, so this is the JSON that Nomad holds."</p>
            </Notice>
            <Json job />
        }
    };
    let text = |submission: Arc<Submission>| match &*submission.format {
        "json" => pretty(&submission.source),
        _ => submission.source.to_string(),
    };
    view! {
        <Live of=submission what="this job's source" needs="read-job" missing let:submission>
            <p class="muted">
                "As Nomad has stored it. A change that came with no source, such as a scale, shows only in the full JSON."
            </p>
            <Code label="Source" text=move || text(submission.get()) />
            <Show when=move || !submission.read().variables.is_empty()>
                <Section title="Variables file">
                    <Code label="Variables" text=move || submission.read().variables.to_string() />
                </Section>
            </Show>
            <Pairs title="Variable flags" pairs=move || submission.read().variable_flags.clone() />
            <p class="muted" hidden=move || submission.read().variable_flags.is_empty()>
                "These may not be the values that were given. Nomad can turn a “+” in a flag into a space, and changes or empties a flag with a “%”. The full JSON and the editor have the job's own."
            </p>
        </Live>
    }
}

#[component]
fn Json(job: Signal<FullJob>) -> impl IntoView {
    view! { <Code label="JSON" text=move || pretty(&job.read().detail.json) /> }
}

#[component]
fn Code(label: &'static str, #[prop(into)] text: Signal<String>) -> impl IntoView {
    let text = memo(move |_| text.get());
    view! {
        <pre class="card" role="group" aria-label=label tabindex="0">
            {text}
        </pre>
    }
}
