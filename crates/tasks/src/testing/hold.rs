//! Stops runs in their tracks, so that a test can look at a loading state.

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::task::Waker;

use crate::Task;
use crate::process::Process;

struct Gate {
    applies: Box<dyn Fn(&Process) -> bool>,
    blocked: RefCell<Vec<Waker>>,
}

thread_local! {
    static GATES: RefCell<Vec<Weak<Gate>>> = const { RefCell::new(Vec::new()) };
}

/// Keeps runs from being polled, until it is dropped. They count as running and can be cancelled, and
/// [`settled`](super::settled) doesn't wait for them.
#[must_use = "dropping it lets the runs go on"]
pub struct Hold(Rc<Gate>);

/// Holds the present and future runs of `task`.
///
/// ```
/// use tasks::testing::{hold, settled};
/// use tasks::{Task, policy};
///
/// # tasks::testing::block_on(async {
/// let save = Task::new(policy::drop(), |()| async { Ok::<_, ()>(()) });
/// let held = hold(save);
/// save.perform(());
/// settled().await;
/// assert!(save.is_running());
///
/// drop(held);
/// settled().await;
/// assert!(save.is_idle());
/// # });
/// ```
pub fn hold<A, T, E>(task: Task<A, T, E>) -> Hold {
    let task = task.ledger();
    Hold::new(move |run| task.as_ref().is_some_and(|task| run.is_of(task)))
}

impl Hold {
    /// Holds the runs of every task of that [name](Task::named), for when a component keeps the task to itself.
    pub fn named(name: &'static str) -> Self {
        Self::new(move |run| run.name == name)
    }

    fn new(applies: impl Fn(&Process) -> bool + 'static) -> Self {
        let gate = Rc::new(Gate { applies: Box::new(applies), blocked: RefCell::default() });
        GATES.with_borrow_mut(|gates| {
            gates.retain(|gate| gate.strong_count() > 0);
            gates.push(Rc::downgrade(&gate));
        });
        Self(gate)
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        self.0.blocked.take().into_iter().for_each(Waker::wake);
    }
}

fn gate(run: &Process) -> Option<Rc<Gate>> {
    GATES.with_borrow(|gates| gates.iter().filter_map(Weak::upgrade).find(|gate| (gate.applies)(run)))
}

pub(crate) fn is_held(run: &Process) -> bool {
    gate(run).is_some()
}

/// Whether `run` is held. If so, `waker` is woken when the hold ends.
pub(crate) fn blocks(run: &Process, waker: &Waker) -> bool {
    gate(run).map(|gate| gate.blocked.borrow_mut().push(waker.clone())).is_some()
}
