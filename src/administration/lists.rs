//! The list of each kind.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{ListedToken, Namespace, Policy, Region, Role, api};
use outrider_core::sync::Rows;
use outrider_core::text::{Search, Text, short_id};
use outrider_core::urls::{Managed, Page, Route};

use super::NEEDS;
use super::attachment::attachment;
use crate::live::{Access, Watched, watch};
use crate::ui::{Cell, Column, Filters, Live, Order, SortKey, Table, Tone, ticking};

pub fn link(region: &Region, kind: Managed, id: &Text, name: &str) -> Cell {
    Cell::link(Page::Edit(kind, id.clone()).at(region), if name.is_empty() { short_id(id) } else { name })
}

/// Who has a policy or a role.
#[derive(Clone, Copy)]
pub struct Assignees {
    pub tokens: Watched<Rows<Arc<ListedToken>>>,
    roles: Watched<Rows<Arc<Role>>>,
}

impl Assignees {
    pub fn watch(region: &Region) -> Self {
        Self { tokens: watch(ListedToken::all(region)), roles: watch(Role::all(region)) }
    }

    /// The tokens that have the role or the policy `id`, by name or through a role.
    pub fn of(self, kind: Managed, id: &Text) -> Option<Rows<Arc<ListedToken>>> {
        let roles = self.roles.get()?;
        let is_policy = kind == Managed::Policy;
        let gives =
            |role: &&Arc<Role>| if is_policy { role.policies.iter().any(|it| it.name == *id) } else { role.id == *id };
        let giving: Vec<_> = roles.iter().filter(gives).map(|role| &role.id).collect();
        let has = |token: &&Arc<ListedToken>| {
            (is_policy && token.policies.contains(id)) || token.roles.iter().any(|role| giving.contains(&&role.id))
        };
        Some(self.tokens.get()?.iter().filter(has).cloned().collect())
    }

    fn roles_with(self, region: &Region, policy: &Text) -> Cell {
        let roles = self.roles.get().unwrap_or_default();
        let having = roles.iter().filter(|role| role.policies.iter().any(|it| it.name == *policy));
        having.map(|role| link(region, Managed::Role, &role.id, &role.name)).collect()
    }

    fn count(self, kind: Managed, id: &Text) -> Cell {
        self.of(kind, id).map(|tokens| Cell::text(tokens.len())).unwrap_or_default()
    }
}

#[component]
pub fn Tokens(region: Region) -> impl IntoView {
    let finds =
        |it: &Arc<ListedToken>, search: &Search| search.matches(&[&it.name, &it.accessor, &it.policies.join(" ")]);
    list(
        Managed::Token,
        watch(ListedToken::all(&region)),
        finds,
        |it| it.accessor.clone(),
        move || token_columns(&region),
    )
}

pub fn token_columns(region: &Region) -> Vec<Column<Arc<ListedToken>>> {
    type Row = Arc<ListedToken>;
    let own = Access::get().token;
    let roles = watch(Role::all(region));
    let now = ticking();
    let region = StoredValue::new(region.clone());
    let link = move |kind, id: &Text, name: &str| link(&region.get_value(), kind, id, name);
    let name = move |it: &Row| {
        link(Managed::Token, &it.accessor, &it.name)
            + Cell::tag(Tone::Busy, "yours").when(own.get().is_some_and(|own| own.accessor == it.accessor))
    };
    let expiry = move |it: &Row| match it.expiration_time {
        end if end.millis().is_none() => Cell::muted("never"),
        end if end < now.get() => Cell::badge(&(Tone::Quiet, "expired")),
        end => Cell::time(end),
    };
    let role = move |id: &Text| {
        link(
            Managed::Role,
            id,
            &roles
                .get()
                .unwrap_or_default()
                .iter()
                .find(|it| it.id == *id)
                .map(|it| it.name.clone())
                .unwrap_or_default(),
        )
    };
    vec![
        Column::new("Name", name).sorted("name", |it| SortKey::text(&it.name)),
        Column::new("Type", |it: &Row| Cell::text(&it.kind) + Cell::tag(Tone::Quiet, "global").when(it.global))
            .sorted("type", |it| SortKey::text(&it.kind))
            .width(160)
            .roomy(),
        Column::new("Roles", move |it: &Row| it.roles.iter().map(|it| role(&it.id)).collect()).secondary(),
        Column::new("Policies", move |it: &Row| {
            it.policies.iter().map(|name| link(Managed::Policy, name, name)).collect()
        })
        .secondary(),
        Column::new("Created", |it: &Row| Cell::time(it.create_time))
            .sorted("createTime", |it| SortKey::time(it.create_time))
            .width(100)
            .minor(),
        Column::new("Expires", expiry).sorted("expirationTime", |it| SortKey::time(it.expiration_time)).width(100),
    ]
}

#[component]
pub fn Roles(region: Region) -> impl IntoView {
    type Row = Arc<Role>;
    let all = watch(Role::all(&region));
    let assignees = Assignees::watch(&region);
    let region = StoredValue::new(region);
    let columns = move || {
        vec![
            Column::new("Name", move |it: &Row| link(&region.get_value(), Managed::Role, &it.id, &it.name))
                .sorted("name", |it| SortKey::text(&it.name)),
            Column::new("Description", |it: &Row| Cell::muted(&it.description)).secondary(),
            Column::new("Policies", move |it: &Row| {
                it.policies.iter().map(|it| link(&region.get_value(), Managed::Policy, &it.name, &it.name)).collect()
            })
            .roomy(),
            Column::new("Tokens", move |it: &Row| assignees.count(Managed::Role, &it.id)).number(80),
        ]
    };
    list(Managed::Role, all, |it, search| search.matches(&[&it.name, &it.description]), |it| it.id.clone(), columns)
}

#[component]
pub fn Policies(region: Region) -> impl IntoView {
    type Row = Arc<Policy>;
    let all = watch(Policy::all(&region));
    let assignees = Assignees::watch(&region);
    let region = StoredValue::new(region);
    let columns = move || {
        vec![
            Column::new("Name", move |it: &Row| link(&region.get_value(), Managed::Policy, &it.name, &it.name))
                .sorted("name", |it| SortKey::text(&it.name)),
            Column::new("Description", |it: &Row| Cell::muted(&it.description)).roomy(),
            Column::new("Attached to", move |it: &Row| attachment(&region.get_value(), it)).read_for_saving(),
            Column::new("Roles", move |it: &Row| assignees.roles_with(&region.get_value(), &it.name)).secondary(),
            Column::new("Tokens", move |it: &Row| assignees.count(Managed::Policy, &it.name)).number(80),
        ]
    };
    list(Managed::Policy, all, |it, search| search.matches(&[&it.name, &it.description]), |it| it.name.clone(), columns)
}

#[component]
pub fn Namespaces(region: Region) -> impl IntoView {
    type Row = Arc<Namespace>;
    let all = watch(api::namespaces(&region));
    let region = StoredValue::new(region);
    let columns = move || {
        vec![
            Column::new("Name", move |it: &Row| link(&region.get_value(), Managed::Namespace, &it.name, &it.name))
                .sorted("name", |it| SortKey::text(&it.name)),
            Column::new("Description", |it: &Row| Cell::muted(&it.description)).roomy(),
            Column::new("Jobs", move |it: &Row| {
                Cell::link_to(
                    Route::Jobs(region.get_value()).href_having(&[("namespace", &it.name)]),
                    "Show jobs",
                    "muted",
                )
            })
            .width(100),
        ]
    };
    list(
        Managed::Namespace,
        all,
        |it, search| search.matches(&[&it.name, &it.description]),
        |it| it.name.clone(),
        columns,
    )
}

fn list<T: Clone + PartialEq + Send + Sync + 'static>(
    kind: Managed,
    all: Watched<Rows<T>>,
    finds: fn(&T, &Search) -> bool,
    key: fn(&T) -> Text,
    columns: impl Fn() -> Vec<Column<T>> + Send + 'static,
) -> AnyView {
    let table = move |rows: Signal<Rows<T>>| {
        let filters = Filters::new(kind.noun(), finds, Vec::new());
        let shown = filters.apply(rows);
        let empty = filters.empty(move || rows.read().is_empty(), "None yet", "The button above makes one.");
        view! {
            {filters.toolbar(rows, shown)}
            <Table
                label=super::overview::title(kind)
                rows=shown
                key
                columns=columns()
                order=Order::ascending("name")
                empty
            />
        }
    };
    view! { <Live of=all what=format!("the {}", kind.plural()) needs=NEEDS children=table /> }.into_any()
}
