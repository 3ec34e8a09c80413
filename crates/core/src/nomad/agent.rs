//! The servers, the regions, and the agent that answers. None of their endpoints blocks.

use std::sync::Arc;

use serde::Deserialize;

use super::api::path;
use super::json::nullable;
use super::singleton::singleton;
use super::{Map, Region, Singleton};
use crate::sync::{Millis, Query};
use crate::text::Text;

const MEMBERS_POLL: Millis = 2_000;
/// For what changes only when an agent is restarted or a region joins.
const SETTINGS_POLL: Millis = 60_000;

/// The servers of all regions, as the agent's gossip knows them.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Members {
    #[serde(deserialize_with = "nullable")]
    pub members: Vec<Member>,
    /// That of the server that has answered.
    pub server_region: Text,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Member {
    /// `<node name>.<region>`.
    pub name: Text,
    #[serde(rename = "Addr")]
    pub address: Text,
    /// For gossip.
    pub port: u16,
    /// `alive`, `leaving`, `left` or `failed`.
    pub status: Text,
    #[serde(deserialize_with = "nullable")]
    pub tags: Map<Text>,
}

impl Member {
    pub fn all(region: &Region) -> Query<Arc<Singleton<Members>>> {
        singleton(path("agent/members", region, &[])).polled(MEMBERS_POLL)
    }

    /// The RPC address of a region's leader. A region that is cut off leaves the rest of a page live.
    pub fn leader_path(region: &Region) -> String {
        path("status/leader", region, &[])
    }

    /// Empty if it has none of that name.
    pub fn tag(&self, name: &str) -> &str {
        self.tags.get(name).map_or("", |value| value)
    }

    /// As Raft names it, which gossip may not: the two can be advertised on different addresses.
    pub fn rpc_address(&self) -> String {
        host_and_port(&self.address, self.tag("port"))
    }

    pub fn is_at(&self, address: &str) -> bool {
        address == self.rpc_address() || address == host_and_port(self.tag("rpc_addr"), self.tag("port"))
    }
}

pub(super) fn host_and_port(host: &str, port: impl std::fmt::Display) -> String {
    if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") }
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Raft {
    #[serde(deserialize_with = "nullable")]
    pub servers: Vec<Peer>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Peer {
    #[serde(rename = "ID")]
    pub id: Text,
    pub node: Text,
    pub address: Text,
    pub leader: bool,
    pub voter: bool,
}

impl Raft {
    /// Any server answers, since the peers matter most when there is no leader.
    pub fn of(region: &Region) -> Query<Arc<Singleton<Self>>> {
        singleton(path("operator/raft/configuration", region, &[("stale", "true")])).polled(MEMBERS_POLL)
    }
}

/// What the agent that answers says of itself.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
pub struct Agent {
    #[serde(deserialize_with = "nullable")]
    config: Config,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Config {
    region: Text,
    #[serde(rename = "UI", deserialize_with = "nullable")]
    ui: Ui,
    #[serde(deserialize_with = "nullable")]
    version: Fields,
    #[serde(deserialize_with = "nullable")]
    advertise_addrs: Fields,
    #[serde(rename = "TLSConfig", deserialize_with = "nullable")]
    tls: Fields,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Ui {
    #[serde(deserialize_with = "nullable")]
    label: Fields,
    #[serde(deserialize_with = "nullable")]
    consul: Fields,
    #[serde(deserialize_with = "nullable")]
    vault: Fields,
}

/// The fields of several small blocks, in one type. Each type adds to every first visit.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Fields {
    text: Text,
    background_color: Text,
    text_color: Text,
    #[serde(rename = "BaseUIURL")]
    url: Text,
    version: Text,
    #[serde(rename = "HTTP")]
    http: Text,
    #[serde(rename = "EnableHTTP")]
    is_enabled: bool,
}

impl Agent {
    pub fn own() -> Query<Arc<Singleton<Self>>> {
        singleton("agent/self".into()).polled(SETTINGS_POLL)
    }

    pub fn regions() -> Query<Arc<Singleton<Vec<Text>>>> {
        singleton("regions".into()).polled(SETTINGS_POLL)
    }

    pub fn region(&self) -> &Text {
        &self.config.region
    }

    pub fn version(&self) -> &Text {
        &self.config.version.version
    }

    /// The text of the operator's label, its colour, and the colour behind it.
    pub fn label(&self) -> Option<[Text; 3]> {
        let Fields { text, text_color, background_color, .. } = &self.config.ui.label;
        (!text.is_empty()).then(|| [text, text_color, background_color].map(Text::clone))
    }

    pub fn consul_url(&self) -> Option<&str> {
        web_address(&self.config.ui.consul.url)
    }

    pub fn vault_url(&self) -> Option<&str> {
        web_address(&self.config.ui.vault.url)
    }

    /// Where the agent says that its own UI is.
    pub fn stock_ui(&self) -> Option<String> {
        let (host, scheme) =
            (&self.config.advertise_addrs.http, if self.config.tls.is_enabled { "https" } else { "http" });
        (!host.is_empty()).then(|| format!("{scheme}://{host}/ui"))
    }
}

/// `url`, if it is safe to link to: one such as `javascript:…` would run.
pub fn web_address(url: &str) -> Option<&str> {
    let (scheme, _) = url.split_once("://")?;
    (scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https")).then_some(url)
}
