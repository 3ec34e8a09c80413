//! A job's short form, and its summary.

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::json::{Decode, nullable, words};
use super::shared::shared;
use super::{JobKey, Map, Region, Time};
use crate::sync::{Key, Record};
use crate::text::Text;

words! {
    /// Which scheduler runs a job.
    JobType { Service = "service", Batch = "batch", System = "system", Sysbatch = "sysbatch" }
}

impl JobType {
    /// Whether its allocations are meant to end.
    pub fn finishes(&self) -> bool {
        matches!(self, Self::Batch | Self::Sysbatch)
    }

    /// Whether it runs once on each suitable client, whatever its groups' counts.
    pub fn is_per_client(&self) -> bool {
        matches!(self, Self::System | Self::Sysbatch)
    }
}

words! {
    /// Nomad's own, coarse status of a job. [`Health`](crate::health::Health) says more.
    JobStatus { Pending = "pending", Running = "running", Dead = "dead" }
}

/// What every answer about a job says.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Job {
    #[serde(skip)]
    pub region: Region,
    #[serde(deserialize_with = "shared")]
    pub namespace: Text,
    #[serde(rename = "ID")]
    pub id: Text,
    pub name: Text,
    #[serde(rename = "ParentID", deserialize_with = "shared")]
    parent_id: Text,
    #[serde(rename = "Type")]
    pub kind: JobType,
    pub status: JobStatus,
    pub stop: bool,
    pub priority: i64,
    #[serde(deserialize_with = "shared")]
    pub node_pool: Text,
    #[serde(deserialize_with = "nullable")]
    pub datacenters: Vec<Text>,
    #[serde(deserialize_with = "is_set")]
    pub periodic: bool,
    #[serde(rename = "ParameterizedJob", deserialize_with = "is_set")]
    pub parameterized: bool,
    dispatched: bool,
    pub submit_time: Time,
    pub(crate) create_index: u64,
    /// When its definition last changed.
    pub job_modify_index: u64,
    pub modify_index: u64,
}

impl Job {
    pub fn job_key(&self) -> JobKey {
        JobKey { region: self.region.clone(), namespace: self.namespace.clone(), id: self.id.clone() }
    }

    /// The periodic or parameterized job that launched it.
    pub fn parent(&self) -> Option<JobKey> {
        (!self.parent_id.is_empty()).then(|| self.job_key().sibling(&self.parent_id))
    }

    /// Whether it launches other jobs, and has no allocations of its own.
    pub fn launches(&self) -> bool {
        self.periodic || self.parameterized
    }

    /// Its type, as an operator thinks of it.
    pub fn display_type(&self) -> &str {
        match (self.parameterized, self.periodic) {
            (true, _) => "parameterized",
            (_, true) => "periodic",
            _ => self.kind.word(),
        }
    }
}

impl Record for Job {
    fn key(&self) -> Key {
        self.job_key().untyped()
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

impl Decode for Job {
    fn finish(&mut self, region: &Region) {
        self.region = region.clone();
        // A dispatched child keeps its parent's block in the full form, and not in the list's.
        self.parameterized &= !std::mem::take(&mut self.dispatched);
    }
}

/// A block is a boolean in the list, and an object or `null` in the full form.
fn is_set<'de, D: Deserializer<'de>>(from: D) -> Result<bool, D::Error> {
    struct IsSet;

    impl<'de> Visitor<'de> for IsSet {
        type Value = bool;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("a boolean or an object")
        }

        fn visit_unit<E>(self) -> Result<bool, E> {
            Ok(false)
        }

        fn visit_bool<E>(self, set: bool) -> Result<bool, E> {
            Ok(set)
        }

        fn visit_map<A: MapAccess<'de>>(self, block: A) -> Result<bool, A::Error> {
            IgnoredAny.visit_map(block).map(|_| true)
        }
    }

    from.deserialize_any(IsSet)
}

/// Nomad's running counts of a job's allocations and children.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct JobSummary {
    #[serde(skip)]
    pub(super) region: Region,
    pub(super) namespace: Text,
    #[serde(rename = "JobID")]
    pub(super) id: Text,
    #[serde(rename = "Summary", deserialize_with = "nullable")]
    pub groups: Map<GroupSummary>,
    #[serde(deserialize_with = "nullable")]
    pub(crate) children: Children,
    modify_index: u64,
}

/// One group's counts. Those of ended allocations never fall, and a miscount on the server can make any negative.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct GroupSummary {
    pub queued: i64,
    pub starting: i64,
    pub running: i64,
    pub complete: i64,
    pub failed: i64,
    pub lost: i64,
    pub unknown: i64,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(crate) struct Children {
    pub pending: i64,
    pub running: i64,
    pub dead: i64,
}

impl Record for JobSummary {
    fn key(&self) -> Key {
        self.region.key("job", &self.namespace, &self.id)
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

impl Decode for JobSummary {
    fn finish(&mut self, region: &Region) {
        self.region = region.clone();
    }
}
