//! A job in a list.

use std::sync::Arc;

use outrider_core::health::{Health, JobHealth, RowHealth, Tally};
use outrider_core::nomad::Job;
use outrider_core::nomad::api::MANY_ALLOCATIONS;
use outrider_core::params::Params;
use outrider_core::text::{Search, Text};
use outrider_core::urls::{JobTab, Route};

use super::health::counting;
use crate::ui::{Binding, Cell, Choice, Column, Facet, MOST_META_COLUMNS, SortKey, Tone};

#[derive(Clone, PartialEq)]
pub struct JobRow {
    pub job: Arc<Job>,
    /// `None` while it is yet to be read.
    job_health: Option<JobHealth>,
    is_pack: bool,
    /// How many it has had, by its summary.
    pub allocations: u32,
    /// The values of the meta keys that are columns.
    pub meta: Vec<Option<Text>>,
}

impl JobRow {
    pub fn new(RowHealth { job, job_health, is_pack }: &RowHealth) -> Self {
        let allocations = Tally::of_history(&job.detail).total();
        Self {
            job: job.short.clone(),
            job_health: job_health.clone(),
            is_pack: *is_pack,
            allocations,
            meta: Vec::new(),
        }
    }

    pub fn key(&self) -> Text {
        format!("{} {}", self.job.id, self.job.namespace).into()
    }

    pub fn is_found(&self, search: &Search) -> bool {
        match self.meta.is_empty() {
            true => search.matches(&[&self.job.name, &self.job.id]),
            false => search.matches(
                &[&self.job.name, &self.job.id]
                    .into_iter()
                    .chain(self.meta.iter().flatten())
                    .map(|it| &**it)
                    .collect::<Vec<_>>(),
            ),
        }
    }

    fn health(&self) -> Option<&str> {
        self.job_health.as_ref().map(|job_health| job_health.health.word())
    }
}

pub fn name_column() -> Column<JobRow> {
    let name = |JobRow { job, is_pack, allocations, .. }: &JobRow| {
        let name = if job.name.is_empty() { &job.id } else { &job.name };
        // The class lets `prefetch` ask for its allocations beside the job.
        let href = Route::Job(job.job_key(), JobTab::Overview).href();
        let cell = Cell::link_to(
            href,
            name,
            if !job.launches() && *allocations <= MANY_ALLOCATIONS { "few-allocations" } else { "" },
        ) + Cell::muted(&job.id).when(job.id != *name)
            + Cell::tag(Tone::Quiet, "pack").when(*is_pack)
            + Cell::tag(Tone::Warning, "no page").when(job.job_key().unaddressable().is_some());
        cell.saved_as(if job.id == *name { name.to_string() } else { format!("{name} ({})", job.id) })
    };
    Column::new("Name", name).sorted("name", |row| SortKey::text(&row.job.name))
}

pub fn status_column() -> Column<JobRow> {
    Column::new("Status", |row: &JobRow| row.job_health.as_ref().map(|it| Cell::badge(&it.health)).unwrap_or_default())
        .sorted("status", |row| SortKey::rank(Health::WORDS, row.health().unwrap_or_default()))
        .width(140)
}

pub fn allocations_column() -> Column<JobRow> {
    let bar =
        |row: &JobRow| row.job_health.as_ref().map(|it| Cell::bar(it.tally, counting(&row.job))).unwrap_or_default();
    Column::new("Allocations", bar)
        .sorted("allocations", |row| SortKey::number(row.job_health.as_ref().map_or(0, |it| it.tally.running)))
        .width(210)
}

pub fn submitted_column() -> Column<JobRow> {
    Column::new("Submitted", |row: &JobRow| Cell::time(row.job.submit_time))
        .sorted("submitTime", |row| SortKey::time(row.job.submit_time))
        .width(108)
}

pub fn meta_columns(keys: Vec<String>) -> Vec<Column<JobRow>> {
    fn by<const AT: usize>(row: &JobRow) -> SortKey {
        SortKey::text(row.meta.get(AT).and_then(Option::as_deref).unwrap_or_default())
    }
    type By = fn(&JobRow) -> SortKey;
    let orders: [(_, By); MOST_META_COLUMNS] =
        [("meta1", by::<0>), ("meta2", by::<1>), ("meta3", by::<2>), ("meta4", by::<3>)];
    let column = |(at, (key, (name, order))): (usize, (String, _))| {
        let cell = move |row: &JobRow| row.meta.get(at).and_then(Option::as_ref).map(Cell::text).unwrap_or_default();
        Column::new(format!("meta.{key}"), cell).sorted(name, order).width(120)
    };
    keys.into_iter().zip(orders).enumerate().map(column).collect()
}

pub fn status_facet() -> Facet<JobRow> {
    Facet::new("Status", Binding::list("status"), |row: &JobRow| {
        row.job_health.iter().flat_map(|it| it.health.filter_words()).map(Choice::word).collect()
    })
}

/// Whether the list is filtered or sorted by what only a judged job has.
pub fn is_by_health(params: &Params) -> bool {
    !params.list("status").is_empty() || ["status", "allocations"].contains(&params.get("sort"))
}
