//! The order in which a table shows its rows.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::{Difference, SortKey};
use crate::text::{Text, natural_order};

/// With more gaps than this, there is little left of what somebody was pointing at.
const MOST_GAPS: usize = 20;

/// A row, as far as its order goes.
#[derive(Default)]
pub struct Entry {
    pub key: Text,
    pub sort_key: Option<SortKey>,
}

/// What stands at one place of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// The row that is here in the list that the table was given.
    Row(usize),
    /// The gap that the row of this key has left.
    Gap(Text),
}

#[derive(Default)]
pub struct Arrangement {
    /// `None` for rows that stand as they are given.
    descending: Option<bool>,
    /// In the order of the list.
    entries: Vec<Entry>,
    sorted: Vec<usize>,
    /// What is shown instead, while a hold keeps rows out of that order.
    held: Option<Vec<Place>>,
}

impl Arrangement {
    /// That of an empty list.
    pub fn new(descending: Option<bool>) -> Self {
        Self { descending, ..Self::default() }
    }

    pub fn length(&self) -> usize {
        self.held.as_ref().map_or(self.sorted.len(), Vec::len)
    }

    pub fn is_held(&self) -> bool {
        self.held.is_some()
    }

    pub fn place(&self, number: usize) -> Option<Place> {
        match &self.held {
            Some(held) => held.get(number).cloned(),
            None => self.sorted.get(number).copied().map(Place::Row),
        }
    }

    /// The places in the list of the rows that have these `numbers`.
    pub fn rows(&self, numbers: std::ops::Range<usize>) -> Vec<usize> {
        let row = |place| if let Place::Row(at) = place { Some(at) } else { None };
        numbers.filter_map(|number| row(self.place(number)?)).collect()
    }

    /// Follows the list, asking for the `entry` at each place that is new. While it `holds`, rows keep the order that
    /// they had, new ones come after them, and one that goes leaves a gap.
    pub fn update(&mut self, difference: &Difference, entry: &dyn Fn(usize) -> Entry, holds: bool) {
        let mut moved = vec![None; self.entries.len()];
        let mut fresh = Vec::new();
        let mut left = FxHashMap::default();
        for (to, origin) in difference.origins.iter().enumerate() {
            match origin.and_then(|from| moved.get_mut(from)) {
                Some(moved) => *moved = Some(to),
                None => fresh.push(to),
            }
        }
        let note = |from, entry: Entry| drop(holds.then(|| left.insert(from, entry.key)));
        self.entries = difference.carry(std::mem::take(&mut self.entries), entry, note);
        let moved = |from: usize| moved.get(from).copied().flatten();

        let before = self.held.take().filter(|_| holds);
        let before = before.or_else(|| holds.then(|| self.sorted.iter().copied().map(Place::Row).collect()));
        fresh.sort_unstable_by(|a, b| self.compare(*a, *b));
        self.sorted = self.merge(&self.sorted.iter().filter_map(|from| moved(*from)).collect::<Vec<_>>(), &fresh);

        let Some(before) = before else { return };
        let key = |at: usize| self.entries.get(at).map_or("", |entry| &*entry.key);
        let mut unplaced: FxHashMap<_, _> = fresh.iter().map(|&at| (key(at), at)).collect();
        let mut follow = |gone: Text| unplaced.remove(&*gone).map_or(Place::Gap(gone), Place::Row);
        let mut held: Vec<_> = (before.into_iter())
            .map(|place| match place {
                Place::Row(from) => {
                    moved(from).map_or_else(|| follow(left.remove(&from).unwrap_or_default()), Place::Row)
                }
                Place::Gap(gone) => follow(gone),
            })
            .collect();
        held.extend(fresh.iter().filter(|at| unplaced.get(key(**at)) == Some(at)).copied().map(Place::Row));
        if held.len() > self.sorted.len() + MOST_GAPS || self.sorted.is_empty() {
            held.retain(|place| matches!(place, Place::Row(_)));
        }
        self.held = Some(held).filter(|held| !held.iter().cloned().eq(self.sorted.iter().copied().map(Place::Row)));
    }

    fn merge(&self, mut kept: &[usize], fresh: &[usize]) -> Vec<usize> {
        let mut all = Vec::with_capacity(kept.len() + fresh.len());
        for &new in fresh {
            let (before, after) = kept.split_at(kept.partition_point(|&old| self.compare(old, new).is_lt()));
            all.extend_from_slice(before);
            all.push(new);
            kept = after;
        }
        all.extend_from_slice(kept);
        all
    }

    fn compare(&self, a: usize, b: usize) -> Ordering {
        let (Some(descending), Some(x), Some(y)) = (self.descending, self.entries.get(a), self.entries.get(b)) else {
            return a.cmp(&b);
        };
        let order = x.sort_key.as_ref().zip(y.sort_key.as_ref()).map_or(Ordering::Equal, |(x, y)| x.compare(y));
        if descending { order.reverse() } else { order }.then_with(|| natural_order(&x.key, &y.key))
    }
}
