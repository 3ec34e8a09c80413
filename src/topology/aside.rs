//! What is chosen in the picture; or, while nothing is, the sums.

use std::sync::Arc;

use icondata_lu::LuX;
use leptos::prelude::*;
use outrider_core::health::{Host, Totals};
use outrider_core::nomad::{Placement, Resources};
use outrider_core::sync::Rows;
use outrider_core::text::short_id;
use outrider_core::urls::{JobTab, Route};

use super::selection::Selection;
use crate::reactive::memo;
use crate::ui::{Cell, Facts, IconButton, Meter, keyed, switch, units};

/// The longest list of allocations. The client's page and the job's have them all.
const MOST_LISTED: usize = 100;

type Hosts = Signal<Rows<Arc<Host>>>;

#[component]
pub fn Aside(all: Hosts, shown: Hosts, selection: Selection, is_counted: Memo<bool>) -> impl IntoView {
    let kind = move || (selection.host.read().is_some(), selection.placement.read().is_some());
    let content = switch(kind, move |kind| match kind {
        (false, _) => view! { <Sums shown is_counted /> }.into_any(),
        (true, false) => view! { <Client selection is_counted /> }.into_any(),
        (true, true) => view! { <Allocation all selection /> }.into_any(),
    });
    let title = memo(move |_| match (selection.host.get(), selection.placement.get()) {
        (_, Some(placement)) => format!("Allocation {}", short_id(&placement.id)),
        (Some(host), _) => host.node.name.to_string(),
        _ => if shown.read().len() == all.read().len() { "All clients" } else { "The clients shown" }.into(),
    });
    let is_chosen = move || selection.host_id.read().is_some();
    view! {
        <aside class="card stack" class:chosen=is_chosen aria-label="Selection">
            <div class="section-header">
                <h2>{title}</h2>
                <span hidden=move || !is_chosen()>
                    <IconButton icon=LuX label="Clear the selection" press=move || selection.choose("", "") />
                </span>
            </div>
            {content}
        </aside>
    }
}

#[component]
fn Sums(shown: Hosts, is_counted: Memo<bool>) -> impl IntoView {
    let totals = memo(move |_| Totals::of(&shown.read()));
    let facts = move || {
        let roomiest = shown
            .read()
            .iter()
            .max_by_key(|host| host.room().memory_mb)
            .filter(|host| host.room().memory_mb > 0)
            .cloned();
        let most = roomiest.map(|host| {
            Cell::text(units::resources(host.room())) + Cell::link(Route::Client(host.node.node_key()), &host.node.name)
        });
        let totals = totals.get();
        let is_counted = is_counted.get();
        vec![
            ("Clients", Cell::text(units::grouped(totals.clients as u64))),
            ("Allocations", Cell::text(units::grouped(totals.allocations as u64)).when(is_counted)),
            ("Free on eligible clients", Cell::text(units::resources(totals.room)).when(is_counted)),
            ("Most memory free on one", most.unwrap_or_default().when(is_counted)),
        ]
    };
    view! {
        <Facts facts />
        {meters(Signal::derive(move || (totals.get().reserved, totals.get().capacity)), is_counted)}
        <p class="muted">
            "These are the reservations of the allocations that your token may read. Choose a client, or an allocation in its bars."
        </p>
    }
}

#[component]
fn Client(selection: Selection, is_counted: Memo<bool>) -> impl IntoView {
    let facts = move || {
        let Some(host) = selection.host.get() else { return Vec::new() };
        vec![
            ("Client", Cell::id_link(Route::Client(host.node.node_key()), &host.node.id)),
            ("Status", Cell::badge(&*host.node)),
            ("Datacenter", Cell::text(&host.node.datacenter)),
            ("Node pool", Cell::text(&host.node.pool)),
            ("Class", Cell::text(&host.node.class)),
            ("Address", Cell::code(&host.node.address)),
        ]
    };
    let placements = move || {
        selection
            .host
            .get()
            .iter()
            .flat_map(|host| &host.placements)
            .map(|it| (it.clone(), format!("{} / {}", it.job_id, it.group)))
            .collect()
    };
    view! {
        <Facts facts />
        {meters(
            Signal::derive(move || selection.host.get().map(|it| (it.reserved, it.capacity)).unwrap_or_default()),
            is_counted,
        )}
        {choices("allocation", Signal::derive(placements), selection)}
    }
}

#[component]
fn Allocation(all: Hosts, selection: Selection) -> impl IntoView {
    let facts = move || {
        let Some((host, it)) = selection.host.get().zip(selection.placement.get()) else { return Vec::new() };
        vec![
            ("Allocation", Cell::id_link(Route::Allocation(it.allocation_key()), &it.id)),
            ("Status", Cell::badge(&it.status)),
            ("Job", Cell::link(Route::Job(it.job(), JobTab::Overview), &it.job_id)),
            ("Group", Cell::link(Route::Job(it.job(), JobTab::Group(it.group.clone())), &it.group)),
            ("Namespace", Cell::text(&it.namespace)),
            ("Client", Cell::link(Route::Client(it.node()), &host.node.name)),
            ("Reserved", Cell::text(units::allocated(it.share.resources))),
        ]
    };
    let siblings = memo(move |_| {
        let all = all.get();
        let Some(chosen) = selection.placement.get() else { return Vec::new() };
        let placed = all.iter().flat_map(|host| host.placements.iter().map(move |it| (it, &host.node.name)));
        placed.filter(|(it, _)| it.is_sibling_of(&chosen)).map(|(it, name)| (it.clone(), name.to_string())).collect()
    });
    view! {
        <Facts facts />
        {choices("allocation of this group", siblings.into(), selection)}
    }
}

fn meters(amounts: Signal<(Resources, Resources)>, is_counted: Memo<bool>) -> AnyView {
    let of = move |part: fn(Resources) -> u64| Signal::derive(move || (part(amounts.get().0), part(amounts.get().1)));
    view! {
        <div class="meters" hidden=move || !is_counted.get()>
            <Meter label="CPU" amounts=of(|it| it.cpu_mhz) unit=units::mhz />
            <Meter label="Memory" amounts=of(|it| it.memory_mb) unit=units::memory />
        </div>
    }
    .into_any()
}

/// Allocations to choose from, each with its words. It is the keyboard's way to them.
fn choices(what: &'static str, all: Signal<Vec<(Arc<Placement>, String)>>, selection: Selection) -> AnyView {
    let choice = move |entry: Signal<(Arc<Placement>, String)>| {
        let (own, words) = entry.get_untracked();
        let id = own.id.clone();
        let short = short_id(&own.id).to_owned();
        let is_chosen = move || selection.placement.read().as_ref().is_some_and(|it| it.id == id).to_string();
        view! {
            <button class="plain" aria-pressed=is_chosen on:click=move |_| selection.choose(&own.node_id, &own.id)>
                <code>{short}</code>
                <span>{words}</span>
            </button>
        }
        .into_any()
    };
    let heading = move || match all.read().len() {
        count @ ..=MOST_LISTED => what.replacen("allocation", &units::count(count, "allocation"), 1),
        count => what.replacen("allocation", &format!("{MOST_LISTED} of {}", units::count(count, "allocation")), 1),
    };
    view! {
        <strong>{heading}</strong>
        <div class="choices">
            {keyed(move || all.get().into_iter().take(MOST_LISTED).collect(), |(it, _)| it.id.clone(), choice)}
        </div>
    }
    .into_any()
}
