//! The value of a watched list.

use std::sync::Arc;

/// Rows. They are cheap to clone.
pub type Rows<P> = Arc<[P]>;

/// A list that may come in pages. Only a whole one can be counted, or acted on as all that there is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum List<P> {
    Partial(FirstRows<P>),
    Whole(Rows<P>),
}

/// The part of a list that has come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FirstRows<P> {
    pub(super) rows: Rows<P>,
    pub(super) remainder: Remainder,
}

/// Why the other rows of a list are not there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remainder {
    /// They are on their way.
    Loading,
    /// The list has as many as its limit allows.
    OverLimit,
}

impl<P> List<P> {
    pub fn whole(&self) -> Option<&Rows<P>> {
        match self {
            Self::Whole(rows) => Some(rows),
            Self::Partial(_) => None,
        }
    }

    /// The rows that have come, to show. Say beside them if there is a [`remainder`](Self::remainder).
    pub fn so_far(&self) -> &Rows<P> {
        match self {
            Self::Whole(rows) | Self::Partial(FirstRows { rows, .. }) => rows,
        }
    }

    pub fn remainder(&self) -> Option<Remainder> {
        match self {
            Self::Whole(_) => None,
            Self::Partial(first) => Some(first.remainder),
        }
    }
}
