use leptos::prelude::*;
use outrider_core::nomad::api::FullAllocation;
use outrider_core::nomad::{Check, Service, Time};
use outrider_core::sync::List;
use outrider_core::text::Text;

use super::cells::{self, CHECK_EVERY};
use crate::live::{Watched, poll};
use crate::router::Router;
use crate::ui::{Cell, CellView, Column, Empty, Facts, Live, Section, SidePanel, Table, keyed, switch};

/// Holds `<group or task>-<service>`.
const PARAM: &str = "service";

#[derive(Clone, PartialEq)]
struct Row {
    /// What the URL calls it.
    id: String,
    owner: Text,
    service: Service,
    address: String,
}

#[component]
pub fn AllocationServices(allocation: Signal<FullAllocation>) -> impl IntoView {
    let has_checks = move || {
        allocation.read().status.is_active() && rows(&allocation.get(), &[]).iter().any(|row| row.service.is_nomads())
    };
    switch(has_checks, move |has_checks| {
        let checks =
            has_checks.then(|| poll(Check::path_of(&allocation.get().allocation_key()), CHECK_EVERY, Check::many));
        view! { <Services allocation checks /> }.into_any()
    })
}

#[component]
fn Services(allocation: Signal<FullAllocation>, checks: Option<Watched<List<Check>>>) -> impl IntoView {
    let (router, consul) = (Router::get(), cells::consul_url());
    let results = move || checks.and_then(Watched::get);
    let rows = Memo::new(move |_| rows(&allocation.get(), &results().unwrap_or_default()));
    let health = move |row: &Row| {
        results()
            .filter(|_| row.service.is_nomads())
            .map(|all| cells::health(&all, &row.service.name))
            .unwrap_or_default()
    };
    let columns = vec![
        Column::new("Name", move |row: &Row| Cell::link_to(router.href_with(PARAM, &row.id), &row.service.name, "")),
        Column::new("Checks", health).width(150),
        Column::new("Address", |row: &Row| Cell::code(&row.address)).roomy(),
        Column::new("Provider", move |row: &Row| cells::provider(&row.service, consul)).width(90).secondary(),
        Column::new("Tags", |row: &Row| cells::tags(&row.service.tags)).secondary(),
    ];
    let named = router.param(PARAM);
    let panel = move |row: Option<Row>| {
        let Some(row) = row else { return ().into_any() };
        let (name, checks) = (row.service.name.clone(), checks.filter(|_| row.service.is_nomads()));
        let facts = vec![
            ("Declared by", Cell::text(&row.owner)),
            ("Provider", cells::provider(&row.service, consul)),
            ("Address", Cell::code(&row.address)),
            ("Tags", cells::tags(&row.service.tags)),
        ];
        let body = match checks {
            Some(checks) => view! { <Checks checks service=name.clone() /> }.into_any(),
            None if row.service.is_nomads() => {
                view! { <Empty title="No checks run">"The allocation has ended."</Empty> }.into_any()
            }
            None => {
                view! { <Empty title="Consul has its checks">"Nomad doesn't know their results."</Empty> }.into_any()
            }
        };
        let heading = move || view! { <h2>{name}</h2><CellView cell=move || health(&row) /> };
        view! { <SidePanel label="Service" param=PARAM heading><Facts facts />{body}</SidePanel> }.into_any()
    };
    view! {
        <Section title="Services">
            {checks.map(|checks| view! { <Live of=checks what="the checks" needs="read-job" is_aside=true children=|_| () /> })}
            <Table label="Services" rows key=|row| format!("{} {}", row.id, row.address).into() columns />
        </Section>
        {switch(move || rows.read().iter().find(|row| row.id == *named.read()).cloned(), panel)}
    }
}

#[component]
fn Checks(checks: Watched<List<Check>>, service: Text) -> impl IntoView {
    let own = Memo::new(move |_| {
        checks.get().unwrap_or_default().iter().filter(|it| it.service == service).cloned().collect::<Vec<_>>()
    });
    let card = |check: Signal<Check>| {
        let head = move || {
            check.with(|it| {
                Cell::badge(&cells::result(it)) + Cell::time(Time::from_millis(it.timestamp.saturating_mul(1_000)))
            })
        };
        view! {
            <div class="card flush">
                <header><strong>{move || check.get().name}</strong><span class="end"><CellView cell=head /></span></header>
                <pre class="diff rules">{move || check.get().output}</pre>
            </div>
        }
        .into_any()
    };
    view! {
        <Live of=checks what="the checks" needs="read-job" let:_checks>
            <Show when=move || own.read().is_empty()><Empty title="No checks">"A service declares one with a "<code>"check"</code>" block."</Empty></Show>
            {keyed(move || own.get(), |check| check.id.clone(), card)}
        </Live>
    }
}

fn rows(allocation: &FullAllocation, checks: &[Check]) -> List<Row> {
    let row = |task: Option<&Text>, service: Service| {
        let owner = task.unwrap_or(&allocation.group).clone();
        let port = allocation.detail.ports().iter().find(|port| port.label == service.port_label);
        let address = port.map_or(service.port_label.to_string(), |port| port.address());
        Row { id: format!("{owner}-{}", service.name), owner, service, address }
    };
    let declared = allocation.detail.group().into_iter().flat_map(|group| group.all_services());
    let mut rows: Vec<_> = declared.map(|(task, service)| row(task, service.clone())).collect();
    // A name with `${…}` in it is filled in on the client.
    for check in checks {
        if rows.iter().all(|row| row.service.name != check.service) {
            let service = Service { name: check.service.clone(), provider: "nomad".into(), ..Service::default() };
            rows.push(row(Some(&check.task).filter(|task| !task.is_empty()), service));
        }
    }
    rows.into()
}
