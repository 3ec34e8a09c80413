//! An operation on many things.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use futures::future::LocalBoxFuture;
use outrider_core::acl::Needs;
use outrider_core::cli::Cli;
use outrider_core::operations::{Observer, Stage};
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
    pub needs: Needs,
}

type Work = dyn Fn(Api, Rc<dyn Observer>) -> LocalBoxFuture<'static, ()> + Send + Sync;

#[derive(Clone)]
pub struct Batch {
    /// Such as `Stop 3 jobs`.
    pub(super) title: String,
    pub(super) items: Arc<[Item]>,
    /// What it holds to its end, beside its items.
    pub(super) whole: Option<Subject>,
    pub(super) commands: Vec<Cli>,
    pub(super) halts: bool,
    pub(super) work: Arc<Work>,
}

impl Batch {
    /// `work` reports on `items` by their places, and halts at a failure. Any that it says nothing of was not tried.
    pub fn new(
        title: String,
        items: Arc<[Item]>,
        commands: Vec<Cli>,
        work: impl AsyncFn(&Api, &Rc<dyn Observer>) + Send + Sync + 'static,
    ) -> Self {
        let work = Arc::new(work);
        let boxed = move |api: Api, observer: Rc<dyn Observer>| -> LocalBoxFuture<'static, ()> {
            let work = work.clone();
            Box::pin(async move { work(&api, &observer).await })
        };
        Self { title, items, whole: None, commands, halts: true, work: Arc::new(boxed) }
    }

    /// Sends an operation for each of `items`, one after another, and goes on past a failure. In place of one there may
    /// be the reason why that item needs none.
    pub fn of_each(title: String, items: Arc<[Item]>, operations: Vec<Result<Operation, &'static str>>) -> Self {
        let commands = operations.iter().flatten().filter_map(|it| it.command.clone()).collect();
        let batch = Self::new(title, items, commands, async move |api, observer| {
            for (at, operation) in operations.iter().enumerate().take_while(|_| !observer.is_cancelled()) {
                observer.report(at, Stage::Working(String::new()));
                let stage = match operation {
                    Ok(operation) => attempt(operation, api, observer.clone()).await,
                    Err(why) => Stage::NotTried((*why).into()),
                };
                observer.report(at, stage);
            }
        });
        Self { halts: false, ..batch }
    }

    /// Its items are parts of `whole`, which no other operation may reach meanwhile.
    #[must_use]
    pub fn within(self, whole: Subject) -> Self {
        Self { whole: Some(whole), ..self }
    }

    pub(super) fn subjects(&self) -> impl Iterator<Item = &Subject> {
        self.items.iter().map(|item| &item.subject).chain(&self.whole)
    }
}

/// An operation may read before it writes, and a cancel may come between the two.
async fn attempt(operation: &Operation, api: &Api, observer: Rc<dyn Observer>) -> Stage {
    let was_withheld = Rc::new(Cell::new(false));
    let noted = was_withheld.clone();
    let api = api.guarded(move || {
        noted.set(observer.is_cancelled());
        !noted.get()
    });
    match (operation.work)(api).await {
        Ok(done) if done.warnings.is_empty() => Stage::Done(done.note),
        Ok(done) => Stage::PartlyDone(done.warnings),
        Err(_) if was_withheld.get() => Stage::Waiting,
        Err(failure) => Stage::Failed(failure),
    }
}
