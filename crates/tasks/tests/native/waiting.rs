use futures::future::{join_all, select_all, try_join};
use reactive_graph::computed::Memo;
use reactive_graph::prelude::*;
use reactive_graph::signal::RwSignal;
use tasks::State::{Cancelled, Running, Succeeded};
use tasks::testing::{Clock, block_on, settled};
use tasks::{Reason, RunError, Task, policy, until};

use crate::support::{endless, secs, sleeper};

#[test]
fn a_race_cancels_its_losers_unless_they_are_detached() {
    block_on(async {
        let clock = Clock::freeze();
        let task = sleeper(policy::unbounded());
        let runs = [task.perform(3), task.perform(1), task.perform(2).detach()];
        let race = Task::new(policy::drop(), |runs| async { select_all(runs).await.0 }).perform(runs.clone());
        clock.advance(secs(1)).await;
        assert_eq!(race.value(), Some(1));
        assert_eq!(runs.map(|run| run.state()), [Cancelled(Reason::Abandoned), Succeeded, Running]);
    });
}

#[test]
fn all_cancels_the_rest_at_the_first_failure() {
    block_on(async {
        let slow = endless(policy::drop()).perform(());
        let failing = Task::new(policy::drop(), |()| async { Err::<(), _>(()) }).perform(());
        assert_eq!(try_join(slow.clone(), failing).await, Err(RunError::Failed(())));
        assert_eq!(slow.state(), Cancelled(Reason::Abandoned));
    });
}

#[test]
fn all_settled_gives_every_outcome() {
    block_on(async {
        let task = Task::new(policy::drop().max(2), std::future::ready);
        let outcomes = join_all([Err(1), Ok(2), Ok(3)].map(|result| task.perform(result))).await;
        assert_eq!(outcomes, [Err(RunError::Failed(1)), Ok(2), Err(RunError::Cancelled(Reason::Dropped))]);
    });
}

#[test]
fn a_handle_that_was_never_polled_cancels_only_if_asked_to() {
    block_on(async {
        let run = endless(policy::drop()).perform(());
        drop(run.clone());
        assert_eq!(run.state(), Running);
        drop(run.clone().cancel_on_drop());
        assert_eq!(run.state(), Cancelled(Reason::Abandoned));
    });
}

#[test]
fn until_follows_a_memo_through_several_changes() {
    block_on(async {
        let count = RwSignal::new(0);
        #[allow(clippy::disallowed_methods, reason = "no effect reads it")]
        let doubled = Memo::new(move |_| count.get() * 2);
        let task = Task::new(policy::drop(), move |()| async move {
            until(|| doubled.get() >= 6).await;
            Ok::<_, ()>(count.get())
        });
        let run = task.perform(());
        for next in 1..=5 {
            settled().await;
            count.set(next);
        }
        assert_eq!(run.value(), Some(3));
    });
}
