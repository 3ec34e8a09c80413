//! What can be kept in the store.
//!
//! Nomad describes one thing in several forms: a list has a short one, and its own URL a long one. Each form is a
//! [`Record`] type of its own under the same key, and an answer gives the [`Parts`] that it knows. So the short form
//! can't erase the detail, and the long form refreshes every list that shows the record.

use std::any::{Any, TypeId};
use std::sync::Arc;

use super::Key;

/// One form of a thing on the server. `Eq` lets an unchanged record keep its `Arc`, and so compare by pointer.
pub trait Record: Eq + Send + Sync + 'static {
    /// The thing's identity, the same in all of its forms.
    fn key(&self) -> Key;

    /// The Raft index of its last change.
    fn modify_index(&self) -> u64;
}

/// Names the collection that holds all records of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Table(TypeId);

/// A [`Record`] with its type erased.
pub trait Stored: Any + Send + Sync {
    fn table(&self) -> Table;
    fn index(&self) -> u64;
    fn same_as(&self, other: &dyn Stored) -> bool;
}

impl<R: Record> Stored for R {
    fn table(&self) -> Table {
        Table(TypeId::of::<R>())
    }

    fn index(&self) -> u64 {
        self.modify_index()
    }

    fn same_as(&self, other: &dyn Stored) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }
}

/// All that one answer says of one record.
pub struct Row {
    pub(super) key: Key,
    pub(super) parts: Vec<Arc<dyn Stored>>,
}

impl Row {
    pub(super) fn modify_index(&self) -> u64 {
        self.parts.iter().map(|part| part.index()).max().unwrap_or(0)
    }
}

/// Finds one thing's record in a table.
pub type Lookup<'a> = &'a dyn Fn(Table) -> Option<Arc<dyn Stored>>;

/// The forms of a thing that a query gives: one, as `Arc<R>`, or two, as [`Both`].
pub trait Parts: Clone + Eq + Send + Sync + 'static {
    #[doc(hidden)]
    fn tables() -> Vec<Table>;
    #[doc(hidden)]
    fn into_row(self) -> Row;
    #[doc(hidden)]
    fn assemble(lookup: Lookup) -> Option<Self>;
}

impl<R: Record> Parts for Arc<R> {
    fn tables() -> Vec<Table> {
        vec![Table(TypeId::of::<R>())]
    }

    fn into_row(self) -> Row {
        Row { key: self.key(), parts: vec![self] }
    }

    fn assemble(lookup: Lookup) -> Option<Self> {
        (lookup(Table(TypeId::of::<R>()))? as Arc<dyn Any + Send + Sync>).downcast().ok()
    }
}

/// A thing's short form, which it dereferences to, and a second form that adds to it.
#[derive(Debug, PartialEq, Eq)]
pub struct Both<S, D> {
    /// The fields that every answer about the thing has.
    pub short: Arc<S>,
    /// The fields that only some answers have.
    pub detail: Arc<D>,
}

impl<S, D> Both<S, D> {
    /// Joins two forms of one record.
    pub fn new(short: S, detail: D) -> Self {
        Self { short: Arc::new(short), detail: Arc::new(detail) }
    }
}

impl<S, D> Clone for Both<S, D> {
    fn clone(&self) -> Self {
        Self { short: self.short.clone(), detail: self.detail.clone() }
    }
}

impl<S, D> std::ops::Deref for Both<S, D> {
    type Target = S;

    fn deref(&self) -> &S {
        &self.short
    }
}

impl<S: Record, D: Record> Parts for Both<S, D> {
    fn tables() -> Vec<Table> {
        [Arc::<S>::tables(), Arc::<D>::tables()].concat()
    }

    fn into_row(self) -> Row {
        Row { key: self.short.key(), parts: vec![self.short, self.detail] }
    }

    fn assemble(lookup: Lookup) -> Option<Self> {
        Some(Self { short: Parts::assemble(lookup)?, detail: Parts::assemble(lookup)? })
    }
}
