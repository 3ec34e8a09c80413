//! A policy's rules, as the server has parsed them and expanded their shorthand.

use serde::Deserialize;

use super::json::nullable;
use crate::text::Text;

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Rules {
    #[serde(deserialize_with = "nullable")]
    pub(crate) namespaces: Vec<NamespaceRule>,
    #[serde(deserialize_with = "nullable")]
    pub(crate) node: Level,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(crate) struct NamespaceRule {
    pub name: Text,
    #[serde(deserialize_with = "nullable")]
    pub capabilities: Vec<Text>,
    #[serde(deserialize_with = "nullable")]
    pub variables: VariableRules,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(crate) struct VariableRules {
    #[serde(deserialize_with = "nullable")]
    pub paths: Vec<PathRule>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(crate) struct PathRule {
    pub path_spec: Text,
    #[serde(deserialize_with = "nullable")]
    pub capabilities: Vec<Text>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(crate) struct Level {
    pub policy: Text,
}
