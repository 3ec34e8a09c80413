//! How an operation on many things tells of each.

use std::pin::Pin;
use std::time::Duration;

use crate::requests::Failure;
use crate::sync::Millis;

/// How far one item has come. The text says more, and may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stage {
    Waiting,
    Working(String),
    Done(String),
    /// It was cancelled halfway, or a later step of it failed.
    PartlyDone(String),
    Failed(Failure),
    NotTried(String),
}

/// Whoever an operation on many things is run for.
pub trait Observer {
    /// `item` is a place in the operation's list.
    fn report(&self, item: usize, stage: Stage);
    /// It is asked before each write. One that has been sent is never taken back.
    fn is_cancelled(&self) -> bool;
    /// Puts `question` to the person. It ends when they go on, or cancel.
    fn ask(&self, question: &'static str) -> Pin<Box<dyn Future<Output = ()>>>;
    fn now(&self) -> Millis;
    fn pause(&self, duration: Duration) -> Pin<Box<dyn Future<Output = ()>>>;
}
