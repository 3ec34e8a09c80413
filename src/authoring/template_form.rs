//! Makes, edits or deletes one template.

use leptos::prelude::*;
use outrider_core::acl::{Need, Needs};
use outrider_core::authoring::{Base, Draft, Source, read_template};
use outrider_core::nomad::{Map, Region, VariableKey};
use outrider_core::operations::template;
use outrider_core::text::Text;
use outrider_core::urls::Route;
use web_sys::SubmitEvent;

use super::draft_state::{self, DraftState};
use super::files::Opener;
use super::loaded::loaded;
use super::templates;
use crate::operations::{Operations, Question, Subject, needs};
use crate::reactive::Show;
use crate::router::Router;
use crate::storage::StorageKey;
use crate::ui::{CodeEditor, Crumb, NamespacePicker, Notice, PageHeader, TextField, Tone, chosen_namespace, set_trail};

/// The draft's fields.
const NAME: &str = "name";
const DESCRIPTION: &str = "description";

/// A template as it was read.
#[derive(Clone)]
struct Existing {
    key: VariableKey,
    index: u64,
    items: Map<Text>,
}

/// With no `template`, for a new one.
#[component]
pub fn TemplatePage(region: Region, template: Option<VariableKey>) -> impl IntoView {
    let title = template.as_ref().map_or("New template", template::name).to_owned();
    let here = Crumb::new(&title, template.clone().map_or(Route::NewTemplate(region.clone()), Route::Template));
    let trail = [templates::trail(region.clone()), vec![here]].concat();
    set_trail(move || trail.clone());
    let form = match template {
        None => open(region, None),
        Some(key) => {
            let wanted = key.clone();
            loaded(
                format!("the template {key}"),
                async move |api| read_template(api, &wanted).await,
                move |read| {
                    let existing =
                        Some(Existing { key: key.clone(), index: read.modify_index, items: read.items.clone() });
                    open(region.clone(), existing)
                },
            )
        }
    };
    view! {
        <PageHeader title />
        {form}
    }
}

fn open(region: Region, existing: Option<Existing>) -> AnyView {
    let item =
        |name: &str| existing.as_ref().and_then(|it| it.items.get(name)).map(|it| it.to_string()).unwrap_or_default();
    let source = Source::new(&item("template"));
    let index = existing.as_ref().map_or(0, |it| it.index);
    let storage_key =
        StorageKey::draft(&region, &["template", &existing.as_ref().map(|it| it.key.to_string()).unwrap_or_default()]);
    let mut origin = Draft::new(source.clone(), Some(Base { source, version: index, create_index: None }));
    origin.fields.extend([(NAME.into(), String::new()), (DESCRIPTION.into(), item("description"))]);
    let key = existing.as_ref().map(|it| it.key.clone());
    let subject = draft_state::Subject {
        namespace: key.as_ref().map_or_else(|| chosen_namespace().into(), |key| Signal::stored(key.namespace.clone())),
        other_namespaces: Signal::stored(Vec::new()),
        needs: Callback::new(move |it| key.as_ref().map_or_else(|| Needs::variable_in(&it), Needs::variable)),
    };
    DraftState::open(storage_key, origin, subject, move |draft_state| {
        view! { <Form region=region.clone() existing=existing.clone() draft_state /> }.into_any()
    })
}

#[component]
fn Form(region: Region, existing: Option<Existing>, draft_state: DraftState) -> impl IntoView {
    let operations = Operations::get();
    let router = Router::get();
    let problem = RwSignal::new(None);
    let opener = Opener::new(draft_state);
    let is_new = existing.is_none();
    let index = existing.as_ref().map_or(0, |it| it.index);
    let namespace = chosen_namespace();
    let existing = StoredValue::new(existing);
    let region = StoredValue::new(region);

    let leave_if_done = move || {
        let forget = draft_state.forgetter();
        let list = Route::Templates(region.get_value()).href();
        move |outcome: &Result<_, _>| {
            if outcome.is_ok() {
                forget();
                if !problem.is_disposed() {
                    router.go(&list);
                }
            }
        }
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let target = match existing.get_value() {
            Some(Existing { key, items, .. }) => Ok((key, items)),
            None => template::key(&region.get_value(), &namespace.get(), draft_state.field(NAME).trim())
                .map(|key| (key, Map::new())),
        };
        let operation = target.and_then(|(key, items)| {
            templates::save(key, index, items, &draft_state.field(DESCRIPTION), &draft_state.source().text)
        });
        problem.set(operation.map(|operation| operations.run(operation.then(leave_if_done()))).err());
    };
    let delete = move |_| {
        if let Some(Existing { key, .. }) = existing.get_value() {
            let operation = templates::delete(key, index).then(leave_if_done());
            operations.ask(Question::confirm(
                operation,
                "Jobs that were made from it are not affected. This can't be undone.",
            ));
        }
    };
    let key = move || {
        let new = || template::key(&region.get_value(), &namespace.get(), draft_state.field(NAME).trim()).ok();
        existing.get_value().map(|it| it.key).or_else(new)
    };
    let is_busy = move || key().is_some_and(|key| operations.is_busy(&Subject::Variable(key)));
    let need = move |capability| {
        Signal::derive(move || key().map_or(Need::SomeVariable(capability), |key| Need::Variable(key, capability)))
    };
    let line = move |label: &'static str, name: &'static str| {
        view! { <TextField label value=move || draft_state.field(name) set=move |typed| draft_state.set_field(name, typed) /> }
    };
    view! {
        <form id="template" class="narrow" on:submit=submit>
            {is_new.then(|| line("Name", NAME))}
            {line("Description", DESCRIPTION)}
        </form>
        <div class="toolbar">{is_new.then(|| view! { <NamespacePicker or_all=false /> })}{opener.button()}</div>
        {draft_state.notice()}
        <Show when=move || draft_state.base().is_some_and(|base| base.version != index)>
            <Notice tone=Tone::Warning title="The template has changed since this draft began">
                <p>"Saving replaces that change."</p>
            </Notice>
        </Show>
        {opener.notice()}
        <CodeEditor
            label="Template"
            text=move || draft_state.source().text
            is_json=move || draft_state.source().is_json()
            on_edit=move |text| draft_state.edit(|source| source.text = text)
        />
        <div class="toolbar">
            <button
                type="submit"
                form="template"
                class="primary"
                aria-busy=move || is_busy().to_string()
                use:needs=need("write")
            >
                "Save"
            </button>
            <button class="danger" hidden=is_new on:click=delete use:needs=need("destroy")>
                "Delete"
            </button>
            <span class="trouble" role="alert">
                {problem}
            </span>
        </div>
    }
}
