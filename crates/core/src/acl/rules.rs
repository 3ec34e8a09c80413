//! A policy's rules, as the server has parsed them and expanded their shorthand.

use serde::Deserialize;

use crate::nomad::json::nullable;
use crate::text::Text;

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Rules {
    #[serde(deserialize_with = "nullable")]
    pub(super) namespaces: Vec<NamespaceRule>,
    #[serde(deserialize_with = "nullable")]
    pub(super) node: Level,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct NamespaceRule {
    pub name: Text,
    #[serde(deserialize_with = "nullable")]
    pub capabilities: Vec<Text>,
    #[serde(deserialize_with = "nullable")]
    pub variables: VariableRules,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct VariableRules {
    #[serde(deserialize_with = "nullable")]
    pub paths: Vec<PathRule>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct PathRule {
    pub path_spec: Text,
    #[serde(deserialize_with = "nullable")]
    pub capabilities: Vec<Text>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Level {
    pub policy: Text,
}
