//! The part of a task that doesn't depend on its types, and so is compiled once.

use std::cell::{Cell, RefCell};
use std::panic::Location;
use std::rc::Rc;

use reactive_graph::owner::{Owner, WeakOwner};
use reactive_graph::traits::Track;
use send_wrapper::SendWrapper;

use crate::cancel::cancel;
use crate::process::{Body, Process};
use crate::scheduler::Scheduler;
use crate::{Reason, State};

/// The runs that a task remembers.
#[derive(Clone, Copy)]
pub(crate) enum Last {
    Performed,
    Started,
    Successful,
    Failed,
    Cancelled,
}

pub(crate) struct Ledger {
    pub scheduler: Rc<Scheduler>,
    pub name: Cell<&'static str>,
    pub performed: Cell<usize>,
    owner: Option<WeakOwner>,
    ended: Cell<bool>,
    last: RefCell<[Option<Rc<Process>>; 5]>,
}

impl Ledger {
    /// A task that ends with the current owner.
    pub fn new(scheduler: Rc<Scheduler>) -> Rc<Self> {
        let ledger = Rc::new(Self {
            scheduler,
            name: Cell::new("a task"),
            performed: Cell::new(0),
            owner: Owner::current().map(|owner| owner.downgrade()),
            ended: Cell::new(false),
            last: RefCell::default(),
        });
        let owned = SendWrapper::new(ledger.clone());
        Owner::on_cleanup(move || owned.end());
        ledger
    }

    /// An owner runs its cleanups before it disposes of its signals, so the runs' destructors may still use them.
    fn end(&self) {
        self.ended.set(true);
        let mut runs = self.scheduler.runs(Some(self));
        runs.retain(|run| !run.detached.get());
        cancel(&runs, Reason::OwnerEnded);
    }

    pub fn owner(&self) -> Option<Owner> {
        self.owner.as_ref().filter(|_| !self.ended.get())?.upgrade()
    }

    pub fn perform(self: &Rc<Self>, body: Body, at: &'static Location<'static>) -> Rc<Process> {
        if self.ended.get() {
            return Process::refused(at);
        }
        let run = Process::new(self, body, at);
        self.performed.set(self.performed.get().saturating_add(1));
        self.remember(Last::Performed, &run);
        self.scheduler.admit(run.clone());
        match run.state() {
            State::Queued => run.announce(),
            State::Running => run.call_body(),
            _ => {}
        }
        run
    }

    pub fn record(&self, run: &Rc<Process>) {
        match run.state() {
            State::Queued => {}
            State::Running => self.remember(Last::Started, run),
            State::Succeeded => self.remember(Last::Successful, run),
            State::Failed => self.remember(Last::Failed, run),
            State::Cancelled(_) => self.remember(Last::Cancelled, run),
        }
    }

    fn remember(&self, which: Last, run: &Rc<Process>) {
        // The forgotten run is dropped after the borrow ends, because its value may have a destructor.
        let _forgotten = self.last.borrow_mut().get_mut(which as usize).and_then(|slot| slot.replace(run.clone()));
    }

    /// Reactive.
    pub fn last(&self, which: Last) -> Option<Rc<Process>> {
        self.scheduler.changed.track();
        self.last.borrow().get(which as usize)?.clone()
    }
}
