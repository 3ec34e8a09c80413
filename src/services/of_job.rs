use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::api::FullJob;
use outrider_core::nomad::{Registration, Service};
use outrider_core::sync::List;
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};

use super::cells;
use super::instances::Instances;
use crate::live::watch;
use crate::ui::{Cell, Column, Empty, Live, Order, SortKey, Table};

#[derive(PartialEq)]
struct Row {
    service: Service,
    /// `group` or `task`, and which.
    level: &'static str,
    owner: String,
    instances: usize,
}

#[component]
pub fn JobServices(job: Signal<FullJob>) -> impl IntoView {
    let (key, consul) = (StoredValue::new(job.get_untracked().job_key()), cells::consul_url());
    let registered = watch(Registration::of_job(&key.get_value()));
    let rows = Memo::new(move |_| rows(&job.get(), &registered.get().unwrap_or_default()));
    let name = move |Row { service, level, .. }: &Row| match service.is_nomads() {
        true => Cell::link_to(
            Route::Job(key.get_value(), JobTab::Service(service.name.clone())).href_having(&[("level", level)]),
            &service.name,
            "",
        ),
        false => Cell::outside(&consul.read(), &service.name),
    };
    let columns = move || {
        vec![
            Column::new("Name", name).sorted("name", |row| SortKey::text(&row.service.name)),
            Column::new("Provider", move |row: &Row| cells::provider(&row.service, consul)).width(90).roomy(),
            Column::new("Declared by", |row: &Row| Cell::muted(row.level) + Cell::text(&row.owner))
                .sorted("level", |row| SortKey::text(row.level))
                .secondary(),
            Column::new("Tags", |row: &Row| cells::tags(&row.service.tags)).secondary(),
            Column::new("Instances", |row: &Row| Cell::text(row.instances).when(row.service.is_nomads()))
                .sorted("numAllocs", |row| SortKey::number(row.instances))
                .number(100),
        ]
    };
    let empty = || view! { <Empty title="No services">"A group or a task declares one with a "<code>"service"</code>" block."</Empty> };
    view! {
        <Live of=registered what="this job's services" needs="read-job" let:_registered>
            <Table label="Services" rows key=|row| format!("{} {} {}", row.owner, row.service.name, row.service.port_label).into() columns=columns() order=Order::ascending("name") empty />
        </Live>
    }
}

fn rows(job: &FullJob, registered: &[Arc<Registration>]) -> List<Row> {
    let row = |service: Service, level, owner| Row {
        instances: registered.iter().filter(|it| it.service == service.name).count(),
        service,
        level,
        owner,
    };
    let mut rows = Vec::new();
    for group in &job.detail.groups {
        rows.extend(group.all_services().map(|(task, service)| match task {
            None => row(service.clone(), "group", group.name.to_string()),
            Some(task) => row(service.clone(), "task", format!("{} / {task}", group.name)),
        }));
    }
    // A name with `${…}` in it is filled in on the client, and an earlier version may still run.
    for other in registered {
        if rows.iter().all(|row| row.service.name != other.service) {
            let service = Service {
                name: other.service.clone(),
                provider: "nomad".into(),
                tags: other.tags.clone(),
                ..Service::default()
            };
            rows.push(row(service, "", String::new()));
        }
    }
    rows.into()
}

/// The instances of one service.
#[component]
pub fn JobService(job: Signal<FullJob>, name: Text) -> impl IntoView {
    let (registered, title) = (watch(Registration::of_job(&job.get_untracked().job_key())), name.clone());
    let rows = Memo::new(move |_| {
        registered.get().unwrap_or_default().iter().filter(|it| it.service == name).cloned().collect::<List<_>>()
    });
    view! {
        <h2 class="subtitle">{title}</h2>
        <Live of=registered what="this job's services" needs="read-job" let:_registered>
            <Instances rows=rows.into() names_jobs=false />
        </Live>
    }
}
