use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use super::api::path;
use super::json::record;
use super::singleton::singleton;
use super::{Region, Singleton};
use crate::params::escape;
use crate::sync::Query;
use crate::text::Text;

/// A namespace that the token may see.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Namespace {
    #[serde(skip)]
    region: Region,
    pub name: Text,
    pub description: Text,
    pub modify_index: u64,
}

impl Namespace {
    /// All that a namespace's own URL says. Its settings differ between editions and releases, so they stay JSON.
    pub fn detail(region: &Region, name: &str) -> Query<Arc<Singleton<Value>>> {
        singleton(path(&format!("namespace/{}", escape(name)), region, &[]))
    }
}

record!(Namespace, "namespace", name);
