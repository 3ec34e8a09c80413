//! The list of job templates, and the operations on one.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Need, Needs};
use outrider_core::authoring::{Place, STARTERS, Source, Starter};
use outrider_core::cli::Cli;
use outrider_core::nomad::{Map, Region, Variable, VariableKey, api};
use outrider_core::operations::template::{self, PREFIX};
use outrider_core::retype::Lines;
use outrider_core::sync::Rows;
use outrider_core::text::Text;
use outrider_core::urls::Route;

use crate::live::watch;
use crate::operations::{Done, Field, Operation, Operations, Question, Subject, needs};
use crate::ui::{Cell, Column, Crumb, Empty, Live, Order, PageHeader, Section, SortKey, Table, set_trail};

#[component]
pub fn TemplatesPage(region: Region) -> impl IntoView {
    let saved = watch(api::variables(&region, "*", PREFIX));
    let region = StoredValue::new(region);
    set_trail(move || trail(region.get_value()));
    let use_link = move |template: &str, namespace: &str, text: &str| {
        Cell::link_to(
            Route::RunJob(region.get_value()).href_having(&[("template", template), ("namespace", namespace)]),
            text,
            "",
        )
    };
    let starters = vec![
        Column::new("Name", move |starter: &&Starter| use_link(starter.path, "", starter.name)).width(200),
        Column::new("Description", |starter: &&Starter| Cell::muted(starter.description)).wrapping(),
    ];
    let columns = move || {
        let name = move |it: &Arc<Variable>| {
            use_link(&it.variable_key().to_string(), &it.namespace, template::name(&it.variable_key()))
        };
        vec![
            Column::new("Name", name).sorted("name", |it| SortKey::text(&it.path)),
            Column::new("Namespace", |it: &Arc<Variable>| Cell::text(&it.namespace)).width(140),
            Column::new("Modified", |it: &Arc<Variable>| Cell::time(it.modify_time)).width(110).secondary(),
            Column::new("Manage", |it: &Arc<Variable>| {
                Cell::link(Route::Template(it.variable_key()), "Edit or delete")
            })
            .width(120),
        ]
    };
    let empty = || view! { <Empty title="No saved templates">"Make one here, or save the text in the job editor as one."</Empty> };
    view! {
        <PageHeader title="Job templates">
            <a class="button" href=Route::NewTemplate(region.get_value()).href() use:needs=Need::SomeVariable("write")>
                "New template"
            </a>
        </PageHeader>
        <Section title="Saved in the cluster">
            <Live of=saved what="the saved templates" needs="variables:list" let:rows>
                <Table
                    label="Saved templates"
                    rows
                    key=|it| it.variable_key().to_string().into()
                    columns=columns()
                    order=Order::ascending("name")
                    empty
                />
            </Live>
        </Section>
        <Section title="Built in">
            <Table
                label="Built-in templates"
                rows=Signal::stored(STARTERS.iter().collect::<Rows<_>>())
                key=|it| it.path.into()
                columns=starters
            />
        </Section>
    }
}

pub fn trail(region: Region) -> Vec<Crumb> {
    vec![
        Crumb::new("Jobs", Route::Jobs(region.clone())),
        Crumb::new("Run a job", Route::RunJob(region.clone())),
        Crumb::new("Templates", Route::Templates(region)),
    ]
}

/// Asks for a name, and saves `text` as a new template.
pub fn ask_to_save(operations: Operations, place: Place, text: String) {
    let title = format!("Save as a template in the namespace {}", place.namespace);
    let consequence = "It is kept as a Nomad variable, without the values of its variables.";
    let needs = Needs::job(&place.namespace);
    let fields = [Field::text("Name"), Field::text("Description")];
    let make = move |[name, description]: &[String; 2]| {
        save(template::key(&place.region, &place.namespace, name)?, 0, Map::new(), description, &text)
    };
    operations.ask(Question::form(title, consequence, "Save", fields, make).about(needs));
}

/// Writes a template that had `items` at `index`; or, at 0, a new one.
pub fn save(
    key: VariableKey,
    index: u64,
    mut items: Map<Text>,
    description: &str,
    text: &str,
) -> Result<Operation, String> {
    if text.trim().is_empty() {
        return Err("The template's text is empty.".into());
    }
    // The editor has no byte-order mark, and only one kind of line end.
    let text = match items.get("template") {
        Some(stored) if Source::new(stored).text == text => stored.to_string(),
        stored => Lines::Many.retyped(stored.map_or("", |it| it), text),
    };
    items.extend([("description".into(), description.into()), ("template".into(), text.into())]);
    let command = Cli::put_variable(&key, index, &items);
    Ok(Operation::new(Subject::Variable(key.clone()), ("save", "Saved"), in_words(&key), async move |api| {
        template::save(api, &key, index, &items).await?;
        Ok(Done { page: Some(Route::Template(key.clone())), ..Done::default() })
    })
    .like(command))
}

pub fn delete(key: VariableKey, index: u64) -> Operation {
    let command = Cli::variable("var purge", &key).with("check-index", &index.to_string());
    Operation::new(Subject::Variable(key.clone()), ("delete", "Deleted"), in_words(&key), async move |api| {
        template::delete(api, &key, index).await
    })
    .like(command)
}

fn in_words(key: &VariableKey) -> String {
    format!("the template “{}” in the namespace {}", template::name(key), key.namespace)
}
