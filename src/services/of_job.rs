use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{CheckFilter, Declaration, Registration};
use outrider_core::sync::Rows;
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};

use super::cells;
use super::instances::Instances;
use crate::live::{Watched, watch, watch_if};
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Cell, Column, Empty, Live, Order, SortKey, Table};

/// The instances that one block has under one name.
#[derive(Clone, PartialEq)]
struct Row {
    name: Text,
    /// `None` if only an earlier version has the block.
    declaration: Option<Declaration>,
    instances: Vec<Arc<Registration>>,
}

impl Row {
    fn is_nomads(&self) -> bool {
        self.declaration.as_ref().is_none_or(|it| it.service.is_nomads())
    }

    fn level(&self) -> &'static str {
        self.declaration.as_ref().map_or("", |it| if it.task.is_some() { "task" } else { "group" })
    }

    fn owner(&self) -> String {
        let Some(Declaration { group, task, .. }) = &self.declaration else { return "an earlier version".into() };
        task.as_ref().map_or_else(|| group.to_string(), |task| format!("{group} / {task}"))
    }

    fn port(&self) -> &str {
        self.declaration.as_ref().map_or("", |it| &it.service.port_label)
    }

    /// The parameters that tell it from the others of its name.
    fn params(&self) -> [(&'static str, String); 2] {
        let block = self.declaration.as_ref().map_or("earlier".into(), |Declaration { group, task, .. }| {
            format!("{group}/{}:{}", task.as_deref().unwrap_or_default(), self.port())
        });
        [("level", self.level().into()), ("block", block)]
    }

    fn tags(&self) -> Vec<Text> {
        let declared = self.declaration.iter().filter(|_| self.instances.is_empty()).flat_map(|it| &it.service.tags);
        let mut seen = BTreeSet::new();
        self.instances.iter().flat_map(|it| &it.tags).chain(declared).filter(|tag| seen.insert(*tag)).cloned().collect()
    }
}

#[derive(Clone, Copy)]
struct Services {
    declared: Memo<Vec<Declaration>>,
    registered: Watched<Rows<Arc<Registration>>>,
    rows: Memo<Rows<Row>>,
}

impl Services {
    fn watch(job: Signal<FullJob>) -> Self {
        let registered = watch(Registration::of_job(&job.get_untracked().job_key()));
        let declared = memo(move |_| Declaration::all_in(&job.read().detail.groups));
        let takes_groups = memo(move |_| {
            let declared = declared.read();
            let is_ambiguous = |it: &Arc<Registration>| {
                declared.iter().filter(|block| block.fits(it)).map(|it| &it.group).collect::<BTreeSet<_>>().len() > 1
            };
            registered.get().unwrap_or_default().iter().any(is_ambiguous)
        });
        let allocations = watch_if(move || takes_groups.get().then(|| api::allocations_of(&job.get_untracked())));
        let rows = memo(move |_| {
            let allocations = allocations.so_far().unwrap_or_default();
            let groups = allocations.iter().map(|it| (&*it.id, &*it.group)).collect();
            rows(&declared.read(), &registered.get().unwrap_or_default(), &groups)
        });
        Self { declared, registered, rows }
    }
}

#[component]
pub fn JobServices(job: Signal<FullJob>) -> impl IntoView {
    let key = StoredValue::new(job.get_untracked().job_key());
    let consul = cells::consul_url();
    let Services { registered, rows, .. } = Services::watch(job);
    let name = move |row: &Row| {
        if !row.is_nomads() {
            return Cell::outside(&consul.read(), &row.name);
        }
        let is_alike =
            |other: &&Row| other.name == row.name && (other.level() == row.level() || row.level().is_empty());
        let params = row.params();
        let needed = if rows.read().iter().filter(is_alike).count() > 1 { 2 } else { 1 };
        let params: Vec<_> = params.iter().take(needed).map(|(name, value)| (*name, &**value)).collect();
        Cell::link_to(
            Route::Job(key.get_value(), JobTab::Service(row.name.clone())).href_having(&params),
            &row.name,
            "",
        )
    };
    let provider = move |row: &Row| {
        row.declaration.as_ref().map_or(Cell::text("Nomad"), |it| cells::provider(&it.service, consul))
    };
    let columns = move || {
        vec![
            Column::new("Name", name).sorted("name", |row| SortKey::text(&row.name)),
            Column::new("Provider", provider).width(90).roomy(),
            Column::new("Declared by", |row: &Row| Cell::muted(row.level()) + Cell::text(row.owner()))
                .sorted("level", |row| SortKey::text(row.level()))
                .secondary(),
            Column::new("Port", |row: &Row| Cell::code(row.port())).width(110).secondary(),
            Column::new("Tags", |row: &Row| cells::tags(&row.tags())).secondary(),
            Column::new("Instances", |row: &Row| Cell::text(row.instances.len()).when(row.is_nomads()))
                .sorted("numAllocs", |row| SortKey::number(row.instances.len()))
                .number(100),
        ]
    };
    let empty = || view! { <Empty title="No services">"A group or a task declares one with a "<code>"service"</code>" block."</Empty> };
    view! {
        <Live of=registered what="this job's services" needs="read-job" let:_registered>
            <Table
                label="Services"
                rows
                key=|row| format!("{} {} {}", row.owner(), row.name, row.port()).into()
                columns=columns()
                order=Order::ascending("name")
                empty
            />
        </Live>
    }
}

/// `groups` has the group of an allocation, by its ID.
fn rows(declared: &[Declaration], registered: &[Arc<Registration>], groups: &BTreeMap<&str, &str>) -> Rows<Row> {
    let mut rows = Vec::<Row>::new();
    for instance in registered {
        let declaration = Declaration::behind(instance, declared, groups.get(&*instance.allocation().id).copied());
        match rows.iter_mut().find(|row| row.name == instance.service && row.declaration.as_ref() == declaration) {
            Some(row) => row.instances.push(instance.clone()),
            None => {
                let name = instance.service.clone();
                let instances = vec![instance.clone()];
                rows.push(Row { name, declaration: declaration.cloned(), instances });
            }
        }
    }
    let is_idle = |block: &&Declaration| rows.iter().all(|row| row.declaration.as_ref() != Some(block));
    let idle = |block: &Declaration| Row {
        name: block.service.name.clone(),
        declaration: Some(block.clone()),
        instances: Vec::new(),
    };
    rows.iter().cloned().chain(declared.iter().filter(is_idle).map(idle)).collect()
}

/// The instances of one name, or of those of its blocks that the URL names.
#[component]
pub fn JobService(job: Signal<FullJob>, name: Text) -> impl IntoView {
    let Services { declared, registered, rows } = Services::watch(job);
    let title = name.clone();
    let wanted = Router::get().select(|params| ["level", "block"].map(|name| params.get(name).to_owned()));
    let instances = memo(move |_| {
        let is_wanted = |row: &&Row| {
            row.name == name
                && row.params().iter().zip(wanted.get()).all(|((_, own), wanted)| wanted.is_empty() || *own == wanted)
        };
        rows.read().iter().filter(is_wanted).flat_map(|row| row.instances.clone()).collect::<Rows<_>>()
    });
    let checks_of = Callback::new(move |it: Arc<Registration>| {
        CheckFilter::of(&it, &registered.get().unwrap_or_default(), &declared.read())
    });
    view! {
        <h2 class="subtitle">{title}</h2>
        <Live of=registered what="this job's services" needs="read-job" let:_registered>
            <Instances rows=instances.into() checks_of names_jobs=false />
        </Live>
    }
}
