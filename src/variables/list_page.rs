use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::nomad::{Region, Time, Variable, api};
use outrider_core::sync::Rows;
use outrider_core::text::{Search, Text};
use outrider_core::urls::Page;

use super::{page_of, trail};
use crate::live::watch_derived;
use crate::operations::needs;
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Cell, Column, Filters, Live, Order, PageHeader, SortKey, Table, fix_trail, units};

#[derive(PartialEq)]
struct Row {
    /// Its path from the page's folder. A folder's ends in a slash.
    name: String,
    href: String,
    /// Empty for a folder.
    namespace: Text,
    /// How many variables a folder has.
    count: usize,
    modified: Time,
}

#[component]
pub fn VariablesPage(region: Region, folder: Text) -> impl IntoView {
    let namespace = Router::get().select(|params| params.namespace().unwrap_or_default().to_owned());
    let way = trail(&region, &folder);
    let title = if folder.is_empty() { "Variables".into() } else { format!("{folder}/") };
    let prefix = StoredValue::new(if folder.is_empty() { String::new() } else { title.clone() });
    let region = StoredValue::new(region);
    fix_trail(way);
    let all = watch_derived(move || {
        let namespace = namespace.get();
        api::variables(&region.get_value(), if namespace.is_empty() { "*" } else { &namespace }, &prefix.read_value())
    });
    let new = move || {
        Page::NewVariable
            .at(&region.get_value())
            .href_having(&[("path", &prefix.read_value()), ("namespace", &namespace.read())])
    };
    view! {
        <PageHeader title>
            <a class="button primary" href=new data-keys="n v" use:needs=Need::SomeVariable("write")>
                "New variable"
            </a>
        </PageHeader>
        <Live of=all what="the variables" needs="variables:list" let:all>
            <Folder region=region.get_value() prefix=prefix.get_value() namespace all />
        </Live>
    }
}

#[component]
fn Folder(region: Region, prefix: String, namespace: Memo<String>, all: Signal<Rows<Arc<Variable>>>) -> impl IntoView {
    let filters =
        Filters::new("variable", |it: &Arc<Variable>, search: &Search| search.matches(&[&it.path]), Vec::new());
    let shown = filters.apply(all);
    let search = Router::get().param("search");
    let rows = memo(move |_| {
        let mut folders = BTreeMap::<String, Row>::new();
        let mut rows = Vec::new();
        for variable in shown.read().iter() {
            let name = variable.path.strip_prefix(&*prefix).unwrap_or(&variable.path);
            let modified = variable.modify_time;
            // A search looks through the folders.
            match name.split_once('/').filter(|_| search.read().is_empty()) {
                None => rows.push(Row {
                    name: name.into(),
                    href: page_of(&variable.variable_key()).href(),
                    namespace: variable.namespace.clone(),
                    count: 0,
                    modified,
                }),
                Some((folder, _)) => {
                    let row = folders.entry(folder.into()).or_insert_with(|| {
                        let href = Page::Variables(format!("{prefix}{folder}").into())
                            .at(&region)
                            .href_having(&[("namespace", &namespace.read())]);
                        Row { name: format!("{folder}/"), href, namespace: Text::default(), count: 0, modified }
                    });
                    (row.count, row.modified) = (row.count + 1, row.modified.max(modified));
                }
            }
        }
        folders.into_values().chain(rows).collect::<Rows<_>>()
    });
    let name = |row: &Row| {
        Cell::link_to(row.href.clone(), &row.name, "")
            + Cell::muted(units::count(row.count, "variable")).when(row.count > 0)
    };
    let columns = vec![
        Column::new("Path", name)
            .sorted("path", |row| SortKey::text(&format!("{} {}", if row.count > 0 { 'a' } else { 'b' }, row.name))),
        Column::new("Namespace", |row: &Row| Cell::muted(&row.namespace))
            .sorted("namespace", |row| SortKey::text(&row.namespace))
            .width(120),
        Column::new("Modified", |row: &Row| Cell::time(row.modified))
            .sorted("modifyTime", |row| SortKey::time(row.modified))
            .width(100)
            .roomy(),
    ];
    let empty = filters.empty(
        move || all.read().is_empty(),
        "No variables here",
        "A job's tasks may read those under nomad/jobs/ and its ID.",
    );
    view! {
        {filters.toolbar(all, shown)}
        <Table
            label="Variables"
            rows
            key=|row| format!("{} {}", row.name, row.namespace).into()
            columns
            order=Order::ascending("path")
            empty
        />
    }
}
