use std::collections::BTreeSet;
use std::sync::Arc;

use icondata_lu::{LuEye, LuEyeOff};
use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::cli::Cli;
use outrider_core::nomad::{JobKey, VariableItems, VariableKey, api};
use outrider_core::operations::variable;
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Page, Route};

use super::masked::Masked;
use super::{in_words, trail_to};
use crate::live::watch;
use crate::operations::{Operation, OperationButton, Operations, Question, Subject, needs};
use crate::reactive::Show;
use crate::router::Router;
use crate::ui::{Cell, CopyButton, Empty, Facts, Icon, Live, PageHeader, Segments, fix_trail, keyed};

#[component]
pub fn VariablePage(variable: VariableKey) -> impl IntoView {
    let router = Router::get();
    let watched = watch(api::variable(&variable));
    let key = StoredValue::new(variable.clone());
    fix_trail(trail_to(&variable));
    let view = router.param("view");
    let controls = move |seen: Signal<Arc<VariableItems>>| {
        let delete = move |operations: Operations| {
            let own = key.get_value();
            let index = seen.read_untracked().modify_index;
            let folder = Page::Variables(own.path.rsplit_once('/').unwrap_or_default().0.into()).at(&own.region).href();
            let subject = Subject::Variable(own.clone());
            let target = in_words(&own);
            let command = Cli::variable("var purge", &own).with("check-index", &index.to_string());
            let operation = Operation::new(subject, ("delete", "Deleted"), target, async move |api| {
                variable::delete(api, &own, index).await
            })
            .like(command);
            let leave = move |outcome: &Result<_, _>| {
                if outcome.is_ok() && !key.is_disposed() {
                    router.go(&folder);
                }
            };
            operations.ask(Question::confirm(
                operation.then(leave),
                "Tasks will no longer be able to read it. This can't be undone.",
            ));
        };
        let VariableKey { region, namespace, path } = key.get_value();
        let edit = Page::EditVariable(path, namespace).at(&region);
        view! {
            <a class="button" href=edit.href() use:needs=Need::Variable(key.get_value(), "write")>
                "Edit"
            </a>
            <OperationButton
                label="Delete"
                class="danger"
                subject=Subject::Variable(key.get_value())
                needs=Need::Variable(key.get_value(), "destroy")
                press=delete
            />
        }
        .into_any()
    };
    view! {
        <PageHeader title=variable.path.to_string()>{watched.while_found(controls)}</PageHeader>
        <Live of=watched what=in_words(&variable) needs="variables:read" missing=missing(variable.clone()) let:seen>
            <Facts facts=move || facts(&key.get_value(), &seen.get()) />
            <Values seen is_json=Signal::derive(move || view.get() == "json") />
        </Live>
    }
}

pub fn missing(key: VariableKey) -> ViewFn {
    let form = Page::NewVariable.at(&key.region).href_having(&[("path", &key.path), ("namespace", &key.namespace)]);
    ViewFn::from(move || {
        let form = form.clone();
        let need = Need::Variable(key.clone(), "write");
        view! {
            <Empty title="There is no such variable">
                "It may have been deleted. "<a href=form use:needs=need>
                    "Create it"
                </a>
            </Empty>
        }
    })
}

#[component]
fn Values(seen: Signal<Arc<VariableItems>>, is_json: Signal<bool>) -> impl IntoView {
    let shown = RwSignal::new(BTreeSet::<Text>::new());
    let are_all_shown = move || seen.read().items.keys().all(|name| shown.read().contains(name));
    let show_all =
        move |_| shown.set(if are_all_shown() { BTreeSet::new() } else { seen.read().items.keys().cloned().collect() });
    let masked = move || {
        let mask = |(name, value): (&Text, &Text)| {
            (name.clone(), if shown.read().contains(name) { value.clone() } else { variable::MASK.into() })
        };
        seen.read().items.iter().map(mask).collect::<variable::Items>()
    };
    let row = move |pair: Signal<(Text, Text)>| {
        let name = StoredValue::new(pair.get_untracked().0);
        let is_shown = move || shown.read().contains(&name.get_value());
        let toggle = move |_| shown.update(|all| _ = all.remove(&name.get_value()) || all.insert(name.get_value()));
        let words = move || format!("{} {}", if is_shown() { "Hide" } else { "Show" }, name.get_value());
        view! {
            <div>
                <dt>{name.get_value()}</dt>
                <dd class="with-controls">
                    <span class="code">
                        <Masked value=move || pair.get().1 is_shown />
                    </span>
                    <button class="plain" aria-label=words title=words on:click=toggle>
                        {move || view! { <Icon icon=if is_shown() { LuEyeOff } else { LuEye } /> }}
                    </button>
                    <CopyButton
                        label=format!("Copy {}", name.get_value())
                        text=move || seen.read().item(&name.get_value()).to_owned()
                    />
                </dd>
            </div>
        }
        .into_any()
    };
    let table = move || {
        view! {
            <dl class="pairs">
                {keyed(move || seen.read().items.clone().into_iter().collect(), |(name, _)| name.clone(), row)}
            </dl>
        }
    };
    view! {
        <div class="toolbar">
            <Segments label="View" param="view" options=&[("table", "Table"), ("json", "JSON")] keys="j" />
            <button data-keys="v" on:click=show_all>
                {move || if are_all_shown() { "Hide values" } else { "Show values" }}
            </button>
            <CopyButton
                label="Copy as JSON"
                words="Copy as JSON"
                keys="c v"
                text=move || variable::to_json(&seen.read().items)
            />
        </div>
        <Show when=move || is_json.get() fallback=table>
            <pre class="card" tabindex="0">
                {move || variable::to_json(&masked())}
            </pre>
        </Show>
    }
}

fn facts(key: &VariableKey, seen: &VariableItems) -> Vec<(&'static str, Cell)> {
    let job = |id: &str, tab, text: &str| {
        Cell::link(
            Route::Job(JobKey { region: key.region.clone(), namespace: key.namespace.clone(), id: id.into() }, tab),
            text,
        )
    };
    let readers = match *key.path.split('/').collect::<Vec<_>>() {
        ["nomad", "jobs"] => Cell::text("every job in the namespace"),
        ["nomad", "jobs", id] => Cell::text("the job") + job(id, JobTab::Overview, id),
        ["nomad", "jobs", id, group, ref task @ ..] if task.len() <= 1 => {
            let task: Cell = task.iter().map(|task| Cell::text(format!("the task “{task}” of"))).collect();
            task + Cell::text("the group")
                + job(id, JobTab::Group(group.into()), group)
                + Cell::text("of the job")
                + job(id, JobTab::Overview, id)
        }
        _ => Cell::default(),
    };
    vec![("Namespace", Cell::text(&key.namespace)), ("Modified", Cell::time(seen.modify_time)), ("Read by", readers)]
}
