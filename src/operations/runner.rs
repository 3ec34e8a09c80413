//! Runs operations, each as a task of the app.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use gloo_events::{EventListener, EventListenerOptions};
use leptos::prelude::*;
use outrider_core::operations::Failure;
use tasks::{Task, policy};

use super::reports::Log;
use super::{Operation, Question, Subject};
use crate::live::Session;

/// An answer can come between the two halves of a double click, so a subject stays busy for at least this long.
const DOUBLE_CLICK: Duration = Duration::from_millis(500);

/// Failures are reported to the person, so the task itself has none.
type Lane = Task<Operation, (), Infallible>;

#[derive(Clone, Copy)]
pub struct Operations {
    session: Session,
    owner: StoredValue<Owner>,
    /// One task for each subject that has been acted on. It drops an operation while another runs.
    lanes: RwSignal<BTreeMap<Subject, Lane>>,
    /// Each operation that has yet to start holds a clone.
    delayed: StoredValue<Arc<()>>,
    pub(super) log: Log,
    pub(super) question: RwSignal<Option<Question>>,
}

impl Operations {
    pub fn provide() {
        let operations = Self {
            session: Session::get(),
            owner: StoredValue::new(Owner::new()),
            lanes: RwSignal::default(),
            delayed: StoredValue::default(),
            log: Log::new(),
            question: RwSignal::new(None),
        };
        let cancellable = EventListenerOptions::enable_prevent_default();
        StoredValue::new_local(EventListener::new_with_options(&window(), "beforeunload", cancellable, move |event| {
            if operations.log.is_waiting() || Arc::strong_count(&operations.delayed.read_value()) > 1 {
                event.prevent_default();
            }
        }));
        StoredValue::new_local(super::permission::intercept(operations.log));
        provide_context(operations);
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Starts `operation`, unless its subject is busy. Nothing cancels it.
    pub fn run(self, operation: Operation) {
        self.lane(&operation.subject).perform(operation).detach();
    }

    /// Starts `operation` after `delay`, as soon as its subject is free. Until then, dropping the future withdraws it.
    pub async fn run_after(self, delay: Duration, operation: Operation) {
        let _delayed = self.delayed.get_value();
        tasks::timeout(delay).await;
        let lane = self.lane(&operation.subject);
        tasks::until(move || !lane.is_running()).await;
        self.run(operation);
    }

    /// Asks, and runs the operation if the person agrees.
    pub fn ask(self, question: Question) {
        self.question.set(Some(question));
    }

    /// Reports a failure that was no operation's.
    pub fn report(self, title: &str, failure: Failure) {
        self.log.tell(title, failure);
    }

    /// Whether an operation on `subject` is under way. It is reactive.
    pub fn is_busy(self, subject: &Subject) -> bool {
        self.lanes.read().get(subject).is_some_and(|lane| lane.is_running())
    }

    fn lane(self, subject: &Subject) -> Lane {
        let known = self.lanes.read_untracked().get(subject).copied();
        known.unwrap_or_else(|| {
            let lane = self.owner.get_value().with(|| Task::new(policy::drop(), move |it| self.carry_out(it)));
            self.lanes.write().insert(subject.clone(), lane);
            lane
        })
    }

    async fn carry_out(self, operation: Operation) -> Result<(), Infallible> {
        let work = async {
            let report = self.log.begin(&operation);
            let outcome = (operation.work)(self.session.api()).await;
            self.log.end(report, &operation, &outcome);
            operation.then.iter().for_each(|then| then(&outcome));
        };
        futures::future::join(work, tasks::timeout(DOUBLE_CLICK)).await;
        Ok(())
    }
}
