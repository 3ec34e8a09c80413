//! The typed handle of a run.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use reactive_graph::traits::Track;
use send_wrapper::SendWrapper;

use crate::cancel::cancel;
use crate::process::{self, Process};
use crate::waiter::Parking;
use crate::{Progress, Reason, RunError, RunId, State};

/// One performance of a [`Task`](crate::Task).
///
/// A run goes on whether or not its handle is kept. But a handle is also a future, and to drop one that has begun to
/// wait is to give up on the run, which cancels it. That is how a race cancels its losers:
///
/// ```
/// use futures::future::select;
/// use std::time::Duration;
/// use tasks::{Reason, State, Task, policy, timeout};
///
/// # tasks::testing::block_on(async {
/// let ask = Task::new(policy::unbounded(), |delay| async move {
///     timeout(Duration::from_millis(delay)).await;
///     Ok::<_, ()>(delay)
/// });
/// let slow = ask.perform(60_000);
/// let (winner, _) = select(ask.perform(1), slow.clone()).await.factor_first();
/// assert_eq!(winner, Ok(1));
/// assert_eq!(slow.state(), State::Cancelled(Reason::Abandoned));
/// # });
/// ```
pub struct Run<T, E> {
    handle: Handle,
    types: PhantomData<fn() -> (T, E)>,
}

struct Handle {
    process: SendWrapper<Rc<Process>>,
    cancel_on_drop: bool,
    /// While one run awaits another, it is the other that tests should wait for.
    parking: Option<Parking>,
}

impl Handle {
    fn poll(&mut self, cx: &Context<'_>) -> State {
        let state = self.process.state();
        if state.is_finished() {
            self.parking = None;
        } else {
            self.cancel_on_drop = true;
            self.parking = Some(Parking::new());
            self.process.wake_at_end(cx.waker());
        }
        state
    }

    fn cancel(&self, reason: Reason) {
        cancel(std::slice::from_ref(&self.process), reason);
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        if self.cancel_on_drop && !self.process.state().is_finished() && !self.process.detached.get() {
            self.cancel(Reason::Abandoned);
        }
    }
}

impl<T, E> Run<T, E> {
    pub(crate) fn new(process: Rc<Process>) -> Self {
        let handle = Handle { process: SendWrapper::new(process), cancel_on_drop: false, parking: None };
        Self { handle, types: PhantomData }
    }

    fn tracked(&self) -> &Process {
        self.handle.process.changed.track();
        &self.handle.process
    }

    /// The id by which policies and hooks know the run.
    pub fn id(&self) -> RunId {
        self.handle.process.id
    }

    /// Drops the run's future, after those of its children. A finished run stays as it is.
    ///
    /// A run that cancels itself goes on to its next `await` that has to wait.
    pub fn cancel(&self) {
        self.handle.cancel(Reason::Requested);
    }

    /// Lets the run outlive its task's owner, its parent, and whatever awaits it. The policy, [`Self::cancel`] and
    /// `cancel_all` can still end it.
    ///
    /// The owner's signals may be disposed of under a detached run, so it should use only their `try_` methods.
    pub fn detach(self) -> Self {
        self.handle.process.detached.set(true);
        self
    }

    /// Makes dropping this handle cancel the run even if it was never polled, as happens to the later entrants of a
    /// race whose first is ready at once.
    #[must_use = "dropping it cancels the run"]
    pub fn cancel_on_drop(mut self) -> Self {
        self.handle.cancel_on_drop = true;
        self
    }

    /// Where the run is in its life. Reactive.
    pub fn state(&self) -> State {
        self.tracked().state()
    }

    /// What the run last gave to [`report_progress`](crate::report_progress). Reactive.
    pub fn progress(&self) -> Option<Progress> {
        self.tracked().progress.get()
    }
}

impl<T: Clone + 'static, E: Clone + 'static> Run<T, E> {
    /// The value, once the run has succeeded. Reactive.
    pub fn value(&self) -> Option<T> {
        value(self.tracked())?.downcast_ref().cloned()
    }

    /// The error, once the run has failed. Reactive. An error that is read is not reported.
    pub fn error(&self) -> Option<E> {
        error(self.tracked())?.downcast_ref().cloned()
    }

    /// Awaits the run from within another, which is cancelled if this one is. That leaves only failures for `?`.
    /// Outside a run, it never ends if this one is cancelled.
    ///
    /// ```
    /// use tasks::{Task, policy};
    ///
    /// # tasks::testing::block_on(async {
    /// let double = Task::new(policy::unbounded(), |n: u32| async move { n.checked_mul(2).ok_or("too big") });
    /// let quadruple = Task::new(policy::unbounded(), move |n| async move {
    ///     let twice = double.perform(n).linked().await?;
    ///     double.perform(twice).linked().await
    /// });
    /// assert_eq!(quadruple.perform(3).await, Ok(12));
    /// # });
    /// ```
    pub async fn linked(self) -> Result<T, E> {
        match self.await {
            Ok(value) => Ok(value),
            Err(RunError::Failed(error)) => Err(error),
            Err(RunError::Cancelled(_)) => {
                cancel(process::current().as_slice(), Reason::ChildCancelled);
                std::future::pending().await
            }
        }
    }
}

fn value(run: &Process) -> Option<&dyn Any> {
    run.outcome.get().filter(|_| run.state() == State::Succeeded)?.as_deref().ok()
}

fn error(run: &Process) -> Option<&dyn Any> {
    let error = run.outcome.get().filter(|_| run.state() == State::Failed)?.as_ref().err()?;
    run.error_read.set(true);
    Some(&**error)
}

impl<T: Clone + 'static, E: Clone + 'static> Future for Run<T, E> {
    type Output = Result<T, RunError<E>>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let state = self.handle.poll(cx);
        let run = &self.handle.process;
        let output = match state {
            State::Queued | State::Running => None,
            State::Succeeded => value(run).and_then(|value| value.downcast_ref()).cloned().map(Ok),
            State::Failed => error(run).and_then(|error| error.downcast_ref()).cloned().map(RunError::Failed).map(Err),
            State::Cancelled(reason) => Some(Err(RunError::Cancelled(reason))),
        };
        output.map_or(Poll::Pending, Poll::Ready)
    }
}

impl<T, E> Clone for Run<T, E> {
    fn clone(&self) -> Self {
        Self::new(Rc::clone(&self.handle.process))
    }
}

impl<T, E> PartialEq for Run<T, E> {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl<T, E> Eq for Run<T, E> {}

impl<T, E> fmt::Debug for Run<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("id", &self.id()).field("state", &self.handle.process.state()).finish()
    }
}
