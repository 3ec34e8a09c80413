//! A client node.

use serde::Deserialize;

use super::json::{self, Decode, nullable, record, words};
use super::resources::Capacity;
use super::shared::shared;
use super::{Allocation, DeviceGroup, Map, NodeKey, Region, Reservation, Resources, Span, Time};
use crate::sync::{Both, Key, Record};
use crate::text::Text;

words! {
    /// What the servers know of a client's heartbeat.
    NodeStatus { Initializing = "initializing", Ready = "ready", Down = "down", Disconnected = "disconnected" }
}

/// What every answer about a client says.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Node {
    #[serde(skip)]
    pub region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    pub name: Text,
    pub address: Text,
    #[serde(deserialize_with = "shared")]
    pub datacenter: Text,
    #[serde(rename = "NodeClass", deserialize_with = "shared")]
    pub class: Text,
    #[serde(rename = "NodePool", deserialize_with = "shared")]
    pub pool: Text,
    #[serde(deserialize_with = "shared")]
    pub version: Text,
    pub status: NodeStatus,
    #[serde(deserialize_with = "shared")]
    scheduling_eligibility: Text,
    #[serde(rename = "Drain")]
    pub draining: bool,
    #[serde(deserialize_with = "nullable")]
    pub drivers: Map<Driver>,
    #[serde(deserialize_with = "nullable")]
    pub host_volumes: Map<HostVolume>,
    pub modify_index: u64,
    /// Where the full form has the address.
    #[serde(rename = "HTTPAddr")]
    http_address: Option<Text>,
    /// Where the full form has the version.
    attributes: Option<VersionAttribute>,
}

#[derive(Debug, PartialEq, Eq, Deserialize)]
struct VersionAttribute {
    #[serde(rename = "nomad.version")]
    version: Option<Text>,
}

impl Node {
    pub fn node_key(&self) -> NodeKey {
        NodeKey { region: self.region.clone(), id: self.id.clone() }
    }

    /// Whether the scheduler may place more on it.
    pub fn is_eligible(&self) -> bool {
        &*self.scheduling_eligibility != "ineligible"
    }

    /// Whether the scheduler looks at it at all.
    pub fn takes_work(&self) -> bool {
        self.status == NodeStatus::Ready && self.is_eligible() && !self.draining
    }

    /// The one word that matters most of its status, its drain and its eligibility.
    pub fn composite_status(&self) -> &str {
        match self.status {
            NodeStatus::Down => self.status.word(),
            _ if self.draining => "draining",
            _ if !self.is_eligible() => "ineligible",
            _ => self.status.word(),
        }
    }

    /// The drivers that it has and that don't work.
    pub fn unhealthy_drivers(&self) -> impl Iterator<Item = &Text> {
        self.drivers.iter().filter(|(_, driver)| driver.detected && !driver.healthy).map(|(name, _)| name)
    }
}

impl Record for Node {
    fn key(&self) -> Key {
        self.node_key().untyped()
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

impl Decode for Node {
    fn finish(&mut self, region: &Region) {
        self.region = region.clone();
        if let Some((host, _port)) = self.http_address.take().as_deref().and_then(|address| address.rsplit_once(':')) {
            self.address = host.trim_matches(['[', ']']).into();
        }
        if let Some(version) = self.attributes.take().and_then(|attributes| attributes.version) {
            self.version = version;
        }
    }
}

/// A task driver on a client.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Driver {
    pub detected: bool,
    pub healthy: bool,
    #[serde(deserialize_with = "shared")]
    pub health_description: Text,
    pub update_time: Time,
}

/// A directory that a client offers to jobs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct HostVolume {
    pub path: Text,
    pub read_only: bool,
}

/// What only a client's own URL says.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct NodeDetail {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    id: Text,
    #[serde(rename = "HTTPAddr")]
    pub http_address: Text,
    #[serde(deserialize_with = "nullable")]
    pub attributes: Map<Text>,
    #[serde(deserialize_with = "nullable")]
    pub meta: Map<Text>,
    /// Oldest first.
    #[serde(deserialize_with = "nullable")]
    pub events: Vec<NodeEvent>,
    #[serde(rename = "DrainStrategy")]
    pub drain: Option<Drain>,
    #[serde(deserialize_with = "nullable")]
    pub last_drain: LastDrain,
    #[serde(deserialize_with = "nullable")]
    node_resources: Capacity,
    #[serde(deserialize_with = "nullable")]
    reserved_resources: Capacity,
    modify_index: u64,
}

impl NodeDetail {
    /// Reads the meta in a client's own answer.
    pub fn meta_in(body: &[u8]) -> Result<Map<Text>, String> {
        json::parse::<Self>(body).map(|node| node.meta)
    }

    pub fn devices(&self) -> &[DeviceGroup] {
        &self.node_resources.devices
    }

    /// All that the machine has.
    pub fn resources(&self) -> Resources {
        self.node_resources.resources()
    }

    /// What allocations may take: all that it has, less what it keeps for itself.
    pub fn capacity(&self) -> Resources {
        self.node_resources.less(&self.reserved_resources)
    }
}

record!(NodeDetail, "node", id);

/// Something that happened to a client.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct NodeEvent {
    pub subsystem: Text,
    pub message: Text,
    #[serde(rename = "Timestamp")]
    pub time: Time,
}

/// A drain that is under way.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Drain {
    pub started_at: Time,
    /// 0 for none, and below 0 to stop everything at once.
    pub deadline: Span,
    /// When what is left will be stopped, if ever.
    pub force_deadline: Time,
    pub ignore_system_jobs: bool,
}

impl Drain {
    /// How many of a client's `allocations` have ended since it began, and how many it has to end in all.
    pub fn progress(&self, allocations: &[Both<Allocation, Reservation>]) -> (u64, u64) {
        let concerned = || allocations.iter().filter(|it| !(self.ignore_system_jobs && it.detail.is_of_system_job()));
        let ended = concerned().filter(|it| !it.status.is_active() && it.modify_time >= self.started_at).count();
        (ended as u64, (ended + concerned().filter(|it| it.status.is_active()).count()) as u64)
    }
}

/// How the latest drain has gone. It is empty for a client that has had none.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct LastDrain {
    /// `draining`, `complete` or `canceled`.
    pub status: Text,
    pub updated_at: Time,
}
