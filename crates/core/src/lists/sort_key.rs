use std::cmp::Ordering;

use crate::nomad::Time;
use crate::text::{Text, natural_order, short_id};

/// What a row is sorted by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortKey {
    Number(i64),
    /// In natural order.
    Text(Text),
}

impl SortKey {
    pub fn number(number: impl TryInto<i64>) -> Self {
        Self::Number(number.try_into().unwrap_or(i64::MAX))
    }

    pub fn time(time: Time) -> Self {
        Self::Number(time.millis().unwrap_or(0))
    }

    pub fn text(text: &str) -> Self {
        Self::Text(text.into())
    }

    /// By the digits of its short form, in which natural order would see numbers.
    pub fn uuid(id: &str) -> Self {
        Self::Number(i64::from_str_radix(short_id(id), 16).unwrap_or(0))
    }

    /// By the place of `word` in `words`. One that is not among them comes last.
    pub fn rank(words: &[&str], word: &str) -> Self {
        Self::number(words.iter().position(|other| *other == word).unwrap_or(words.len()))
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.cmp(b),
            (Self::Text(a), Self::Text(b)) => natural_order(a, b),
            (Self::Number(_), Self::Text(_)) => Ordering::Less,
            (Self::Text(_), Self::Number(_)) => Ordering::Greater,
        }
    }
}
