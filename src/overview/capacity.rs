use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::diagnosis::Cluster;
use outrider_core::health::{Host, Totals};
use outrider_core::nomad::{Map, Region, Resources};
use outrider_core::params::Params;
use outrider_core::text::Text;
use outrider_core::urls::Page;

use crate::reactive::{Show, memo};
use crate::ui::{Meter, Say, keyed, units};

#[derive(Clone, PartialEq)]
struct Pool {
    name: Text,
    totals: Totals,
}

#[component]
pub fn Capacity(region: Region, cluster: Memo<Cluster>) -> impl IntoView {
    let pools = move || {
        let mut pools = Map::<Vec<_>>::new();
        for host in cluster.read().hosts.iter().flat_map(|hosts| hosts.iter()) {
            pools.entry(host.node.pool.clone()).or_default().push(host.clone());
        }
        let pool = |(name, hosts): (Text, Vec<Arc<Host>>)| Pool { name, totals: Totals::of(&hosts) };
        pools.into_iter().map(pool).collect()
    };
    let note = Signal::derive(move || match &*cluster.read() {
        Cluster { hosts: Err(unavailable), .. } => unavailable.sentence("the clients", "node:read"),
        Cluster { hosts: Ok(hosts), .. } if hosts.is_empty() => "The cluster has no client.".into(),
        Cluster { placements: Err(unavailable), .. } => unavailable.sentence("the allocations", "read-job"),
        Cluster { is_limited: true, .. } => "It counts the allocations that your token may read.".into(),
        _ => Default::default(),
    });
    let is_counted = memo(move |_| cluster.read().placements.is_ok());
    let card = move |pool: Signal<Pool>| {
        let name = pool.get_untracked().name;
        let mut params = Params::default();
        params.set_list("nodePool", &[name.to_string()]);
        let of = move |part: fn(Resources) -> u64| {
            Signal::derive(move || pool.with(|it| (part(it.totals.reserved), part(it.totals.capacity))))
        };
        let clients = move || {
            pool.with(|it| {
                format!(
                    "{} of {} usable",
                    units::grouped(it.totals.usable as u64),
                    units::count(it.totals.clients, "client")
                )
            })
        };
        let allocations = move || {
            is_counted.get().then(|| format!(" · {}", units::count(pool.read().totals.allocations, "allocation")))
        };
        view! {
            <article class="card" aria-label=format!("Node pool {name}")>
                <p>
                    <a href=Page::Topology.at(&region).href_with(params)>{name.clone()}</a>
                    <span class="muted">{clients}{allocations}</span>
                </p>
                <Show when=move || is_counted.get()>
                    <Meter label="CPU reserved" amounts=of(|it| it.cpu_mhz) unit=units::mhz />
                    <Meter label="Memory reserved" amounts=of(|it| it.memory_mb) unit=units::memory />
                </Show>
            </article>
        }
        .into_any()
    };
    view! {
        <div class="pools">{keyed(pools, |pool| pool.name.clone(), card)}</div>
        <p class="muted" hidden=move || note.read().0.is_empty()>
            <Say sentence=note />
        </p>
    }
}
