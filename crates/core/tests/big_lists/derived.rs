//! What is sorted and filtered by its changes equals what is worked out anew, and costs only those changes.

use std::cell::Cell;

use outrider_core::lists::{Arrangement, Difference, Entry, Mapped, Place, SortKey};
use outrider_core::sync::Rows;
use proptest::prelude::*;

use crate::seeded;

/// A key, and what it is sorted by.
type Row = (u32, u8);

struct Table {
    rows: Vec<Row>,
    arrangement: Arrangement,
    keyed: Cell<usize>,
}

impl Table {
    fn new(descending: Option<bool>) -> Self {
        Self { rows: Vec::new(), arrangement: Arrangement::new(descending), keyed: Cell::new(0) }
    }

    /// The keys in the order shown, with 0 for a gap.
    fn show(&mut self, rows: &[Row], holds: bool) -> Vec<u32> {
        let entry = |at: usize| {
            self.keyed.set(self.keyed.get() + 1);
            Entry { key: rows[at].0.to_string().into(), sort_key: Some(SortKey::number(rows[at].1)) }
        };
        self.arrangement.update(&Difference::between(&self.rows, rows), &entry, holds);
        self.rows = rows.into();
        let key = |number| if let Some(Place::Row(at)) = self.arrangement.place(number) { rows[at].0 } else { 0 };
        (0..self.arrangement.length()).map(key).collect()
    }
}

/// Each step changes, adds or removes a run of rows, or turns the list round.
fn histories() -> impl Strategy<Value = Vec<Vec<Row>>> {
    prop::collection::vec((0..8_u8, 1..80_u32, 1..30_u32, 0..5_u8), 1..30).prop_map(|steps| {
        let step = |rows: &mut Vec<Row>, (kind, first, count, value): (u8, u32, u32, u8)| {
            match kind {
                0 => rows.reverse(),
                1 | 2 => rows.retain(|row| !(first..first + count).contains(&row.0)),
                _ => (first..first + count).for_each(|key| match rows.iter_mut().find(|row| row.0 == key) {
                    Some(row) => row.1 = value,
                    None => rows.push((key, value)),
                }),
            }
            Some(rows.clone())
        };
        steps.into_iter().scan(Vec::new(), step).collect()
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_order_and_the_values_are_those_of_a_fresh_start(history in histories(), descending in any::<Option<bool>>(), holds in any::<u32>()) {
        let (mut table, mut mapped) = (Table::new(descending), Mapped::default());
        for (step, rows) in history.into_iter().enumerate() {
            let mut sorted = rows.clone();
            if let Some(descending) = descending {
                sorted.sort_by_key(|(key, value)| (if descending { u8::MAX - value } else { *value }, *key));
            }
            let (mut sorted, holds): (Vec<_>, _) = (sorted.iter().map(|row| row.0).collect(), holds >> step & 1 == 1);
            let mut shown = table.show(&rows, holds);
            prop_assert_eq!(table.arrangement.is_held(), shown != sorted);
            if holds {
                shown.retain(|key| *key != 0);
                shown.sort_unstable();
                sorted.sort_unstable();
            }
            prop_assert_eq!(shown, sorted);
            let values: Vec<_> = rows.iter().map(|row| row.0 + u32::from(row.1)).collect();
            prop_assert_eq!(mapped.update(&Rows::from(rows), |row| row.0 + u32::from(row.1)), values);
        }
    }
}

#[test]
fn a_hold_keeps_places_leaves_gaps_and_puts_new_rows_last() {
    let mut table = Table::new(Some(false));
    assert_eq!(table.show(&[(1, 1), (2, 2), (3, 3)], false), [1, 2, 3]);
    assert_eq!(table.show(&[(1, 9), (3, 3), (4, 0)], true), [1, 0, 3, 4]);
    assert_eq!(table.show(&[(1, 9), (3, 3), (4, 0), (2, 2)], true), [1, 2, 3, 4]);
    assert_eq!(table.show(&[(1, 9), (3, 3), (4, 0), (2, 2)], false), [4, 2, 3, 1]);
}

#[test]
fn only_the_rows_that_changed_are_keyed_again() {
    let (mut table, mut rows) = (Table::new(Some(true)), (1..=10_000).map(|key| (key, 0)).collect::<Vec<Row>>());
    table.show(&rows, false);
    table.keyed.set(0);
    rows[17].1 = 1;
    rows.remove(400);
    rows.drain(5_000..6_000);
    rows.push((10_001, 2));
    assert_eq!(table.show(&rows, false)[..3], [10_001, 18, 1]);
    assert!(table.keyed.get() <= 10, "{}", table.keyed.get());
}
