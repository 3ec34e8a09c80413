//! Where the job editor stands, and what it begins from. Each beginning has a draft of its own, so that following a
//! link never replaces one.

use leptos::prelude::*;
use outrider_core::authoring::{Draft, EditOrigin, Place, RejectedSource, STARTERS, Source, read_template};
use outrider_core::nomad::api::FullJob;
use outrider_core::nomad::{JobKey, Region, VariableKey, split_namespace};
use outrider_core::params::Params;
use outrider_core::text::digest;
use outrider_core::urls::{JobTab, Route};

use super::draft_state::{DraftState, Subject};
use super::editor::JobEditor;
use super::loaded::loaded;
use super::rejected_source::RejectedSourceNotice;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::storage::StorageKey;
use crate::ui::{
    Crumb, NamespacePicker, Notice, PageHeader, Tone, chosen_namespace, namespace_names, set_trail, switch,
};

#[derive(Clone, PartialEq)]
enum Origin {
    Blank,
    /// Text in the address.
    Link(String),
    Template(VariableKey),
    Clone(JobKey, Option<u64>),
}

impl Origin {
    fn from(params: &Params, region: &Region) -> Self {
        match (params.get("sourceString"), params.get("template"), params.get("clone")) {
            ("", "", "") => Self::Blank,
            ("", "", job) => {
                let (id, namespace) = split_namespace(job);
                let key = JobKey { region: region.clone(), namespace: namespace.into(), id: id.into() };
                Self::Clone(key, params.get("version").parse().ok())
            }
            ("", template, _) => Self::Template(VariableKey::parse(region, template)),
            (text, ..) => Self::Link(text.into()),
        }
    }
}

#[component]
pub fn RunJobPage(region: Region) -> impl IntoView {
    let router = Router::get();
    let region = StoredValue::new(region);
    set_trail(move || {
        vec![
            Crumb::new("Jobs", Route::Jobs(region.get_value())),
            Crumb::new("Run a job", Route::RunJob(region.get_value())),
        ]
    });
    let namespace = chosen_namespace();
    let place = memo(move |_| Place { region: region.get_value(), namespace: namespace.get() });
    let subject = Subject { other_namespaces: namespace_names().into(), ..Subject::job(place.into()) };
    let editor_beside = move |origin: &[&str], source: Source, rejected_source: Option<RejectedSource>| {
        let storage_key = StorageKey::draft(&region.get_value(), origin);
        DraftState::open(storage_key, Draft::new(source, None), subject, move |draft_state| {
            view! {
                {rejected_source
                    .clone()
                    .map(|rejected_source| view! { <RejectedSourceNotice rejected_source draft_state /> })}
                <JobEditor draft_state place=place.into()>
                    <span class="muted" title="Where the job goes, unless it names a namespace itself">
                        "Namespace "
                        <NamespacePicker or_all=false />
                    </span>
                    <a class="button" href=Route::Templates(region.get_value()).href()>
                        "Templates"
                    </a>
                </JobEditor>
            }
            .into_any()
        })
    };
    let editor = move |origin: &[&str], source| editor_beside(origin, source, None);
    let origin = router.select(move |params| Origin::from(params, &region.get_value()));
    let body = switch(
        move || origin.get(),
        move |origin| match origin {
            Origin::Blank => editor(&["new"], Source::default()),
            Origin::Link(text) => editor(&["link", &digest(&text)], Source::new(&text)),
            Origin::Template(key) => {
                let name = key.to_string();
                match STARTERS.iter().find(|starter| *starter.path == *key.path) {
                    Some(starter) => editor(&["from-template", &name], Source::new(starter.text)),
                    None => loaded(
                        format!("the template {name}"),
                        async move |api| read_template(api, &key).await,
                        move |template| editor(&["from-template", &name], Source::new(template.item("template"))),
                    ),
                }
            }
            Origin::Clone(key, version) => {
                let from = key.clone();
                let number = version.map(|it| it.to_string()).unwrap_or_default();
                loaded(
                    key.in_words(),
                    async move |api| EditOrigin::of_job(api, &key, version, false).await,
                    move |EditOrigin { base, rejected_source }| {
                        let origin = ["clone", &from.namespace, &from.id, &number];
                        let editor = editor_beside(&origin, base.source.clone(), rejected_source.clone());
                        let advice = format!(
                            "A copy of {}. Give it another ID or namespace, or it will replace that job.",
                            from.in_words()
                        );
                        view! {
                            <p class="muted">{advice}</p>
                            {editor}
                        }
                        .into_any()
                    },
                )
            }
        },
    );
    view! {
        <PageHeader title="Run a job" />
        {body}
    }
}

/// Edits `job`, from its newest version or from `version`.
#[component]
pub fn EditJob(job: Signal<FullJob>, version: Option<u64>, as_json: bool) -> impl IntoView {
    // A job that is purged and registered again is another job.
    switch(move || job.read().detail.create_index, move |_| edit(job, version, as_json))
}

fn edit(job: Signal<FullJob>, version: Option<u64>, as_json: bool) -> AnyView {
    let key = job.get_untracked().job_key();
    let wanted = key.clone();
    let editor = move |EditOrigin { base, rejected_source }: &EditOrigin| {
        let storage_key = draft_key(&key, version, as_json);
        let origin = Draft::new(base.source.clone(), Some(base.clone()));
        let place = Signal::stored(Place { region: key.region.clone(), namespace: key.namespace.clone() });
        let back = Route::Job(key.clone(), JobTab::Definition).href();
        let rejected_source = rejected_source.clone();
        DraftState::open(storage_key, origin, Subject::job(place), move |draft_state| {
            let has_changed = move || draft_state.base().is_some_and(|base| base.version != job.read().detail.version);
            let back = back.clone();
            view! {
                <Show when=has_changed>
                    <Notice tone=Tone::Warning title="The job has changed since this edit began">
                        <p>"The plan compares your text with the job as it is now, so it shows what you would undo."</p>
                    </Notice>
                </Show>
                {rejected_source
                    .clone()
                    .map(|rejected_source| view! { <RejectedSourceNotice rejected_source draft_state /> })}
                <JobEditor draft_state place>
                    <a class="button" href=back>
                        "Close the editor"
                    </a>
                </JobEditor>
            }
            .into_any()
        })
    };
    loaded(wanted.in_words(), async move |api| EditOrigin::of_job(api, &wanted, version, as_json).await, editor)
}

/// The editor for a job that has gone, if an edit of it was under way. Running the draft makes the job anew.
#[component]
pub fn OrphanedEdit(job: JobKey, version: Option<u64>, as_json: bool) -> impl IntoView {
    let storage_key = draft_key(&job, version, as_json);
    let place = Signal::stored(Place { region: job.region, namespace: job.namespace });
    let editor = move |draft_state| {
        view! {
            <JobEditor draft_state place>
                <span class="muted">"This is your draft of it."</span>
            </JobEditor>
        }
        .into_any()
    };
    storage_key.read().map(|_| DraftState::open(storage_key, Draft::default(), Subject::job(place), editor))
}

fn draft_key(job: &JobKey, version: Option<u64>, as_json: bool) -> StorageKey {
    let from = format!("{}{}", version.map(|it| it.to_string()).unwrap_or_default(), if as_json { "json" } else { "" });
    StorageKey::draft(&job.region, &["job", &job.namespace, &job.id, &from])
}
