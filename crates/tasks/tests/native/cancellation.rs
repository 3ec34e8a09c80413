use std::future::pending;
use std::rc::Rc;

use reactive_graph::owner::{Owner, StoredValue};
use reactive_graph::prelude::*;
use reactive_graph::signal::RwSignal;
use tasks::State::{Cancelled, Running, Succeeded};
use tasks::testing::{Clock, block_on, settled};
use tasks::{Group, Reason, RunError, Task, parked, policy, timeout};

use crate::support::{Log, endless, on_drop, secs, sleeper};

type Unit = Task<(), (), ()>;

/// A task that does `body`, waits for ever, and logs `name` when it is cleaned up.
fn logging(log: &Log<&'static str>, name: &'static str, body: impl Fn() + Clone + 'static) -> Unit {
    let log = log.clone();
    Task::new(policy::unbounded(), move |()| {
        let (cleanup, body) = (log.on_drop(name), body.clone());
        async move {
            let _cleanup = cleanup;
            body();
            parked(pending()).await
        }
    })
}

#[test]
fn cleanup_runs_once_and_children_first() {
    block_on(async {
        let log = Log::new();
        let grandchild = logging(&log, "grandchild", || {});
        let child = logging(&log, "child", move || _ = grandchild.perform(()));
        let run = logging(&log, "parent", move || _ = child.perform(())).perform(());
        settled().await;

        run.cancel();
        assert_eq!(log.take(), ["grandchild", "child", "parent"]);
        run.cancel();
        settled().await;
        assert_eq!(log.take(), [""; 0]);
        assert_eq!(run.await, Err(RunError::Cancelled(Reason::Requested)));
        assert_eq!(grandchild.last().unwrap().state(), Cancelled(Reason::ParentCancelled));
    });
}

#[test]
fn a_child_that_cancels_its_parent_is_still_cleaned_up_first() {
    block_on(async {
        let log = Log::new();
        let slot = StoredValue::new(None::<Unit>);
        let child = logging(&log, "child", move || slot.get_value().unwrap().cancel_all());
        let parent = logging(&log, "parent", move || _ = child.perform(()));
        slot.set_value(Some(parent));
        parent.perform(());
        settled().await;
        assert_eq!(log.take(), ["child", "parent"]);
    });
}

#[test]
fn cancellation_reaches_past_a_child_that_has_finished() {
    block_on(async {
        let grandchild = Task::new(policy::drop(), |()| parked(pending::<Result<(), ()>>()));
        let child = Task::new(policy::unbounded(), move |()| async move { Ok::<_, ()>(grandchild.perform(()).id()) });
        let parent: Unit = Task::new(policy::drop(), move |()| async move {
            child.perform(()).linked().await?;
            child.perform(()).linked().await?;
            parked(pending()).await
        });
        parent.perform(());
        settled().await;
        assert!(grandchild.is_running());
        parent.cancel_all();
        assert!(grandchild.is_idle());
    });
}

#[test]
fn a_run_that_is_cancelled_at_once_is_never_polled() {
    block_on(async {
        let polled = RwSignal::new(false);
        logging(&Log::new(), "", move || polled.set(true)).perform(()).cancel();
        settled().await;
        assert!(!polled.get_untracked());
    });
}

#[test]
fn cancel_all_starts_none_of_the_queue_and_spares_the_rest_of_the_group() {
    block_on(async {
        let group = Group::new(policy::enqueue());
        let [one, other]: [Unit; 2] = [(); 2].map(|()| Task::in_group(group, |()| pending()));
        let runs = [one.perform(()), one.perform(()).detach(), other.perform(())];
        one.cancel_all();
        let all = Cancelled(Reason::AllCancelled);
        assert_eq!(runs.each_ref().map(|run| run.state()), [all, all, Running]);
        assert_eq!(one.last().as_ref(), Some(&runs[0]));
        group.cancel_all();
        assert_eq!(runs[2].state(), all);
    });
}

#[test]
fn the_end_of_the_owner_cancels_while_its_signals_still_live() {
    block_on(async {
        let (owner, log) = (Owner::new(), Log::new());
        let task: Unit = owner.with(|| {
            let (signal, log) = (RwSignal::new(7), log.clone());
            Task::new(policy::enqueue(), move |()| {
                let log = log.clone();
                async move {
                    let _cleanup = on_drop(move || log.push(signal.try_get_untracked()));
                    parked(pending()).await
                }
            })
        });
        let runs = [task.perform(()), task.perform(())];
        settled().await;

        drop(owner);
        assert_eq!(log.take(), [Some(7)]);
        assert_eq!(runs.map(|run| run.state()), [Cancelled(Reason::OwnerEnded); 2]);
        assert_eq!(task.perform(()).await, Err(RunError::Cancelled(Reason::OwnerEnded)));
        assert!(task.is_idle() && task.last().is_none());
    });
}

#[test]
fn a_run_may_end_its_own_owner() {
    block_on(async {
        let (owner, log) = (Owner::new(), Log::new());
        let child = endless(policy::unbounded());
        let page = owner.clone();
        let leave = move || {
            page.cleanup();
            child.perform(());
        };
        let run = owner.with(|| logging(&log, "cleaned", leave)).perform(());
        settled().await;
        assert_eq!((run.state(), log.take()), (Cancelled(Reason::OwnerEnded), vec!["cleaned"]));
        assert_eq!(child.last().unwrap().state(), Cancelled(Reason::ParentCancelled));
    });
}

#[test]
fn detached_runs_outlive_their_owner_and_keep_their_turns() {
    block_on(async {
        let (clock, owner) = (Clock::freeze(), Owner::new());
        let task = owner.with(|| sleeper(policy::enqueue()));
        let runs = [task.perform(1).detach(), task.perform(1), task.perform(1).detach()];
        drop(owner);
        clock.advance(secs(1)).await;
        assert_eq!(runs.each_ref().map(|run| run.state()), [Succeeded, Cancelled(Reason::OwnerEnded), Running]);
        clock.advance(secs(1)).await;
        assert_eq!(runs[2].value(), Some(1));
    });
}

#[test]
fn a_detached_child_outlives_the_parent_that_awaits_it() {
    block_on(async {
        let clock = Clock::freeze();
        let child = sleeper(policy::drop());
        let run = Task::new(policy::drop(), move |()| child.perform(5).detach().linked()).perform(());
        settled().await;
        run.cancel();
        clock.advance(secs(5)).await;
        assert_eq!(child.last().unwrap().value(), Some(5));
    });
}

#[test]
fn a_linked_child_takes_its_parent_with_it() {
    block_on(async {
        let child = endless(policy::drop());
        let run = Task::new(policy::drop(), move |()| child.perform(()).linked()).perform(());
        child.cancel_all();
        assert_eq!(run.await, Err(RunError::Cancelled(Reason::ChildCancelled)));
    });
}

#[test]
fn a_destructor_may_perform_the_task_that_is_being_restarted() {
    block_on(async {
        let slot = StoredValue::new(None::<Task<bool, (), ()>>);
        let task = Task::new(policy::restartable(), move |again: bool| async move {
            let _cleanup = again.then(|| on_drop(move || _ = slot.get_value().unwrap().perform(false)));
            parked(pending()).await
        });
        slot.set_value(Some(task));
        task.perform(true);
        settled().await;
        let second = task.perform(false);
        assert_eq!(second.state(), Cancelled(Reason::Superseded));
        assert_eq!((task.performed_count(), task.running_count()), (3, 1));
    });
}

#[test]
fn nothing_is_left_once_the_owner_has_ended() {
    block_on(async {
        let (clock, owner, token) = (Clock::freeze(), Owner::new(), Rc::new(()));
        let captured = token.clone();
        let task = owner.with(|| {
            Task::new(policy::enqueue(), move |()| {
                let value = captured.clone();
                async move {
                    timeout(secs(1)).await;
                    Ok::<_, ()>(value)
                }
            })
        });
        (0..3).for_each(|_| _ = task.perform(()));
        clock.advance(secs(1)).await;
        drop(owner);
        settled().await;
        assert_eq!(Rc::strong_count(&token), 1);
    });
}
