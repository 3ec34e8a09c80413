//! How a system or sysbatch job is doing on each client.

use std::collections::HashMap;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::health::{JobRecords, Presence};
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Node, Time};
use outrider_core::params::Params;
use outrider_core::sync::Rows;
use outrider_core::text::{Search, fits, short_id};
use outrider_core::urls::{JobTab, Route};

use super::health::WatchedHealth;
use crate::live::watch;
use crate::reactive::{Show, memo};
use crate::survey::judging_time;
use crate::ui::{Binding, Cell, Choice, Column, Completeness, Facet, Filters, Live, Order, SortKey, Table, Tone};

#[derive(Clone, PartialEq)]
struct Row {
    node: Arc<Node>,
    presence: Presence,
    allocations: usize,
}

#[component]
pub fn JobClients(job: Signal<FullJob>) -> impl IntoView {
    let key = job.get_untracked().job_key();
    let nodes = watch(api::nodes(&key.region, ""));
    let allocations = watch(api::allocations_of(&job.get_untracked()));
    // A client whose allocation is on a later page would seem to have none.
    let records = WatchedHealth::get().records;
    view! {
        <Completeness of=nodes what="clients" />
        <Completeness of=allocations what="allocations" />
        <Live of=nodes.to_show() what="the clients" needs="node:read" let:nodes>
            <Live of=allocations what="this job's allocations" needs="read-job" let:_allocations>
                <Show when=move || records.read().is_some()>
                    <Clients job nodes records />
                </Show>
            </Live>
        </Live>
    }
}

#[component]
fn Clients(job: Signal<FullJob>, nodes: Signal<Rows<Arc<Node>>>, records: Memo<Option<JobRecords>>) -> impl IntoView {
    let time = judging_time();
    let rows = Signal::from(memo(move |_| {
        records.read().as_ref().map(|it| rows(it, &nodes.read(), time.get())).unwrap_or_default()
    }));
    let facets = vec![
        Facet::new("Status", Binding::list("status"), |row: &Row| {
            vec![Choice::labelled(row.presence.word(), label(&row.presence).1)]
        }),
        Facet::new("Datacenter", Binding::list("dc"), |row: &Row| vec![Choice::name(&row.node.datacenter)]),
        Facet::new("Class", Binding::list("clientclass"), |row: &Row| vec![Choice::name(&row.node.class)]),
    ];
    let filters =
        Filters::new("client", |row: &Row, search: &Search| search.matches(&[&row.node.name, &row.node.id]), facets);
    let shown = filters.apply(rows);
    let key = job.get_untracked().job_key();
    let own = move |row: &Row| {
        let mut params = Params::default();
        params.set_list("client", &[short_id(&row.node.id).into()]);
        Cell::link_to(Route::Job(key.clone(), JobTab::Allocations).href_with(params), &row.allocations.to_string(), "")
            .when(row.allocations > 0)
    };
    let columns = vec![
        Column::new("Client", |row: &Row| Cell::link(Route::Client(row.node.node_key()), &row.node.name))
            .sorted("node.name", |row| SortKey::text(&row.node.name)),
        Column::new("Job status", |row: &Row| Cell::badge(&label(&row.presence)))
            .sorted("jobStatus", |row| SortKey::rank(Presence::WORDS, row.presence.word()))
            .width(150),
        Column::new("Client status", |row: &Row| Cell::badge(&*row.node)).width(150).secondary(),
        Column::new("Datacenter", |row: &Row| Cell::text(&row.node.datacenter)).width(140).secondary(),
        Column::new("Allocations", own).number(104),
    ];
    let empty =
        filters.empty(move || rows.read().is_empty(), "No clients", "None is in the job's datacenters and node pool.");
    view! {
        {filters.toolbar(rows, shown)}
        <Table
            label="Clients"
            rows=shown
            key=|row| row.node.id.clone()
            columns
            order=Order::ascending("node.name").implying_descending()
            empty
        />
    }
}

fn rows(records: &JobRecords, nodes: &[Arc<Node>], now: Time) -> Rows<Row> {
    let job = &records.job;
    let presences = Presence::by_client(records, now);
    let mut counts = HashMap::<&str, usize>::new();
    records.allocations.iter().for_each(|allocation| *counts.entry(&allocation.node_id).or_default() += 1);
    let row = |node: &Arc<Node>| {
        let allocations = counts.get(&*node.id).copied().unwrap_or(0);
        let in_pool = job.node_pool == node.pool || &*job.node_pool == "all";
        let is_candidate = in_pool && job.datacenters.iter().any(|pattern| fits(pattern, &node.datacenter));
        let presence = presences.get(&node.id).cloned().unwrap_or(Presence::NotScheduled);
        (is_candidate || allocations > 0).then(|| Row { node: node.clone(), presence, allocations })
    };
    nodes.iter().filter_map(row).collect()
}

fn label(presence: &Presence) -> (Tone, &str) {
    let tone = match presence {
        Presence::NotScheduled => return (Tone::Quiet, "Not scheduled"),
        Presence::Running => Tone::Good,
        Presence::Starting => Tone::Busy,
        Presence::Complete => Tone::Quiet,
        Presence::Failed | Presence::Lost => Tone::Bad,
        Presence::Queued | Presence::Degraded | Presence::Unknown | Presence::Other(_) => Tone::Warning,
    };
    (tone, presence.word())
}
