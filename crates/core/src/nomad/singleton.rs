//! Answers that are kept in one piece, since no other answer describes what they do.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::{Region, json};
use crate::sync::{Key, Query, Record};

/// A `T`, which it dereferences to, under the key of its request.
#[derive(Debug, PartialEq, Eq)]
pub struct Singleton<T> {
    key: Key,
    value: T,
}

impl<T> std::ops::Deref for Singleton<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Eq + Send + Sync + 'static> Record for Singleton<T> {
    fn key(&self) -> Key {
        self.key.clone()
    }

    /// Only its own watch writes it, one answer after another.
    fn modify_index(&self) -> u64 {
        0
    }
}

pub(super) fn singleton<T: DeserializeOwned + Eq + Send + Sync + 'static>(path: String) -> Query<Arc<Singleton<T>>> {
    whole_by(path, json::parse)
}

pub(super) fn whole_by<T: Eq + Send + Sync + 'static>(
    path: String,
    decode: impl Fn(&[u8]) -> Result<T, String> + Send + Sync + 'static,
) -> Query<Arc<Singleton<T>>> {
    let key = Region::default().unique_key("answer", &path.as_str().into());
    Query::record(path, key.clone(), move |body| Ok(Arc::new(Singleton { key: key.clone(), value: decode(body)? })))
}
