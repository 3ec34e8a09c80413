//! Keeps the content of watches that have ended, so that going back shows a page at once.

use std::collections::VecDeque;

use super::store::Store;
use crate::text::Text;

const MOST_RESOURCES: usize = 48;
const MOST_KEYS: usize = 50_000;

/// The resources that are in the store though nobody watches them, oldest first.
#[derive(Default)]
pub struct Cache(VecDeque<Text>);

impl Cache {
    pub fn keep(&mut self, path: Text, store: &mut Store) {
        self.0.push_back(path);
        while self.0.len() > MOST_RESOURCES || self.keys(store) > MOST_KEYS {
            if let Some(oldest) = self.0.pop_front() {
                store.forget(&oldest);
            }
        }
    }

    /// The resource is watched again.
    pub fn reclaim(&mut self, path: &str, store: &mut Store) {
        self.0.retain(|kept| **kept != *path);
        if store.has_returned(path) {
            store.forget(path);
        }
    }

    pub fn empty(&mut self, store: &mut Store) {
        self.0.drain(..).for_each(|path| store.forget(&path));
    }

    fn keys(&self, store: &Store) -> usize {
        self.0.iter().map(|path| store.length(path)).sum()
    }
}
