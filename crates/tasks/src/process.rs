//! The part of a run that doesn't depend on its types: its state, and the polling of its future.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::fmt::Debug;
use std::future::poll_fn;
use std::panic::Location;
use std::rc::{Rc, Weak};
use std::task::{Context, Poll, Waker};

use any_spawner::Executor;
use futures::future::LocalBoxFuture;
use reactive_graph::graph::untrack;
use reactive_graph::signal::ArcTrigger;
use reactive_graph::traits::Notify;

use crate::ledger::Ledger;
use crate::scheduler::Scheduler;
use crate::{Progress, Reason, RunId, State, cancel, hooks};

pub(crate) trait AnyError: Any + Debug {}
impl<E: Any + Debug> AnyError for E {}

pub(crate) type Outcome = Result<Box<dyn Any>, Box<dyn AnyError>>;
pub(crate) type Body = Box<dyn FnOnce() -> LocalBoxFuture<'static, Outcome>>;

/// What a run has left to do.
pub(crate) enum Work {
    Uncalled(Body),
    Future(LocalBoxFuture<'static, Outcome>),
}

thread_local! {
    static CURRENT: RefCell<Option<Rc<Process>>> = const { RefCell::new(None) };
    static NEXT_ID: Cell<u64> = const { Cell::new(0) };
}

/// The run whose code is executing.
pub(crate) fn current() -> Option<Rc<Process>> {
    CURRENT.with_borrow(Clone::clone)
}

/// Makes a run the current one, or none, until it is dropped.
pub(crate) struct Entered(Option<Rc<Process>>);

impl Entered {
    pub fn new(run: Option<Rc<Process>>) -> Self {
        Self(CURRENT.replace(run))
    }
}

impl Drop for Entered {
    fn drop(&mut self) {
        CURRENT.replace(self.0.take());
    }
}

/// Sets the [`progress`](crate::Run::progress) of the run that calls it. Outside a run it does nothing.
pub fn report_progress(done: usize, total: usize) {
    if let Some(run) = current() {
        run.progress.set(Some(Progress { done, total }));
        run.changed.notify();
    }
}

pub(crate) struct Process {
    pub id: RunId,
    pub name: &'static str,
    pub at: &'static Location<'static>,
    /// Weak, because a task remembers its last runs.
    task: Weak<Ledger>,
    /// Strong, because a detached run stays under the policy after its task is gone.
    pub scheduler: Option<Rc<Scheduler>>,
    state: Cell<State>,
    pub progress: Cell<Option<Progress>>,
    pub outcome: OnceCell<Outcome>,
    pub error_read: Cell<bool>,
    pub detached: Cell<bool>,
    pub changed: ArcTrigger,
    pub children: RefCell<Vec<Rc<Process>>>,
    /// Empty while the run's code executes, and once it has ended.
    pub work: Cell<Option<Work>>,
    pub executing: Cell<bool>,
    /// The work of the runs that were cancelled with this one while it executed, and must be dropped after it.
    pub drop_later: RefCell<Vec<Work>>,
    /// Woken when the run ends: its own driver, and whoever awaits it.
    wakers: RefCell<Vec<Waker>>,
}

impl Process {
    /// A queued run, and a child of the current one.
    pub fn new(task: &Rc<Ledger>, body: Body, at: &'static Location<'static>) -> Rc<Self> {
        let run = Rc::new(Self {
            name: task.name.get(),
            task: Rc::downgrade(task),
            scheduler: Some(task.scheduler.clone()),
            work: Cell::new(Some(Work::Uncalled(body))),
            ..Self::empty(State::Queued, at)
        });
        if let Some(parent) = current() {
            // An endless parent must not collect every child that it ever had.
            let mut children = parent.children.take();
            children.retain(|child| child.has_life());
            children.push(run.clone());
            parent.children.borrow_mut().append(&mut children);
        }
        run
    }

    /// A run of a task that has ended.
    pub fn refused(at: &'static Location<'static>) -> Rc<Self> {
        let run = Rc::new(Self::empty(State::Cancelled(Reason::OwnerEnded), at));
        run.announce();
        run
    }

    fn empty(state: State, at: &'static Location<'static>) -> Self {
        Self {
            id: RunId(NEXT_ID.replace(NEXT_ID.get() + 1)),
            name: "a task",
            at,
            task: Weak::new(),
            scheduler: None,
            state: Cell::new(state),
            progress: Cell::new(None),
            outcome: OnceCell::new(),
            error_read: Cell::new(false),
            detached: Cell::new(false),
            changed: ArcTrigger::new(),
            children: RefCell::default(),
            work: Cell::new(None),
            executing: Cell::new(false),
            drop_later: RefCell::default(),
            wakers: RefCell::default(),
        }
    }

    pub fn state(&self) -> State {
        self.state.get()
    }

    pub fn is_of(&self, task: &Ledger) -> bool {
        std::ptr::eq(self.task.as_ptr(), task)
    }

    fn has_life(&self) -> bool {
        !self.state().is_finished() || self.children.borrow().iter().any(|child| child.has_life())
    }

    pub fn wake_at_end(&self, waker: &Waker) {
        let mut wakers = self.wakers.borrow_mut();
        if !wakers.iter().any(|known| known.will_wake(waker)) {
            wakers.push(waker.clone());
        }
    }

    /// Changes the state without telling anybody. [`Self::announce`] must follow.
    pub fn set_state(&self, state: State) {
        self.state.set(state);
        if state.is_finished()
            && let Some(scheduler) = &self.scheduler
        {
            scheduler.remove(self.id);
        }
    }

    pub fn announce(self: &Rc<Self>) {
        let _outside = Entered::new(None);
        if let Some(task) = self.task.upgrade() {
            task.record(self);
        }
        hooks::changed(self);
        self.changed.notify();
        if let Some(scheduler) = &self.scheduler {
            scheduler.changed.notify();
        }
        if self.state().is_finished() {
            self.wakers.take().into_iter().for_each(Waker::wake);
        }
    }

    pub fn start(self: &Rc<Self>) {
        if self.state() != State::Queued {
            return;
        }
        self.set_state(State::Running);
        #[cfg(debug_assertions)]
        crate::testing::pending::started(self);
        let run = self.clone();
        Executor::spawn_local(poll_fn(move |cx| run.drive(cx)));
        self.announce();
    }

    /// Turns the task's function into its future, if that is still to do.
    pub fn call_body(self: &Rc<Self>) {
        self.execute(&mut |work| match work {
            Work::Uncalled(body) => Some(Work::Future(body())),
            future => Some(future),
        });
    }

    fn drive(self: &Rc<Self>, cx: &mut Context<'_>) -> Poll<()> {
        if self.state().is_finished() {
            return Poll::Ready(());
        }
        self.wake_at_end(cx.waker());
        #[cfg(debug_assertions)]
        if crate::testing::hold::blocks(self, cx.waker()) {
            return Poll::Pending;
        }
        self.call_body();
        let mut outcome = None;
        self.execute(&mut |mut work| {
            if let Work::Future(future) = &mut work
                && let Poll::Ready(ready) = future.as_mut().poll(cx)
            {
                outcome = Some(ready);
                return None;
            }
            Some(work)
        });
        match outcome {
            Some(outcome) => self.finish(outcome),
            None if !self.state().is_finished() => return Poll::Pending,
            None => {}
        }
        Poll::Ready(())
    }

    /// Lets the run's own code take a step: as the current run, under its task's owner, and tracked by no effect.
    fn execute(self: &Rc<Self>, step: &mut dyn FnMut(Work) -> Option<Work>) {
        let Some(work) = self.work.take() else { return };
        self.executing.set(true);
        let left = {
            let _inside = Entered::new(Some(self.clone()));
            let step = || untrack(|| step(work));
            match self.task.upgrade().and_then(|task| task.owner()) {
                Some(owner) => owner.with(step),
                None => step(),
            }
        };
        self.executing.set(false);
        if self.state().is_finished() {
            cancel::complete(self, left);
        } else {
            self.work.set(left);
        }
    }

    fn finish(self: &Rc<Self>, outcome: Outcome) {
        let failed = outcome.is_err();
        self.outcome.get_or_init(|| outcome);
        // A run that was cancelled during its last step stays cancelled, but an error from it is not swallowed.
        if !self.state().is_finished() {
            self.set_state(if failed { State::Failed } else { State::Succeeded });
            self.announce();
            self.scheduler.iter().for_each(|scheduler| scheduler.decide());
        }
        if failed {
            hooks::report_unless_read(self.clone());
        }
    }
}
