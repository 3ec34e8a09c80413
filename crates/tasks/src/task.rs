//! The typed handle of a task.

use std::any::Any;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::panic::Location;
use std::rc::Rc;

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use reactive_graph::owner::{LocalStorage, StoredValue};
use reactive_graph::traits::{GetValue, Track};

use crate::cancel::cancel;
use crate::ledger::{Last, Ledger};
use crate::process::{Outcome, Process};
use crate::scheduler::Scheduler;
use crate::{Group, Policy, Reason, Run, State};

type Function<A> = Box<dyn Fn(A) -> LocalBoxFuture<'static, Outcome>>;

/// A task's ledger and its [`Function`], whose type is erased so that the storage is compiled once.
type Parts = (Rc<Ledger>, Rc<dyn Any>);

/// An async function from `A` to `Result<T, E>`, whose runs follow a [`Policy`] and end with the current owner.
///
/// Its state is reactive: a view or an effect that reads it follows it. Once the owner has ended, the task is idle
/// and remembers nothing, and no method panics.
pub struct Task<A, T, E> {
    stored: Stored,
    types: PhantomData<fn(A) -> Run<T, E>>,
}

#[derive(Clone, Copy)]
struct Stored(Option<StoredValue<Parts, LocalStorage>>);

impl Stored {
    fn new(scheduler: Option<Rc<Scheduler>>, function: Rc<dyn Any>) -> Self {
        Self(scheduler.map(|scheduler| StoredValue::new_local((Ledger::new(scheduler), function))))
    }

    fn parts(self) -> Option<Parts> {
        self.0?.try_get_value()
    }

    fn ledger(self) -> Option<Rc<Ledger>> {
        Some(self.parts()?.0)
    }

    fn count(self, state: State) -> usize {
        self.ledger().map_or(0, |task| task.scheduler.count(Some(&task), state))
    }

    fn last(self, which: Last) -> Option<Rc<Process>> {
        self.ledger()?.last(which)
    }
}

impl<A: 'static, T: 'static, E: Debug + 'static> Task<A, T, E> {
    /// A task with a policy of its own.
    ///
    /// `function` is called when a run starts: within [`Self::perform`], unless the run has to queue. The future is
    /// first polled after `perform` has returned. Both see the contexts of the task's owner, and neither is tracked.
    pub fn new<F>(policy: impl Policy, function: impl Fn(A) -> F + 'static) -> Self
    where
        F: Future<Output = Result<T, E>> + 'static,
    {
        Self::with_scheduler(Some(Scheduler::new(Box::new(policy))), function)
    }

    /// A task whose runs count towards the policy of `group`. If the group has ended, so has the task.
    pub fn in_group<F>(group: Group, function: impl Fn(A) -> F + 'static) -> Self
    where
        F: Future<Output = Result<T, E>> + 'static,
    {
        Self::with_scheduler(group.scheduler(), function)
    }

    fn with_scheduler<F>(scheduler: Option<Rc<Scheduler>>, function: impl Fn(A) -> F + 'static) -> Self
    where
        F: Future<Output = Result<T, E>> + 'static,
    {
        let function: Function<A> = Box::new(move |arg| Box::pin(function(arg).map(erase)));
        Self { stored: Stored::new(scheduler, Rc::new(function)), types: PhantomData }
    }

    /// Asks for a run, which the policy starts, queues or cancels before this returns.
    ///
    /// A run that is performed by another's code is its child, and is cancelled with it. If the task's owner has
    /// ended, the run is cancelled from the start.
    #[track_caller]
    pub fn perform(&self, arg: A) -> Run<T, E> {
        let at = Location::caller();
        let parts = self.stored.parts().and_then(|(task, any)| Some((task, any.downcast::<Function<A>>().ok()?)));
        Run::new(match parts {
            Some((task, function)) => task.perform(Box::new(move || function(arg)), at),
            None => Process::refused(at),
        })
    }
}

fn erase<T: 'static, E: Debug + 'static>(result: Result<T, E>) -> Outcome {
    match result {
        Ok(value) => Ok(Box::new(value)),
        Err(error) => Err(Box::new(error)),
    }
}

impl<A, T, E> Task<A, T, E> {
    /// Names the task for hooks, reports of failures, and tests that time out.
    #[must_use]
    pub fn named(self, name: &'static str) -> Self {
        if let Some(task) = self.ledger() {
            task.name.set(name);
        }
        self
    }

    pub(crate) fn ledger(&self) -> Option<Rc<Ledger>> {
        self.stored.ledger()
    }

    /// Cancels the running and the queued runs, detached ones too.
    pub fn cancel_all(&self) {
        if let Some(task) = self.ledger() {
            cancel(&task.scheduler.runs(Some(&task)), Reason::AllCancelled);
        }
    }

    /// Whether any run is running.
    pub fn is_running(&self) -> bool {
        self.running_count() > 0
    }

    /// Whether any run is queued.
    pub fn is_queued(&self) -> bool {
        self.queued_count() > 0
    }

    /// Whether no run is running or queued.
    pub fn is_idle(&self) -> bool {
        !self.is_running() && !self.is_queued()
    }

    /// How many runs are running.
    pub fn running_count(&self) -> usize {
        self.stored.count(State::Running)
    }

    /// How many runs are queued.
    pub fn queued_count(&self) -> usize {
        self.stored.count(State::Queued)
    }

    /// How often the task was performed, whatever became of the runs.
    pub fn performed_count(&self) -> usize {
        self.ledger().map_or(0, |task| {
            task.scheduler.changed.track();
            task.performed.get()
        })
    }

    /// The run that started last. One that the policy dropped never started, so a second click doesn't hide the
    /// outcome of the first.
    pub fn last(&self) -> Option<Run<T, E>> {
        self.stored.last(Last::Started).map(Run::new)
    }

    /// The run that was performed last, even if it is queued or was dropped.
    pub fn last_performed(&self) -> Option<Run<T, E>> {
        self.stored.last(Last::Performed).map(Run::new)
    }

    /// The run that succeeded last.
    pub fn last_successful(&self) -> Option<Run<T, E>> {
        self.stored.last(Last::Successful).map(Run::new)
    }

    /// The run that failed last.
    pub fn last_failed(&self) -> Option<Run<T, E>> {
        self.stored.last(Last::Failed).map(Run::new)
    }

    /// The run that was cancelled last.
    pub fn last_cancelled(&self) -> Option<Run<T, E>> {
        self.stored.last(Last::Cancelled).map(Run::new)
    }
}

impl<A, T, E> Clone for Task<A, T, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A, T, E> Copy for Task<A, T, E> {}
