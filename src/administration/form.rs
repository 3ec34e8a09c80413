//! Edits a token, a role, a policy or a namespace, and notices when somebody else does.

use leptos::prelude::*;
use outrider_core::acl::{Need, Needs};
use outrider_core::nomad::{Region, Role};
use outrider_core::operations::managed::Values;
use outrider_core::sync::Content;
use outrider_core::text::Text;
use outrider_core::urls::{Managed, Page};

use super::fields::Fields;
use super::writes::{self, Stored};
use crate::live::{Access, watch};
use crate::operations::{Operation, Operations, Outcome, Question, Subject, needs};
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Cell, Facts, FieldsForm, Notice, Tone};
use crate::unsaved::UnsavedForm;

const DEMOTES_SELF: &str =
    "You are signed in with this token. It loses permissions at once, and only a management token can give them back.";

/// The version that an edit began from, and what it has made of that.
pub type FormEdit = (Option<Stored>, Values);

/// `stored` is `None` for a new one.
#[component]
pub fn Form(
    region: Region,
    kind: Managed,
    stored: Option<RwSignal<Content<Stored>>>,
    is_leaving: RwSignal<bool>,
    typed: Option<FormEdit>,
    kept: UnsavedForm<FormEdit>,
) -> impl IntoView {
    let operations = Operations::get();
    let router = Router::get();
    let problem = RwSignal::new(None);
    let region = StoredValue::new(region);
    let found = move || match stored?.get() {
        Content::Found(found) => Some(found),
        _ => None,
    };
    let is_gone = move || stored.is_some_and(|it| *it.read() == Content::Missing);
    let (base, typed) = typed.map_or_else(|| (untrack(found), None), |(base, values)| (base, Some(values)));
    let base = RwSignal::new(base);
    let roles = (kind == Managed::Token).then(|| watch(Role::all(&region.get_value())));
    let role = move |id: &Text| {
        let name = roles.and_then(|all| all.get()?.iter().find(|it| it.id == *id).map(|it| it.name.clone()));
        Cell::text(name.as_ref().unwrap_or(id))
    };
    let start = move || base.get().map_or_else(|| Values::fresh(kind), |it| it.values);
    let values = RwSignal::new(typed.unwrap_or_else(|| untrack(start)));
    let saved = RwSignal::new(None);
    let is_edited = memo(move |_| *values.read() != start());
    router.guard(move || (is_edited.get() && !is_leaving.get()).then_some("Leave, and lose your changes?"));
    kept.keep(move || {
        (is_edited.get() && !is_leaving.get()).then(|| ((base.get(), values.get()), [Needs::management()]))
    });

    let newer = memo(move |_| found().filter(|it| base.read().as_ref() != Some(it)));
    let take = move |theirs: Stored| {
        values.set(theirs.values.clone());
        base.set(Some(theirs));
    };
    let lay_over = move |from: &Values, theirs: Stored| {
        values.update(|mine| *mine = mine.laid_over(from, &theirs.values));
        base.set(Some(theirs));
    };
    // Nomad tidies what it is sent, so the version that follows a save need not equal the form.
    Effect::new(move || {
        let own = saved.get();
        let Some(theirs) = newer.get() else { return };
        match own.filter(|(index, _)| base.read_untracked().as_ref().is_some_and(|base| base.index == *index)) {
            Some((_, sent)) => lay_over(&sent, theirs),
            None if !is_edited.get_untracked() || *values.read_untracked() == theirs.values => take(theirs),
            None => {}
        }
    });
    let own = Access::get().token;
    let is_own = move |it: &Stored| kind == Managed::Token && own.get().is_some_and(|own| own.accessor == it.id);
    // A token that has demoted itself can't read the version that it has saved.
    Effect::new(move || {
        let is_demoted =
            |it: &Stored| it.values.is_management && is_own(it) && own.get().is_some_and(|own| own.has_limits());
        if let Some(was) = base.get().filter(|it| is_demoted(it) && !values.read_untracked().is_management) {
            base.set(Some(Stored { values: values.get_untracked(), ..was }));
        }
    });
    let save = move || {
        let from = base.get().filter(|_| !is_gone());
        let sent = values.get();
        let operation = match newer.get() {
            Some(_) => Err("Choose between your version and theirs first.".into()),
            None => writes::save(region.get_value(), kind, from.clone(), &sent),
        };
        let demotes_self = from.as_ref().is_some_and(|it| is_own(it) && sent.takes_rights_from(&it.values));
        let after = move |outcome: &Outcome| match outcome.as_ref().map(|done| &done.page) {
            Ok(Some(page)) if !is_leaving.is_disposed() => {
                is_leaving.set(true);
                router.go(&page.href());
                is_leaving.set(false);
            }
            Ok(_) => _ = saved.try_set(from.as_ref().filter(|it| it.values != sent).map(|it| (it.index, sent.clone()))),
            Err(_) => {}
        };
        let start = |operation: Operation| match demotes_self {
            true => operations.ask(Question::confirm(operation, DEMOTES_SELF)),
            false => operations.run(operation.then(after)),
        };
        problem.set(operation.map(start).err());
    };
    let is_saving = move || base.get().is_some_and(|it| operations.is_busy(&Subject::Managed(kind, it.id)));
    let is_busy = move || is_saving() || operations.is_busy(&Subject::Managed(kind, Default::default()));
    let other_version = move |theirs: Stored| {
        let Values { name, description, text, policies, roles, is_management, .. } = theirs.values.clone();
        let other = theirs.clone();
        let facts = vec![
            ("Name", Cell::text(name)),
            ("Description", Cell::text(description)),
            ("Type", Cell::text("management").when(is_management)),
            ("Policies", policies.iter().map(Cell::text).collect()),
            ("Roles", roles.iter().map(role).collect()),
        ];
        view! {
            <Notice
                tone=Tone::Warning
                title=format!("Somebody else has changed this {}. Their version is:", kind.noun())
            >
                <Facts facts />
                {(!text.is_empty()).then(|| view! { <pre class="rules">{text}</pre> })}
                <div class="toolbar">
                    <button type="button" on:click=move |_| lay_over(&start(), other.clone())>
                        "Keep mine"
                    </button>
                    <button type="button" on:click=move |_| take(theirs.clone())>
                        "Take theirs"
                    </button>
                </div>
            </Notice>
        }
    };
    view! {
        <FieldsForm submit=save attr:hidden=move || stored.is_some() && found().is_none() && !is_edited.get()>
            {move || newer.get().filter(|_| is_edited.get() && !is_saving()).map(other_version)}
            <Fields region=region.get_value() kind values is_new=stored.is_none() />
            <div class="toolbar">
                <button
                    type="submit"
                    class="primary"
                    aria-busy=move || is_busy().to_string()
                    use:needs=Need::Management
                >
                    {move || if stored.is_none() { "Create" } else if is_gone() { "Create it again" } else { "Save" }}
                </button>
                <a class="button" href=Page::List(kind).at(&region.get_value()).href()>
                    "Cancel"
                </a>
                <span class="trouble" role="alert">
                    {problem}
                </span>
            </div>
        </FieldsForm>
    }
}
