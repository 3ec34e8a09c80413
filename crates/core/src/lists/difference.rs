//! Which rows of a list are those of its earlier self.

use crate::sync::Rows;

/// How far ahead a row is looked for, at no charge.
const NEAR: usize = 8;
/// The further search may compare this many times as many rows as the old list has.
const EFFORT: usize = 4;

/// It may take an unchanged row for a new one, which only costs time, and never the other way round.
pub struct Difference {
    /// For each new row, its place in the old list if it is unchanged. Those places only rise.
    pub(super) origins: Vec<Option<usize>>,
}

impl Difference {
    pub fn between<T: PartialEq>(old: &[T], new: &[T]) -> Self {
        Self::by(old.len(), new.len(), &|from, to| old.get(from) == new.get(to))
    }

    fn by(old: usize, new: usize, is_same: &dyn Fn(usize, usize) -> bool) -> Self {
        let mut next = 0;
        let mut misses = 0_usize;
        let mut effort = EFFORT * old;
        let origin = |to| {
            // After a run of misses, a long stretch may have gone.
            let reach = if misses >= NEAR && misses.is_power_of_two() { effort.max(NEAR) } else { NEAR };
            let end = old.min(next + reach);
            let found = (next..end).find(|&from| is_same(from, to));
            effort = effort.saturating_sub((found.unwrap_or(end) - next).saturating_sub(NEAR));
            (next, misses) = found.map_or((next, misses + 1), |from| (from + 1, 0));
            found
        };
        Self { origins: (0..new).map(origin).collect() }
    }

    /// The rows of `new` that are new, or have changed.
    pub fn fresh<'a, T>(&self, new: &'a [T]) -> impl Iterator<Item = &'a T> {
        new.iter().zip(&self.origins).filter(|(_, origin)| origin.is_none()).map(|(row, _)| row)
    }

    /// The rows of `old` that have gone, or have changed.
    pub fn gone<'a, T>(&self, old: &'a [T]) -> impl Iterator<Item = &'a T> {
        let mut kept = self.origins.iter().flatten().peekable();
        old.iter().enumerate().filter(move |(at, _)| kept.next_if_eq(&at).is_none()).map(|(_, row)| row)
    }

    /// A value for each new row: its old one, or else what `make` gives for its place. Those of `old` that are left
    /// over go to `drop`, with their places.
    pub(super) fn carry<U>(
        &self,
        old: Vec<U>,
        mut make: impl FnMut(usize) -> U,
        mut drop: impl FnMut(usize, U),
    ) -> Vec<U> {
        let mut old = old.into_iter().enumerate();
        let mut value = |(to, origin): (usize, &Option<usize>)| {
            let mut until_own = |(from, value)| match Some(from) == *origin {
                true => Some(value),
                false => {
                    drop(from, value);
                    None
                }
            };
            origin.and_then(|_| old.find_map(&mut until_own)).unwrap_or_else(|| make(to))
        };
        let new = self.origins.iter().enumerate().map(&mut value).collect();
        old.for_each(|(from, value)| drop(from, value));
        new
    }
}

/// A value for each row of a list, which is worked out again only for the rows that change.
pub struct Mapped<T, U> {
    rows: Rows<T>,
    values: Vec<U>,
}

impl<T, U> Default for Mapped<T, U> {
    fn default() -> Self {
        Self { rows: Rows::default(), values: Vec::new() }
    }
}

impl<T: PartialEq, U: Default> Mapped<T, U> {
    /// `value` must give the same for a row as it did in earlier calls.
    pub fn update(&mut self, rows: &Rows<T>, value: impl Fn(&T) -> U) -> &[U] {
        let old = std::mem::take(&mut self.values);
        let make = |at| rows.get(at).map(&value).unwrap_or_default();
        self.values = Difference::between(&self.rows, rows).carry(old, make, |_, _| ());
        self.rows = rows.clone();
        &self.values
    }
}
