//! Policies, roles, other people's tokens, and the ways to sign in.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};

use super::api::{list, path};
use super::json::{self, nullable, record};
use super::singleton::singleton;
use super::{Region, Rules, Singleton, Time};
use crate::params::escape;
use crate::sync::{Millis, Query, Rows};
use crate::text::Text;

/// How often a token's own policies are looked at. Every page does it, so it must not take a connection permit.
const OWN_POLL: Millis = 10_000;

/// What a list says of a policy.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Policy {
    #[serde(skip)]
    region: Region,
    pub name: Text,
    pub description: Text,
    /// The outer `None` is an older Nomad's list, which doesn't tell.
    #[serde(rename = "JobACL", deserialize_with = "present")]
    pub workload: Option<Option<Workload>>,
    pub modify_index: u64,
}
record!(Policy, "policy", name);

fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<Option<T>, D::Error> {
    T::deserialize(from).map(Some)
}

/// The tasks that have a policy by their identity. A part that is empty stands for all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Workload {
    pub namespace: Text,
    #[serde(rename = "JobID")]
    pub job_id: Text,
    pub group: Text,
    pub task: Text,
}

/// What a policy's own URL says.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct PolicyDetail {
    pub name: Text,
    pub description: Text,
    pub rules: Text,
    #[serde(rename = "RulesJSON")]
    pub parsed: Option<Rules>,
    #[serde(rename = "JobACL")]
    pub workload: Option<Workload>,
    pub modify_index: u64,
}

impl PolicyDetail {
    /// Reads the answer at [`Policy::path`].
    pub fn one(body: &[u8]) -> Result<Self, String> {
        json::parse(body)
    }
}

impl Policy {
    /// For a management token all, and for any other its own.
    pub fn all(region: &Region) -> Query<Rows<Arc<Self>>> {
        list(path("acl/policies", region, &[]), region).filtered()
    }

    /// The token's own, those of its roles included.
    pub fn own(region: &Region) -> Query<Rows<Arc<Self>>> {
        // The parameter keeps it from sharing a loop with `all`, which blocks.
        list(path("acl/policies", region, &[("index", "0")]), region).filtered().polled(OWN_POLL)
    }

    pub fn detail(region: &Region, name: &str) -> Query<Arc<Singleton<PolicyDetail>>> {
        singleton(Self::path(region, name))
    }

    pub fn path(region: &Region, name: &str) -> String {
        path(&format!("acl/policy/{}", escape(name)), region, &[])
    }
}

/// A role's link to a policy, or a token's to a role.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Link {
    #[serde(rename = "ID")]
    pub id: Text,
    pub name: Text,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Role {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    pub name: Text,
    pub description: Text,
    #[serde(deserialize_with = "nullable")]
    pub policies: Vec<Link>,
    pub modify_index: u64,
}
record!(Role, "role", id);

impl Role {
    pub fn all(region: &Region) -> Query<Rows<Arc<Self>>> {
        list(path("acl/roles", region, &[]), region)
    }
}

/// A token as a list gives it, which is with no secret.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct ListedToken {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "AccessorID")]
    pub accessor: Text,
    pub name: Text,
    #[serde(rename = "Type")]
    pub kind: Text,
    pub global: bool,
    #[serde(deserialize_with = "nullable")]
    pub policies: Vec<Text>,
    /// By ID alone: a list may leave their names out.
    #[serde(deserialize_with = "nullable")]
    pub roles: Vec<Link>,
    pub create_time: Time,
    pub expiration_time: Time,
    pub modify_index: u64,
}
record!(ListedToken, "listed token", accessor);

impl ListedToken {
    pub fn all(region: &Region) -> Query<Rows<Arc<Self>>> {
        list(path("acl/tokens", region, &[]), region)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct AuthMethod {
    pub name: Text,
    /// `OIDC` or `JWT`.
    #[serde(rename = "Type")]
    pub kind: Text,
    pub default: bool,
}

impl AuthMethod {
    /// It needs no token, and is refused with a bad one, so it is best asked for with none.
    pub fn path(region: &Region) -> String {
        path("acl/auth-methods", region, &[])
    }
}
