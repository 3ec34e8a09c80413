//! A variable: a few named values under a path.

use serde::Deserialize;

use super::json::{nullable, record};
use super::{Map, Region, Time, VariableKey};
use crate::text::Text;

/// What a list says of a variable, which is nothing of its values.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Variable {
    #[serde(skip)]
    region: Region,
    pub namespace: Text,
    pub path: Text,
    pub modify_time: Time,
    pub modify_index: u64,
}

impl Variable {
    pub fn variable_key(&self) -> VariableKey {
        VariableKey { region: self.region.clone(), namespace: self.namespace.clone(), path: self.path.clone() }
    }
}

record!(Variable, "variable", namespace, path);

/// A variable's values. They may be secret, so it has no `Debug`.
#[derive(Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct VariableItems {
    #[serde(skip)]
    region: Region,
    namespace: Text,
    path: Text,
    #[serde(deserialize_with = "nullable")]
    pub items: Map<Text>,
    pub modify_time: Time,
    pub modify_index: u64,
}

impl VariableItems {
    /// One value; empty if it has none of that name.
    pub fn item(&self, name: &str) -> &str {
        self.items.get(name).map_or("", |value| value)
    }
}

record!(VariableItems, "variable", namespace, path);
