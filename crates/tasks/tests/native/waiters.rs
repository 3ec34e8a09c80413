use std::time::Duration;

use reactive_graph::effect::Effect;
use reactive_graph::prelude::*;
use reactive_graph::signal::RwSignal;
use tasks::testing::{Clock, Hold, block_on, pending, settled, settled_within, wait_until, wait_until_within};
use tasks::{State, Task, parked, policy, timeout, waiter};

use crate::support::{endless, secs, sleeper};

#[test]
fn settled_follows_a_chain_of_runs_and_effects() {
    block_on(async {
        let count = RwSignal::new(0);
        let step = Task::new(policy::enqueue(), move |()| async move {
            timeout(Duration::from_millis(2)).await;
            count.update(|count| *count += 1);
            Ok::<_, ()>(())
        });
        Effect::new(move || _ = (count.get() < 5).then(|| step.perform(())));
        settled().await;
        assert_eq!(count.get_untracked(), 5);
    });
}

#[test]
fn a_timeout_names_what_is_pending_and_where_it_began() {
    block_on(async {
        let (run, run_line) = (endless(policy::drop()).named("save").perform(()), line!());
        let (request, request_line) = (waiter("GET /things"), line!());
        let message = settled_within(Duration::ZERO).await.unwrap_err().to_string();
        assert!(message.contains(&format!("- save, begun at {}:{run_line}:", file!())), "{message}");
        assert!(message.contains(&format!("- GET /things, begun at {}:{request_line}:", file!())), "{message}");

        run.cancel();
        drop(request);
        assert_eq!(settled_within(Duration::ZERO).await, Ok(()));
    });
}

#[test]
fn a_parked_run_s_waiters_and_children_still_count() {
    block_on(async {
        let child = endless(policy::drop()).named("child");
        let parent = Task::new(policy::drop(), move |()| async move {
            let _request = waiter("request");
            parked(child.perform(())).await
        });
        parent.perform(());
        let timed_out = settled_within(Duration::ZERO).await.unwrap_err();
        assert_eq!(timed_out.pending.iter().map(|pending| &pending.label).collect::<Vec<_>>(), ["child", "request"]);
    });
}

#[test]
fn wait_until_ends_with_its_condition_or_says_what_it_waited_for() {
    block_on(async {
        let run = sleeper(policy::drop()).perform(0);
        wait_until("it ends", || run.state().is_finished()).await;
        assert_eq!(run.value(), Some(0));

        let timed_out = wait_until_within(Duration::ZERO, "pigs fly", || false).await.unwrap_err();
        assert_eq!(timed_out.to_string(), "timed out waiting until pigs fly; nothing is pending");
    });
}

#[test]
fn the_clock_ends_a_timeout_exactly_at_its_deadline() {
    block_on(async {
        let clock = Clock::freeze();
        let run = sleeper(policy::drop()).perform(10);
        clock.advance(secs(10) - Duration::from_nanos(1)).await;
        assert_eq!((run.state(), pending()), (State::Running, vec![]));
        clock.advance(Duration::from_nanos(1)).await;
        assert_eq!(run.state(), State::Succeeded);
    });
}

#[test]
fn a_timeout_sleeps_what_is_left_once_the_clock_is_dropped() {
    block_on(async {
        let clock = Clock::freeze();
        let run = sleeper(policy::drop()).perform(3600);
        clock.advance(secs(3600) - Duration::from_millis(1)).await;
        drop(clock);
        settled().await;
        assert_eq!(run.value(), Some(3600));
    });
}

#[test]
fn a_hold_by_name_stops_only_that_task() {
    block_on(async {
        let held = Hold::named("save");
        let runs = ["save", "load"].map(|name| sleeper(policy::drop()).named(name).perform(0));
        settled().await;
        assert_eq!(runs.each_ref().map(|run| run.state()), [State::Running, State::Succeeded]);
        drop(held);
        settled().await;
        assert_eq!(runs[0].state(), State::Succeeded);
    });
}
