//! Makes or edits a variable.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Need, Needs};
use outrider_core::nomad::{Region, VariableItems, VariableKey, api};
use outrider_core::operations::variable::{self, Items};
use outrider_core::requests::Failure;
use outrider_core::sync::Content;
use outrider_core::text::Text;
use outrider_core::urls::Page;

use super::conflict::Conflict;
use super::draft::{Draft, DraftContent};
use super::items_editor::ItemsEditor;
use super::variable_page::missing;
use super::{in_words, page_of, trail, trail_to};
use crate::live::{Access, watch, watch_derived};
use crate::operations::{Operation, Operations, Subject, needs};
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{
    Cell, Crumb, FieldsForm, Live, NamespacePicker, Notice, PageHeader, TextField, Tone, chosen_namespace, fix_trail,
    return_to_namespace, switch,
};
use crate::unsaved::{UnsavedForm, resumable};

/// What has been typed. The namespace and the path are those of a new variable.
#[derive(Clone)]
struct Input {
    namespace: Text,
    path: String,
    items: DraftContent,
}

/// With no `existing`, for a new one.
#[component]
pub fn VariableForm(region: Region, existing: Option<VariableKey>) -> impl IntoView {
    let (title, way, here) = match &existing {
        None => ("New variable".into(), trail(&region, ""), Crumb::page("New", &region, Page::NewVariable)),
        Some(key) => (
            key.path.to_string(),
            trail_to(key),
            Crumb::page("Edit", &region, Page::EditVariable(key.path.clone(), key.namespace.clone())),
        ),
    };
    fix_trail([way, vec![here]].concat());
    let namespace = existing.as_ref().map(|key| Cell::muted(format!("in {}", key.namespace))).unwrap_or_default();
    let form = resumable("variable", move |typed, kept| match (typed, existing.clone()) {
        (Some(Input { namespace, path, items: typed }), existing) => {
            if existing.is_none() {
                return_to_namespace(&namespace);
            }
            view! { <Form region=region.clone() existing path draft=Draft::resume(typed) kept /> }.into_any()
        }
        (None, Some(key)) => view! { <Loaded key kept /> }.into_any(),
        (None, None) => {
            let path = Router::get().param("path").get_untracked();
            view! { <Form region=region.clone() existing=None path draft=begin(0, Items::default()) kept /> }.into_any()
        }
    });
    view! {
        <PageHeader title status=Signal::stored(namespace) />
        {form}
    }
}

fn begin(index: u64, items: Items) -> Draft {
    Draft::new(index, items, Router::get().param("view").get_untracked() == "json")
}

#[component]
fn Loaded(key: VariableKey, kept: UnsavedForm<Input>) -> impl IntoView {
    let watched = watch(api::variable(&key));
    let first = memo(move |had: Option<&Option<_>>| had.cloned().flatten().or_else(|| watched.get()));
    let form = move |first: Option<Arc<VariableItems>>| {
        match first {
        None => view! { <Live of=watched what=in_words(&key) needs="variables:read" missing=missing(key.clone()) children=|_| () /> }.into_any(),
        Some(first) => {
            let draft = begin(first.modify_index, first.items.clone());
            view! { <Form region=key.region.clone() existing=Some(key.clone()) path=String::new() draft kept /> }.into_any()
        }
    }
    };
    switch(move || first.get(), form)
}

/// `path` is that of a new one.
#[component]
fn Form(
    region: Region,
    existing: Option<VariableKey>,
    path: String,
    draft: Draft,
    kept: UnsavedForm<Input>,
) -> impl IntoView {
    let operations = Operations::get();
    let router = Router::get();
    let access = Access::get();
    let is_new = existing.is_none();
    let problem = RwSignal::new(None);
    let are_shown = RwSignal::new(false);
    let is_saved = RwSignal::new(false);
    router.guard(move || {
        (draft.is_edited() && !is_saved.get()).then_some("Leave, and lose your changes to this variable?")
    });

    let path = RwSignal::new(path);
    let region = StoredValue::new(region);
    let namespace = chosen_namespace();
    let key = memo(move |_| {
        existing.clone().map_or_else(|| variable::key(&region.get_value(), &namespace.read(), &path.read()), Ok)
    });
    let named = router.param("path");
    kept.keep(move || {
        // A path that the token has no right on may be typed only in part.
        let has_right =
            |needs: &Needs| untrack(|| access.lack(&needs.read).is_none() || access.lack(&needs.write).is_none());
        let needs = key.get().ok().as_ref().map(Needs::variable).filter(|it| !is_new || has_right(it));
        let is_typed = (draft.is_edited() || is_new && path.get() != named.get()) && !is_saved.get();
        let input = Input { namespace: namespace.get(), path: path.get(), items: draft.typed() };
        is_typed.then(|| (input, [needs.unwrap_or_else(|| Needs::variable_in(&namespace.read()))]))
    });
    // What was merged with the variable at one path is no version of that at another.
    Effect::watch(move || key.track(), move |_, _, _| draft.base.set(Default::default()), false);

    // A new one is compared with what is at its path once the list shows that as taken, or a save has found it so.
    let listed = is_new.then(|| watch_derived(move || api::variables(&region.get_value(), &namespace.read(), "")));
    let refused = RwSignal::new(None);
    let is_taken = move |key: &VariableKey| {
        refused.read().as_ref() == Some(key)
            || listed.is_none_or(|all| all.get().is_some_and(|all| all.iter().any(|it| it.path == key.path)))
    };
    let theirs = follow_theirs(memo(move |_| key.get().ok().filter(is_taken)));
    let has_moved = memo(move |_| theirs.read().as_ref().is_some_and(|(index, _)| *index != draft.base.read().0));
    let was_deleted = RwSignal::new(false);
    let last_sent = StoredValue::new(None);
    Effect::new(move || {
        let Some((index, items)) = theirs.get().filter(|_| has_moved.get()) else { return };
        was_deleted.set(index == 0);
        if index == 0 || draft.items().as_ref() == Ok(&items) || last_sent.read_value().as_ref() == Some(&items) {
            draft.base.set((index, items));
        } else if !is_new && !draft.is_edited() {
            draft.rebase(index, items.clone(), &items);
        }
    });
    let is_in_conflict = memo(move |_| has_moved.get() && theirs.read().as_ref().is_some_and(|(index, _)| *index > 0));

    let write = move || {
        let key = key.get()?;
        let items = draft.items()?;
        let index = draft.base.read().0;
        variable::check(&items, &draft.base.read().1)?;
        if is_in_conflict.get() {
            return Err("Merge with the other version first.".to_owned());
        }
        let own = key.clone();
        let sent = items.clone();
        last_sent.set_value(Some(items.clone()));
        let operation =
            Operation::new(Subject::Variable(key.clone()), ("save", "Saved"), in_words(&key), async move |api| {
                variable::save(api, &own, index, &sent).await
            });
        Ok(operation.then(move |outcome| match outcome {
            // What has been typed since stays.
            Ok(_) if !is_saved.is_disposed() && untrack(|| draft.items()).as_ref() == Ok(&items) => {
                is_saved.set(true);
                router.go(&page_of(&key).href());
            }
            Ok(_) | Err(Failure::Conflict(_)) => _ = refused.try_set(Some(key.clone())),
            Err(_) => {}
        }))
    };
    let save = move || problem.set(write().map(|operation| operations.run(operation)).err());
    let need =
        Signal::derive(move || key.get().map_or(Need::SomeVariable("write"), |key| Need::Variable(key, "write")));
    let back = move || {
        key.get()
            .ok()
            .filter(|_| !is_new)
            .map_or(Page::Variables("".into()).at(&region.get_value()), |key| page_of(&key))
            .href()
    };
    let place = move || {
        view! {
            <div class="field place">
                <TextField label="Path" placeholder="app/database" value=path set=move |typed| path.set(typed) />
                <label class="labelled">
                    <span>"Namespace"</span>
                    <NamespacePicker or_all=false />
                </label>
            </div>
        }
    };
    view! {
        <FieldsForm submit=save>
            {is_new.then(place)} <Show when=move || was_deleted.get()>
                <Notice tone=Tone::Warning title="Somebody has deleted this variable">
                    <p>"Saving creates it again."</p>
                </Notice>
            </Show> <Show when=move || is_in_conflict.get()>
                <Conflict draft theirs=Signal::derive(move || theirs.get().unwrap_or_default()) problem />
            </Show> <ItemsEditor draft are_shown problem /> <div class="toolbar">
                <button
                    type="submit"
                    class="primary"
                    aria-busy=move || key.get().is_ok_and(|key| operations.is_busy(&Subject::Variable(key))).to_string()
                    use:needs=need
                >
                    "Save"
                </button>
                <a class="button" href=back>
                    "Cancel"
                </a>
                <span class="trouble" role="alert">
                    {problem}
                </span>
            </div>
        </FieldsForm>
    }
}

/// The variable at `key` as Nomad has it, with its index. That is 0 if there is none.
fn follow_theirs(key: Memo<Option<VariableKey>>) -> RwSignal<Option<(u64, Items)>> {
    let theirs = RwSignal::new(None);
    Effect::new(move || {
        theirs.set(None);
        let Some(key) = key.get() else { return };
        let watched = untrack(|| watch(api::variable(&key)));
        Effect::new(move || {
            theirs.set(match watched.content().get() {
                Content::Found(found) => Some((found.modify_index, found.items.clone())),
                Content::Missing => Some(Default::default()),
                Content::Unknown => None,
            });
        });
    });
    theirs
}
