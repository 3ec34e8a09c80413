//! The services of all jobs.

use std::time::Duration;

use leptos::prelude::*;
use outrider_core::nomad::{ListedService, Region, Registration};
use outrider_core::sync::Rows;
use outrider_core::text::{Search, Text};
use outrider_core::urls::Page;

use super::cells;
use crate::live::watch;
use crate::ui::{
    Binding, Cell, Choice, Column, Crumb, Facet, Filters, Live, Order, PageHeader, SortKey, Table, fix_trail,
};

/// The list has no addresses, so each row in view reads its own.
const ADDRESSES_EVERY: Duration = Duration::from_secs(3);
const ADDRESSES_IN_A_ROW: usize = 2;

#[component]
pub fn ServicesPage(region: Region) -> impl IntoView {
    let services = watch(ListedService::all(&region));
    fix_trail(vec![Crumb::page("Services", &region, Page::Services)]);
    let rows = Signal::derive(move || services.get().map(|all| Rows::clone(&all)).unwrap_or_default());
    let finds = |it: &ListedService, search: &Search| search.matches(&[&it.name, &it.namespace, &it.tags.join(" ")]);
    let facets = vec![
        Facet::new("Namespace", Binding::namespace(), |it: &ListedService| vec![Choice::name(&it.namespace)]),
        Facet::new("Tag", Binding::list("tag"), |it: &ListedService| {
            it.tags.iter().map(|tag| Choice::name(tag)).collect()
        }),
    ];
    let filters = Filters::new("service", finds, facets);
    let shown = filters.apply(rows);
    let advice =
        "A service is listed while it runs, if its provider is “nomad”. Consul's services are known only to Consul.";
    let empty = filters.empty(move || rows.read().is_empty(), "No services", advice);
    view! {
        <PageHeader title="Services" />
        <Live of=services what="the services" needs="read-job" let:_services>
            {filters.toolbar(rows, shown)}
            <Table
                label="Services"
                rows=shown
                key=|it| format!("{} {}", it.name, it.namespace).into()
                columns=columns(region.clone())
                order=Order::ascending("name")
                empty=empty.clone()
            />
        </Live>
    }
}

fn columns(region: Region) -> Vec<Column<ListedService>> {
    let own = region.clone();
    let name =
        move |it: &ListedService| Cell::link(Page::Service(it.name.clone(), it.namespace.clone()).at(&own), &it.name);
    let addresses = move |it: &ListedService| {
        let path = Registration::of_service(&region, &it.namespace, &it.name).resource().path().to_string();
        Cell::polled(path, ADDRESSES_EVERY, Text::default(), |body, _| {
            let all = Registration::many(body, &Region::default())?;
            let more = all.len().saturating_sub(ADDRESSES_IN_A_ROW);
            let first: Cell = all.iter().take(ADDRESSES_IN_A_ROW).map(|it| Cell::address(&it.address())).collect();
            let whole = all.iter().map(Registration::address).collect::<Vec<_>>().join(" ");
            Ok((first + Cell::muted(format!("+{more}")).when(more > 0)).saved_as(whole))
        })
    };
    vec![
        Column::new("Name", name).sorted("name", |it| SortKey::text(&it.name)).width(220),
        Column::new("Namespace", |it: &ListedService| Cell::muted(&it.namespace))
            .sorted("namespace", |it| SortKey::text(&it.namespace))
            .width(120)
            .roomy(),
        Column::new("Addresses", addresses).wrapping().read_for_saving(),
        Column::new("Tags", |it: &ListedService| cells::tags(&it.tags)).secondary(),
    ]
}
