//! Volumes and CSI plugins.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::api::{list, path};
use super::json::{self, Decode, nullable, record};
use super::singleton::whole_by;
use super::{Allocation, Map, Region, Singleton, Time};
use crate::params::escape;
use crate::sync::{Content, Millis, Query, Rows};
use crate::text::Text;

/// A detail's index doesn't follow the allocations in it, so it is read at this interval.
const DETAIL_POLL: Millis = 2_000;

/// A dynamic host volume. Nomad has them from 1.10.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct DynamicVolume {
    #[serde(rename = "ID")]
    pub id: Text,
    pub name: Text,
    pub namespace: Text,
    #[serde(rename = "NodeID")]
    pub node_id: Text,
    pub node_pool: Text,
    #[serde(rename = "PluginID")]
    pub plugin: Text,
    pub state: Text,
    pub capacity_bytes: u64,
    pub host_path: Text,
    #[serde(deserialize_with = "nullable")]
    pub requested_capabilities: Vec<Capability>,
    pub create_time: Time,
    pub modify_time: Time,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Capability {
    pub access_mode: Text,
    pub attachment_mode: Text,
}

impl DynamicVolume {
    /// It is missing on an older agent, which answers with no body.
    pub fn all(region: &Region, namespace: &str) -> Query<Arc<Singleton<Content<Rows<Self>>>>> {
        whole_by(path("volumes", region, &[("type", "host"), ("namespace", namespace)]), |body| {
            match body.trim_ascii() {
                b"" => Ok(Content::Missing),
                body => json::or_none(body).map(|all: Vec<_>| Content::Found(all.into())),
            }
        })
    }

    pub fn one(region: &Region, namespace: &str, id: &str) -> Query<Arc<Singleton<Used<Self>>>> {
        used(path(&format!("volume/host/{}", escape(id)), region, &[("namespace", namespace)]), region).optional()
    }
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct CsiVolume {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    pub name: Text,
    pub namespace: Text,
    #[serde(rename = "ExternalID")]
    pub external_id: Text,
    #[serde(rename = "PluginID")]
    pub plugin: Text,
    pub provider: Text,
    pub schedulable: bool,
    pub access_mode: Text,
    pub attachment_mode: Text,
    pub capacity: u64,
    #[serde(flatten)]
    pub health: CsiHealth,
    /// Only a list has these counts.
    pub current_readers: u64,
    pub current_writers: u64,
    /// Only a detail has these, by the allocation's ID.
    #[serde(deserialize_with = "names")]
    pub write_allocs: Vec<Text>,
    modify_index: u64,
}
record!(CsiVolume, "volume", namespace, id);

impl CsiVolume {
    pub fn all(region: &Region, namespace: &str) -> Query<Rows<Arc<Self>>> {
        // A volume's health is its plugin's, which has an index of its own.
        list(path("volumes", region, &[("type", "csi"), ("namespace", namespace)]), region).polled(DETAIL_POLL)
    }

    pub fn one(region: &Region, namespace: &str, id: &str) -> Query<Arc<Singleton<Used<Self>>>> {
        used(path(&format!("volume/csi/{}", escape(id)), region, &[("namespace", namespace)]), region)
    }
}

/// How many of a plugin's controllers and nodes are well, and how many there should be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct CsiHealth {
    pub controller_required: bool,
    pub controllers_healthy: u32,
    pub controllers_expected: u32,
    pub nodes_healthy: u32,
    pub nodes_expected: u32,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct CsiPlugin {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    pub provider: Text,
    pub version: Text,
    #[serde(flatten)]
    pub health: CsiHealth,
    /// Only a detail has these, by the client's ID.
    #[serde(deserialize_with = "nullable")]
    pub controllers: Map<CsiInstance>,
    #[serde(deserialize_with = "nullable")]
    pub nodes: Map<CsiInstance>,
    modify_index: u64,
}
record!(CsiPlugin, "plugin", id);

/// A plugin's controller or node on one client.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct CsiInstance {
    #[serde(rename = "AllocID")]
    pub allocation: Text,
    pub healthy: bool,
    pub health_description: Text,
    pub update_time: Time,
}

impl CsiPlugin {
    pub fn all(region: &Region) -> Query<Rows<Arc<Self>>> {
        list(path("plugins", region, &[("type", "csi")]), region).polled(DETAIL_POLL)
    }

    pub fn one(region: &Region, id: &str) -> Query<Arc<Singleton<Used<Self>>>> {
        used(path(&format!("plugin/csi/{}", escape(id)), region, &[]), region)
    }
}

/// A thing, with the allocations that its answer lists.
#[derive(Debug, PartialEq, Eq)]
pub struct Used<T> {
    pub thing: T,
    pub allocations: Rows<Arc<Allocation>>,
}

fn used<T: DeserializeOwned + Eq + Send + Sync + 'static>(
    path: String,
    region: &Region,
) -> Query<Arc<Singleton<Used<T>>>> {
    #[derive(Deserialize)]
    struct Users {
        #[serde(rename = "Allocations", default, deserialize_with = "nullable")]
        all: Vec<Allocation>,
    }

    let region = region.clone();
    let decode = move |body: &[u8]| {
        let mut allocations = json::parse::<Users>(body)?.all;
        allocations.iter_mut().for_each(|allocation| allocation.finish(&region));
        Ok(Used { thing: json::parse(body)?, allocations: allocations.into_iter().map(Arc::new).collect() })
    };
    whole_by(path, decode).polled(DETAIL_POLL)
}

fn names<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Vec<Text>, D::Error> {
    nullable(from).map(|all: Map<IgnoredAny>| all.into_keys().collect())
}
