//! A record that is read in order to be written back.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

/// A JSON object, whose fields stay as they were written until they are set. It may hold secrets, so it has no `Debug`.
#[derive(Default, Deserialize)]
pub(super) struct RawRecord(BTreeMap<String, Box<RawValue>>);

impl RawRecord {
    /// `None` if it has no such field, or that is no `T`.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        serde_json::from_str(self.0.get(name)?.get()).ok()
    }

    pub fn set(&mut self, name: &str, value: impl Serialize) {
        self.remove(name);
        self.0.extend(to_raw_value(&value).map(|value| (name.to_owned(), value)));
    }

    /// Like Nomad, this ignores the case of the name.
    pub fn remove(&mut self, name: &str) {
        self.0.retain(|other, _| !other.eq_ignore_ascii_case(name));
    }

    pub fn fields(&self) -> impl Iterator<Item = (&str, &RawValue)> {
        self.0.iter().map(|(name, value)| (&**name, &**value))
    }
}

impl std::fmt::Display for RawRecord {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&serde_json::to_string(&self.0).map_err(|_| std::fmt::Error)?)
    }
}
