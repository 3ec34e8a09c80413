//! Runs operations, each as a task of the app.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use gloo_events::{EventListener, EventListenerOptions};
use leptos::prelude::*;
use outrider_core::requests::Failure;
use tasks::{Task, policy};

use super::batches::Batches;
use super::reports::Log;
use super::{MOST_ITEMS, Operation, OperationOrBatch, Question, Subject};
use crate::live::Session;
use crate::router::Router;
use crate::ui::units::grouped;

/// An answer can come between the two halves of a double click, so a subject stays busy for at least this long.
const DOUBLE_CLICK: Duration = Duration::from_millis(500);

/// Failures are reported to the person, so the task itself has none.
type SubjectTask = Task<Operation, (), Infallible>;

#[derive(Clone, Copy)]
pub struct Operations {
    session: Session,
    router: Router,
    owner: StoredValue<Owner>,
    /// One task for each subject that has been acted on. It drops an operation while another runs.
    tasks: RwSignal<BTreeMap<Subject, SubjectTask>>,
    /// Each operation that has yet to start holds a clone.
    delayed: StoredValue<Arc<()>>,
    pub(super) log: Log,
    pub(super) batches: Batches,
    pub(super) question: RwSignal<Option<Question>>,
}

impl Operations {
    pub fn provide() {
        let operations = Self {
            session: Session::get(),
            router: Router::get(),
            owner: StoredValue::new(Owner::new()),
            tasks: RwSignal::default(),
            delayed: StoredValue::default(),
            log: Log::new(),
            batches: Batches::new(Session::get()),
            question: RwSignal::new(None),
        };
        let cancellable = EventListenerOptions::enable_prevent_default();
        StoredValue::new_local(EventListener::new_with_options(&window(), "beforeunload", cancellable, move |event| {
            let is_delayed = Arc::strong_count(&operations.delayed.read_value()) > 1;
            if untrack(|| operations.log.is_waiting()) || operations.batches.is_any_running() || is_delayed {
                event.prevent_default();
            }
        }));
        StoredValue::new_local(super::permission::intercept(operations.log));
        provide_context(operations);
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Starts `operation`, unless its subject is busy. Only a change of token cancels it.
    pub fn run(self, operation: Operation) {
        if !untrack(|| self.batches.holds(&operation.subject)) {
            self.task(&operation.subject).perform(operation).detach();
        }
    }

    /// Starts `operation` after `delay`, as soon as its subject is free. Until then, dropping the future withdraws it.
    pub async fn run_after(self, delay: Duration, operation: Operation) {
        let _delayed = self.delayed.try_get_value();
        let run = async {
            tasks::timeout(delay).await;
            let subject = operation.subject.clone();
            tasks::until(move || !self.is_busy(&subject)).await;
            self.run(operation);
        };
        self.session.unless_ended(run).await;
    }

    /// Starts what a person has agreed to, or says why it can't be started.
    pub(super) fn start(self, chosen: OperationOrBatch) -> Result<(), String> {
        let is_busy = |subject| untrack(|| self.is_busy(subject));
        match chosen {
            OperationOrBatch::One(ref operation) if is_busy(&operation.subject) => {
                return Err("Another operation on it is in progress. Try again when it has finished.".into());
            }
            OperationOrBatch::Many(ref batch) if batch.subjects().any(is_busy) => {
                return Err("Another operation on one of these is in progress. Try again when it has finished.".into());
            }
            OperationOrBatch::One(ref operation) => self.run(operation.clone()),
            OperationOrBatch::Many(ref batch) => self.batches.start(batch.clone()),
        }
        Ok(())
    }

    /// Asks, and runs the operation if the person agrees.
    pub fn ask(self, mut question: Question) {
        if question.items.len() > MOST_ITEMS {
            let asked = grouped(question.items.len() as u64);
            let most = grouped(MOST_ITEMS as u64);
            return self.report(
                "That is too many at once",
                Failure::Failed(format!("It would affect {asked}, and the limit is {most}.")),
            );
        }
        question.page = Some(untrack(|| self.router.route()));
        self.question.set(Some(question));
    }

    /// Reports a failure that was no operation's.
    pub fn report(self, title: &str, failure: Failure) {
        self.log.tell(title, failure);
    }

    /// Whether an operation on `subject` is under way. It is reactive.
    pub fn is_busy(self, subject: &Subject) -> bool {
        self.tasks.read().get(subject).is_some_and(|task| task.is_running()) || self.batches.holds(subject)
    }

    fn task(self, subject: &Subject) -> SubjectTask {
        let known = self.tasks.read_untracked().get(subject).copied();
        known.unwrap_or_else(|| {
            let task = self.owner.get_value().with(|| Task::new(policy::drop(), move |it| self.carry_out(it)));
            self.tasks.write().insert(subject.clone(), task);
            task
        })
    }

    async fn carry_out(self, operation: Operation) -> Result<(), Infallible> {
        let work = async {
            let report = self.log.begin(&operation);
            let outcome = (operation.work)(self.session.api()).await;
            self.log.end(report, &operation, &outcome);
            operation.then.iter().for_each(|then| then(&outcome));
        };
        self.session.unless_ended(futures::future::join(work, tasks::timeout(DOUBLE_CLICK))).await;
        Ok(())
    }
}
