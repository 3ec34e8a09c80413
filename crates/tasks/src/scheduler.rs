//! Applies a policy to the unfinished runs of one task, or of one group.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use reactive_graph::signal::ArcTrigger;
use reactive_graph::traits::Track;

use crate::cancel::cancel;
use crate::ledger::Ledger;
use crate::policy::{Action, Policy};
use crate::process::Process;
use crate::{RunId, State};

pub(crate) struct Scheduler {
    policy: Box<dyn Policy>,
    /// The oldest first. Being here is what keeps a queued run alive.
    unfinished: RefCell<Vec<Rc<Process>>>,
    deciding: Cell<bool>,
    stale: Cell<bool>,
    /// Stands behind all the derived state of the tasks that use this scheduler.
    pub changed: ArcTrigger,
}

impl Scheduler {
    pub fn new(policy: Box<dyn Policy>) -> Rc<Self> {
        Rc::new(Self {
            policy,
            unfinished: RefCell::default(),
            deciding: Cell::new(false),
            stale: Cell::new(false),
            changed: ArcTrigger::new(),
        })
    }

    pub fn admit(&self, run: Rc<Process>) {
        self.unfinished.borrow_mut().push(run);
        self.decide();
    }

    pub fn remove(&self, id: RunId) {
        self.unfinished.borrow_mut().retain(|run| run.id != id);
    }

    /// The unfinished runs of one task, or of all.
    pub fn runs(&self, task: Option<&Ledger>) -> Vec<Rc<Process>> {
        self.unfinished.borrow().iter().filter(|run| task.is_none_or(|task| run.is_of(task))).cloned().collect()
    }

    /// Reactive.
    pub fn count(&self, task: Option<&Ledger>, state: State) -> usize {
        self.changed.track();
        self.runs(task).iter().filter(|run| run.state() == state).count()
    }

    /// Asks the policy, and does as it says.
    ///
    /// Doing so runs destructors and hooks, which may perform or cancel. Those calls only leave a note, so that the
    /// policy never sees one of its decisions half taken.
    pub fn decide(&self) {
        self.stale.set(true);
        if self.deciding.replace(true) {
            return;
        }
        while self.stale.take() {
            let runs = self.runs(None);
            let ids = |state| runs.iter().filter(|run| run.state() == state).map(|run| run.id).collect::<Vec<_>>();
            let find = |id| runs.iter().find(|run| run.id == id);
            for action in self.policy.decide(&ids(State::Running), &ids(State::Queued)) {
                match action {
                    Action::Start(id) => find(id).into_iter().for_each(Process::start),
                    Action::Cancel(id, reason) => cancel(find(id).cloned().as_slice(), reason),
                }
            }
        }
        self.deciding.set(false);
    }
}
