//! An operation on many things.

use std::sync::Arc;

use futures::future::LocalBoxFuture;
use outrider_core::operations::{Cli, Observer, Stage};
use outrider_core::sentence::Sentence;

use super::{Operation, Subject};
use crate::live::Api;

/// The most things in one.
pub const MOST_ITEMS: usize = 5_000;

/// One of the things.
#[derive(Clone, PartialEq)]
pub struct Item {
    pub subject: Subject,
    pub name: Sentence,
}

type Work = dyn Fn(Api, Box<dyn Observer>) -> LocalBoxFuture<'static, ()> + Send + Sync;

#[derive(Clone)]
pub struct Batch {
    /// Such as `Stop 3 jobs`.
    pub(super) title: String,
    pub(super) items: Arc<[Item]>,
    pub(super) commands: Vec<Cli>,
    pub(super) work: Arc<Work>,
}

impl Batch {
    /// `work` reports on `items` by their places. Any that it says nothing of was not tried.
    pub fn new(
        title: String,
        items: Arc<[Item]>,
        commands: Vec<Cli>,
        work: impl AsyncFn(&Api, &dyn Observer) + Send + Sync + 'static,
    ) -> Self {
        let work = Arc::new(work);
        let boxed = move |api: Api, observer: Box<dyn Observer>| -> LocalBoxFuture<'static, ()> {
            let work = work.clone();
            Box::pin(async move { work(&api, &*observer).await })
        };
        Self { title, items, commands, work: Arc::new(boxed) }
    }

    /// Sends an operation for each of `items`, one after another, and goes on past a failure. In place of one there may
    /// be the reason why that item needs none.
    pub fn of_each(title: String, items: Arc<[Item]>, operations: Vec<Result<Operation, &'static str>>) -> Self {
        let commands = operations.iter().flatten().filter_map(|it| it.command.clone()).collect();
        Self::new(title, items, commands, async move |api, observer| {
            for (at, operation) in operations.iter().enumerate().take_while(|_| !observer.is_cancelled()) {
                observer.report(at, Stage::Working(String::new()));
                let stage = match operation {
                    Ok(operation) => (operation.work)(api.clone())
                        .await
                        .map_or_else(Stage::Failed, |done| Stage::Done(done.warnings)),
                    Err(why) => Stage::NotTried((*why).into()),
                };
                observer.report(at, stage);
            }
        })
    }
}
