//! What clients have room for, and what takes it.

use std::sync::Arc;

use serde::Deserialize;

use super::api::{list, path};
use super::json::{nullable, record};
use super::resources::{Allocated, Capacity};
use super::shared::shared;
use super::{AllocationKey, ClientStatus, DesiredStatus, JobKey, Map, NodeKey, Region, Resources};
use crate::sync::{Query, Rows};
use crate::text::Text;

/// What a client offers to allocations.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct NodeCapacity {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    id: Text,
    #[serde(deserialize_with = "nullable")]
    node_resources: Capacity,
    #[serde(deserialize_with = "nullable")]
    reserved_resources: Capacity,
    modify_index: u64,
}
record!(NodeCapacity, "node", id);

impl NodeCapacity {
    pub fn capacity(&self) -> Resources {
        self.node_resources.less(&self.reserved_resources)
    }

    pub fn disk_mb(&self) -> u64 {
        self.node_resources.disk_less(&self.reserved_resources)
    }
}

/// An allocation that holds resources: whose it is, where, and how much.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Placement {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    #[serde(deserialize_with = "shared")]
    pub namespace: Text,
    #[serde(rename = "JobID", deserialize_with = "shared")]
    pub job_id: Text,
    #[serde(rename = "TaskGroup", deserialize_with = "shared")]
    pub group: Text,
    #[serde(rename = "NodeID", deserialize_with = "shared")]
    pub node_id: Text,
    #[serde(rename = "ClientStatus")]
    pub status: ClientStatus,
    pub(super) desired_status: DesiredStatus,
    #[serde(rename = "AllocatedResources", deserialize_with = "share")]
    pub share: Share,
    modify_index: u64,
}
record!(Placement, "allocation", id);

/// What an allocation has of its client.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub resources: Resources,
    pub disk_mb: u64,
    pub ports: Box<[u16]>,
}

impl Placement {
    pub fn allocation_key(&self) -> AllocationKey {
        AllocationKey { region: self.region.clone(), id: self.id.clone() }
    }

    pub fn job(&self) -> JobKey {
        JobKey { region: self.region.clone(), namespace: self.namespace.clone(), id: self.job_id.clone() }
    }

    pub fn node(&self) -> NodeKey {
        NodeKey { region: self.region.clone(), id: self.node_id.clone() }
    }

    pub fn is_of(&self, job: &JobKey) -> bool {
        (&self.job_id, &self.namespace) == (&job.id, &job.namespace)
    }

    /// Whether both are of one group of one job.
    pub fn is_sibling_of(&self, other: &Self) -> bool {
        (&self.group, &self.job_id, &self.namespace) == (&other.group, &other.job_id, &other.namespace)
    }
}

fn share<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Share, D::Error> {
    let allocated: Allocated = nullable(from)?;
    let ports = allocated.shared.ports.iter().filter_map(|port| port.value.try_into().ok()).collect();
    Ok(Share { resources: allocated.total(), disk_mb: allocated.shared.disk_mb, ports })
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct NodePool {
    #[serde(skip)]
    region: Region,
    pub name: Text,
    pub description: Text,
    #[serde(deserialize_with = "nullable")]
    pub meta: Map<Text>,
    modify_index: u64,
}
record!(NodePool, "node pool", name);

impl NodePool {
    pub fn all(region: &Region) -> Query<Rows<Arc<Self>>> {
        list(path("node/pools", region, &[]), region)
    }
}
