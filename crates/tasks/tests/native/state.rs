use reactive_graph::effect::Effect;
use reactive_graph::owner::{Owner, provide_context, use_context};
use reactive_graph::prelude::*;
use reactive_graph::signal::RwSignal;
use tasks::testing::{Clock, block_on, settled};
use tasks::{Group, Progress, Run, State, Task, Waiter, policy, report_progress, timeout};

use crate::support::{Log, secs, sleeper};

const fn fits_in_a_view<T: Send + Sync>() {}
const _: () = fits_in_a_view::<(Task<*const u8, *const u8, ()>, Run<*const u8, ()>, Group, Waiter)>();

fn watch<T: 'static>(read: impl Fn() -> T + 'static) -> Log<T> {
    let log = Log::new();
    let seen = log.clone();
    Effect::new(move || seen.push(read()));
    log
}

#[test]
fn an_effect_follows_the_counts() {
    block_on(async {
        let clock = Clock::freeze();
        let task = sleeper(policy::enqueue());
        let seen = watch(move || (task.running_count(), task.queued_count(), task.is_idle()));
        let performed = watch(move || task.performed_count());
        settled().await;
        task.perform(1);
        task.perform(1);
        assert!(task.is_running() && task.is_queued());
        clock.advance(secs(2)).await;
        assert_eq!(seen.take(), [(0, 0, true), (1, 1, false), (1, 0, false), (0, 0, true)]);
        assert_eq!(performed.take().last(), Some(&2));
    });
}

#[test]
fn a_task_remembers_its_last_run_of_each_kind() {
    block_on(async {
        let task = Task::new(policy::drop(), std::future::ready::<Result<u8, u8>>);
        let value = watch(move || task.last_successful().and_then(|run| run.value()));
        settled().await;
        assert_eq!(task.perform(Ok(1)).await, Ok(1));
        let (failed, dropped) = (task.perform(Err(2)), task.perform(Ok(3)));
        settled().await;

        assert_eq!(value.take().last(), Some(&Some(1)));
        assert_eq!((failed.value(), failed.error()), (None, Some(2)));
        assert_eq!([task.last(), task.last_failed()], [Some(failed.clone()), Some(failed)]);
        assert_eq!([task.last_performed(), task.last_cancelled()], [Some(dropped.clone()), Some(dropped)]);
    });
}

#[test]
fn an_effect_follows_a_run_s_progress() {
    block_on(async {
        let clock = Clock::freeze();
        let task = Task::new(policy::drop(), |()| async {
            for done in 0..2 {
                report_progress(done, 2);
                timeout(secs(1)).await;
            }
            Ok::<_, ()>(())
        });
        let run = task.perform(());
        let seen = watch(move || (run.state(), run.progress()));
        clock.advance(secs(2)).await;
        let at = |done| Some(Progress { done, total: 2 });
        assert_eq!(seen.take(), [(State::Running, at(0)), (State::Running, at(1)), (State::Succeeded, at(1))]);
    });
}

#[test]
fn an_effect_that_performs_tracks_neither_the_task_nor_its_body() {
    block_on(async {
        let signal = RwSignal::new(0);
        let task = Task::new(policy::unbounded(), move |()| std::future::ready(Ok::<_, ()>(signal.get())));
        Effect::new(move || _ = task.perform(()));
        settled().await;
        signal.set(1);
        settled().await;
        assert_eq!(task.performed_count(), 1);
    });
}

#[test]
fn a_run_sees_the_contexts_of_its_task_s_owner() {
    block_on(async {
        let owner = Owner::new();
        let task = owner.with(|| {
            provide_context(7u8);
            Task::new(policy::drop(), |()| async { use_context::<u8>().ok_or(()) })
        });
        assert_eq!(task.perform(()).await, Ok(7));
    });
}
