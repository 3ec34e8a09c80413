use serde::Deserialize;

use super::Region;
use super::json::Decode;
use crate::sync::{Key, Record};
use crate::text::Text;

/// A namespace that the token may see.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Namespace {
    #[serde(skip)]
    region: Region,
    pub name: Text,
    modify_index: u64,
}

impl Record for Namespace {
    fn key(&self) -> Key {
        self.region.unique_key("namespace", &self.name)
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

impl Decode for Namespace {
    fn finish(&mut self, region: &Region) {
        self.region = region.clone();
    }
}
