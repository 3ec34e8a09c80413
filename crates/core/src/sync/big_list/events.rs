//! Applies events to a big list.

use super::{BigList, add};
use crate::sync::feed::{Change, CurrentRows, Frame};
use crate::sync::store::Store;
use crate::sync::streams::{Line, Lines};
use crate::sync::{Key, Resource};

impl BigList {
    /// Returns whether the list has missed any. No request for its rows may be in flight, or the answer could undo one.
    pub fn apply_events(&mut self, resource: &Resource, batch: &Lines, store: &mut Store) -> bool {
        let mut gone = Vec::new();
        let is_unreadable = batch.lines.iter().any(|line| self.apply_line(resource, line, &mut gone, store).is_err());
        let gone: Vec<_> = gone.iter().filter_map(|key| store.find(&resource.path, key)).collect();
        store.remove(resource, &gone);

        if is_unreadable || self.rereads.are_too_many() {
            self.rereads.give_up(false);
            self.is_outdated = true;
        } else if !batch.has_gap {
            return false;
        }
        self.checkpoints.clear();
        true
    }

    /// What leaves is gathered in `gone`, since each removal walks the list.
    fn apply_line(
        &mut self,
        resource: &Resource,
        line: &Line,
        gone: &mut Vec<Key>,
        store: &mut Store,
    ) -> Result<(), String> {
        // What came before a relist is in it, and might bring back a record that has since gone without an event.
        if line.index < self.index {
            return Ok(());
        }
        let frame: Frame = serde_json::from_slice(&line.bytes).map_err(|error| error.to_string())?;
        // A stream that it shares may have more topics.
        for event in frame.events.iter().flatten().filter(|event| self.feed.topics.has(&event.topic)) {
            for change in (self.feed.react)(event, &CurrentRows { store, path: &resource.path })? {
                self.is_outdated |= line.index > self.index;
                match change {
                    Change::Put(row) => {
                        gone.retain(|key| *key != row.key);
                        add(resource, vec![row], line.stamp, store);
                    }
                    Change::Leave(key) => gone.push(key),
                    Change::Reread(key) => self.rereads.add(key, line.index),
                }
            }
        }
        Ok(())
    }
}
