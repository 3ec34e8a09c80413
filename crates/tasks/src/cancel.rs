//! Cancels runs, with all that they performed.

use std::rc::Rc;

use reactive_graph::graph::untrack;

use crate::process::{Entered, Process, Work};
use crate::{Reason, State};

/// Every run is marked before any destructor or policy has a say. So no run starts only to be cancelled next, and
/// each is cleaned up once, whatever the destructors do.
pub(crate) fn cancel(runs: &[Rc<Process>], reason: Reason) {
    let mut marked = Vec::new();
    for run in runs.iter().filter(|run| !run.state().is_finished()) {
        mark(run, reason, &mut marked);
    }
    clean_up(&marked);
}

/// Ends the cancellation of a run whose code was executing, and whose future could therefore not be dropped.
pub(crate) fn complete(run: &Process, left: Option<Work>) {
    let mut marked = Vec::new();
    mark_children(run, &mut marked);
    clean_up(&marked);
    let _outside = Entered::new(None);
    untrack(|| drop((left, run.drop_later.take())));
}

/// Lists children before their parents.
fn mark(run: &Rc<Process>, reason: Reason, marked: &mut Vec<Rc<Process>>) {
    mark_children(run, marked);
    if !run.state().is_finished() {
        run.set_state(State::Cancelled(reason));
        marked.push(run.clone());
    }
}

fn mark_children(run: &Process, marked: &mut Vec<Rc<Process>>) {
    for child in run.children.take().iter().filter(|child| !child.detached.get()) {
        mark(child, Reason::ParentCancelled, marked);
    }
}

fn clean_up(marked: &[Rc<Process>]) {
    let _outside = Entered::new(None);
    let mut executing = None;
    for run in marked {
        if run.executing.get() {
            executing = Some(run);
        }
        match executing {
            Some(first) => first.drop_later.borrow_mut().extend(run.work.take()),
            None => untrack(|| drop(run.work.take())),
        }
    }
    marked.iter().for_each(Process::announce);
    marked.iter().filter_map(|run| run.scheduler.as_ref()).for_each(|scheduler| scheduler.decide());
}
