//! The lists under test: what each shows, and what it ought to.

use std::collections::BTreeMap;

use outrider_core::health::job_tallies;
use outrider_core::nomad::{JobKey, Region, api};
use outrider_core::sync::{Content, Engine, List, Query, Record, Resource};

use crate::cluster::Cluster;
use crate::window::{Time, Wires};

/// A list, and what it shows of each row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Allocations,
    Placements,
    Nodes,
    Jobs,
    Tallies,
    AllAllocations,
}

pub type Contents = BTreeMap<u32, String>;

impl Target {
    pub const ALL: [Self; 6] =
        [Self::Allocations, Self::Placements, Self::Nodes, Self::Jobs, Self::Tallies, Self::AllAllocations];

    pub fn resource(self) -> Resource {
        let region = Region::default();
        match self {
            Self::Allocations => api::allocations_where(&job(), "").resource().clone(),
            Self::AllAllocations => api::all_allocations(&region, "").resource().clone(),
            Self::Placements => api::placements(&region, "").resource().clone(),
            Self::Nodes => api::nodes(&region, "").resource().clone(),
            Self::Jobs => api::jobs(&region, "", false).resource().clone(),
            Self::Tallies => job_tallies(&region).resource().clone(),
        }
    }

    /// With whether that is all of it.
    pub fn shown(self, engine: &Engine<Time, Wires>) -> Option<(Contents, bool)> {
        fn rows<P>(
            engine: &Engine<Time, Wires>,
            query: Query<List<P>>,
            row: fn(&P) -> (&str, String),
        ) -> Option<(Contents, bool)> {
            let Content::Found(all) = engine.read(&query) else { return None };
            let rows = all.so_far().iter().map(row).map(|(id, words)| (id.parse().unwrap(), words));
            Some((rows.collect(), all.whole().is_some()))
        }
        let region = Region::default();
        match self {
            Self::Allocations => rows(engine, api::allocations_where(&job(), ""), |it| {
                (&it.id, format!("{} {} {}", it.status.word(), it.job_version, it.modify_index))
            }),
            Self::Placements => {
                rows(engine, api::placements(&region, ""), |it| (&it.id, it.modify_index().to_string()))
            }
            Self::AllAllocations => {
                rows(engine, api::all_allocations(&region, ""), |it| (&it.id, it.modify_index.to_string()))
            }
            Self::Nodes => rows(engine, api::nodes(&region, ""), |it| (&it.id, it.modify_index.to_string())),
            Self::Jobs => rows(engine, api::jobs(&region, "", false), |it| (&it.short.id, it.modify_index.to_string())),
            Self::Tallies => rows(engine, job_tallies(&region), |it| {
                (&it.job.id, format!("{:?}", [it.tally.pending, it.tally.running, it.tally.failed]))
            }),
        }
    }

    pub fn truth(self, cluster: &Cluster) -> Contents {
        let indexed = |(id, index): (&u32, &u64)| (*id, index.to_string());
        let all = || cluster.allocations.iter().filter(|(_, it)| cluster.may_read(it.job));
        let jobs = || cluster.jobs.iter().filter(|(id, _)| cluster.may_read(**id));
        let count = |job, status| all().filter(|(_, it)| (it.job, it.status) == (job, status)).count();
        match self {
            Self::Allocations => (all().filter(|(_, it)| it.job == 1))
                .map(|(id, it)| (*id, format!("{} {} {}", it.status, it.version, it.modified)))
                .collect(),
            Self::Placements => {
                all().filter(|(_, it)| it.status != "failed").map(|(id, it)| (*id, it.modified.to_string())).collect()
            }
            Self::AllAllocations => all().map(|(id, it)| (*id, it.modified.to_string())).collect(),
            Self::Nodes => cluster.nodes.iter().map(indexed).collect(),
            Self::Jobs => jobs().map(indexed).collect(),
            Self::Tallies => jobs()
                .map(|(&job, _)| {
                    (job, format!("{:?}", ["pending", "running", "failed"].map(|status| count(job, status))))
                })
                .collect(),
        }
    }
}

fn job() -> JobKey {
    JobKey { region: Region::default(), namespace: "default".into(), id: "1".into() }
}
