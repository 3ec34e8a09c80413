//! The endpoints that the fake agent has, and the real query for each.

use outrider_core::health::job_tallies;
use outrider_core::nomad::{AllocationKey, JobKey, NodeKey, Region, api};
use outrider_core::sync::{Clock, Content, Engine, Record, Resource, Transport};

/// Records, reduced to their numbers and the indexes of their last changes, in order.
pub type Contents = Content<Vec<(u32, u64)>>;

/// Something to watch. Jobs and allocations have numbers for IDs, and there is one client.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Jobs,
    Tallies,
    Job(u32),
    Summary(u32),
    JobAllocations(u32),
    Allocation(u32),
    NodeAllocations,
}

impl Target {
    /// The target that a request is for.
    pub fn of(path: &str) -> Option<Self> {
        let endpoint = path.split('?').next().unwrap();
        Some(match *endpoint.split('/').collect::<Vec<_>>() {
            ["jobs"] => Self::Jobs,
            ["jobs", "statuses"] => Self::Tallies,
            ["job", id] => Self::Job(number(id)),
            ["job", id, "summary"] => Self::Summary(number(id)),
            ["job", id, "allocations"] => Self::JobAllocations(number(id)),
            ["allocation", id] => Self::Allocation(number(id)),
            ["node", _, "allocations"] => Self::NodeAllocations,
            _ => return None,
        })
    }

    pub fn shows_jobs(self) -> bool {
        matches!(self, Self::Jobs | Self::Tallies | Self::Job(_) | Self::Summary(_))
    }

    pub fn resource(self) -> Resource {
        match self {
            Self::Jobs => api::jobs(&Region::default(), "", false).resource().clone(),
            Self::Tallies => job_tallies(&Region::default()).resource().clone(),
            Self::Job(id) => api::job(&job(id)).resource().clone(),
            Self::Summary(id) => api::job_summary(&job(id)).resource().clone(),
            Self::JobAllocations(id) => api::job_allocations(&job(id)).resource().clone(),
            Self::Allocation(id) => api::allocation(&allocation(id)).resource().clone(),
            Self::NodeAllocations => api::node_allocations(&node()).resource().clone(),
        }
    }

    /// Of a thing in two forms, the older counts, except that a listed job changes with its summary.
    pub fn read(self, engine: &Engine<impl Clock, impl Transport>) -> Contents {
        let region = Region::default();
        match self {
            Self::Jobs => rows(engine.read(&api::jobs(&region, "", false)), |jobs| {
                jobs.so_far().iter().map(|job| row(&*job.short).max(row(&*job.detail))).collect()
            }),
            Self::Tallies => {
                rows(engine.read(&job_tallies(&region)), |all| all.so_far().iter().map(|t| row(&**t)).collect())
            }
            Self::Job(id) => {
                rows(engine.read(&api::job(&job(id))), |job| vec![row(&*job.short).min(row(&*job.detail))])
            }
            Self::Summary(id) => rows(engine.read(&api::job_summary(&job(id))), |summary| vec![row(&*summary)]),
            Self::JobAllocations(id) => rows(engine.read(&api::job_allocations(&job(id))), |all| {
                all.so_far().iter().map(|one| row(&**one)).collect()
            }),
            Self::Allocation(id) => rows(engine.read(&api::allocation(&allocation(id))), |one| {
                vec![row(&*one.short).min(row(&*one.detail))]
            }),
            Self::NodeAllocations => rows(engine.read(&api::node_allocations(&node())), |all| {
                all.iter().map(|one| row(&*one.short).min(row(&*one.detail))).collect()
            }),
        }
    }
}

fn job(id: u32) -> JobKey {
    JobKey { region: Region::default(), namespace: "default".into(), id: id.to_string().into() }
}

fn allocation(id: u32) -> AllocationKey {
    AllocationKey { region: Region::default(), id: id.to_string().into() }
}

fn node() -> NodeKey {
    NodeKey { region: Region::default(), id: "client".into() }
}

fn number(id: &str) -> u32 {
    id.parse().unwrap()
}

fn row(record: &impl Record) -> (u32, u64) {
    (number(&record.key().id), record.modify_index())
}

fn rows<T>(content: Content<T>, reduce: impl Fn(T) -> Vec<(u32, u64)>) -> Contents {
    match content {
        Content::Unknown => Content::Unknown,
        Content::Missing => Content::Missing,
        Content::Found(value) => {
            let mut rows = reduce(value);
            rows.sort_unstable();
            Content::Found(rows)
        }
    }
}
