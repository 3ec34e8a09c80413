use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::api::FullAllocation;
use outrider_core::nomad::{Check, CheckFilter, Declaration, Registration, Service, Time};
use outrider_core::sync::Rows;
use outrider_core::text::Text;

use super::cells::{self, CHECK_EVERY};
use crate::live::{Watched, poll, watch};
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Cell, CellView, Column, Empty, Facts, Live, Section, SidePanel, Table, keyed, switch};

/// Holds `<group or task>-<service>`, and `-<port>` too for a second one of that name.
const PARAM: &str = "service";

#[derive(Clone, PartialEq)]
struct Row {
    /// What the URL calls it.
    id: String,
    owner: Text,
    service: Service,
    /// These three are as it is registered with Nomad, if it is.
    name: Text,
    address: String,
    tags: Vec<Text>,
    checks: CheckFilter,
}

#[component]
pub fn AllocationServices(allocation: Signal<FullAllocation>) -> impl IntoView {
    let has_checks = move || {
        allocation.read().status.is_active() && rows(&allocation.get(), &[]).iter().any(|row| row.service.is_nomads())
    };
    switch(has_checks, move |has_checks| {
        let checks =
            has_checks.then(|| poll(Check::path_of(&allocation.get().allocation_key()), CHECK_EVERY, Check::many));
        let registered = has_checks.then(|| watch(Registration::of_allocation(&allocation.get())));
        view! { <Services allocation registered checks /> }.into_any()
    })
}

#[component]
fn Services(
    allocation: Signal<FullAllocation>,
    registered: Option<Watched<Rows<Arc<Registration>>>>,
    checks: Option<Watched<Rows<Check>>>,
) -> impl IntoView {
    let router = Router::get();
    let consul = cells::consul_url();
    let results = move || checks.and_then(Watched::get);
    let rows = memo(move |_| rows(&allocation.get(), &registered.and_then(Watched::get).unwrap_or_default()));
    let health = move |row: &Row| {
        results().filter(|_| row.service.is_nomads()).map(|all| cells::health(&all, &row.checks)).unwrap_or_default()
    };
    let columns = vec![
        Column::new("Name", move |row: &Row| Cell::link_to(router.href_with(PARAM, &row.id), &row.name, "")),
        Column::new("Checks", health).width(150),
        Column::new("Address", |row: &Row| Cell::code(&row.address)).roomy(),
        Column::new("Provider", move |row: &Row| cells::provider(&row.service, consul)).width(90).secondary(),
        Column::new("Tags", |row: &Row| cells::tags(&row.tags)).secondary(),
    ];
    let named = router.param(PARAM);
    let panel = move |row: Option<Row>| {
        let Some(row) = row else { return ().into_any() };
        let name = row.name.clone();
        let checks = checks.filter(|_| row.service.is_nomads());
        let facts = vec![
            ("Declared by", Cell::text(&row.owner)),
            ("Provider", cells::provider(&row.service, consul)),
            ("Address", Cell::code(&row.address)),
            ("Tags", cells::tags(&row.tags)),
        ];
        let body = match checks {
            Some(checks) => view! { <Checks checks filter=row.checks.clone() /> }.into_any(),
            None if row.service.is_nomads() => {
                view! { <Empty title="No checks run">"The allocation has ended."</Empty> }.into_any()
            }
            None => {
                view! { <Empty title="Consul has its checks">"Nomad doesn't know their results."</Empty> }.into_any()
            }
        };
        let heading = move || {
            view! {
                <h2>{name}</h2>
                <CellView cell=move || health(&row) />
            }
        };
        view! {
            <SidePanel label="Service" param=PARAM heading>
                <Facts facts />
                {body}
            </SidePanel>
        }
        .into_any()
    };
    view! {
        <Section title="Services">
            {registered
                .map(|all| {
                    view! { <Live of=all what="the registrations" needs="read-job" is_aside=true children=|_| () /> }
                })}
            {checks
                .map(|checks| {
                    view! { <Live of=checks what="the checks" needs="read-job" is_aside=true children=|_| () /> }
                })} <Table label="Services" rows key=|row| row.id.as_str().into() columns />
        </Section>
        {switch(move || rows.read().iter().find(|row| row.id == *named.read()).cloned(), panel)}
    }
}

#[component]
fn Checks(checks: Watched<Rows<Check>>, filter: CheckFilter) -> impl IntoView {
    let own = memo(move |_| {
        checks.get().unwrap_or_default().iter().filter(|it| filter.admits(it)).cloned().collect::<Vec<_>>()
    });
    let card = |check: Signal<Check>| {
        let head = move || {
            check.with(|it| {
                Cell::badge(&cells::result(it)) + Cell::time(Time::from_millis(it.timestamp.saturating_mul(1_000)))
            })
        };
        view! {
            <div class="card flush">
                <header>
                    <strong>{move || check.get().name}</strong>
                    <span class="end">
                        <CellView cell=head />
                    </span>
                </header>
                <pre class="diff rules">{move || check.get().output}</pre>
            </div>
        }
        .into_any()
    };
    view! {
        <Live of=checks what="the checks" needs="read-job" let:_checks>
            <Show when=move || own.read().is_empty()>
                <Empty title="No checks">"A service declares one with a "<code>"check"</code>" block."</Empty>
            </Show>
            {keyed(move || own.get(), |check| check.id.clone(), card)}
        </Live>
    }
}

fn rows(allocation: &FullAllocation, registered: &[Arc<Registration>]) -> Rows<Row> {
    let declared = Declaration::all_in(allocation.detail.group());
    let mut rows = Vec::<Row>::new();
    for block in &declared {
        let service = block.service.clone();
        let owner = block.task.as_ref().unwrap_or(&block.group).clone();
        let mut own: Vec<_> =
            registered.iter().filter(|it| Declaration::behind(it, &declared, None) == Some(block)).map(Some).collect();
        // Of two blocks whose names are variables alone, the first has the registrations of both.
        own.extend((!registered.iter().any(|it| block.fits(it))).then_some(None));
        for registration in own {
            let name = registration.map_or(&service.name, |it| &it.service).clone();
            let declared_address =
                || service.address_among(allocation.detail.ports()).unwrap_or(service.port_label.to_string());
            let mut id = format!("{owner}-{name}");
            while rows.iter().any(|row| row.id == id) {
                id = format!("{id}-{}", service.port_label);
            }
            rows.push(Row {
                id,
                owner: owner.clone(),
                address: registration.map_or_else(declared_address, |it| it.address()),
                tags: registration.map_or(&service.tags, |it| &it.tags).clone(),
                checks: block.checks(&name),
                service: service.clone(),
                name,
            });
        }
    }
    rows.into()
}
