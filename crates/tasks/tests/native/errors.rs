use reactive_graph::effect::Effect;
use tasks::State::{Cancelled, Queued, Running, Succeeded};
use tasks::testing::{Clock, block_on, settled};
use tasks::{Hook, Reason, RunError, Task, on_change, on_unread_failure, policy};

use crate::support::{Log, secs, sleeper};

fn failing() -> (Task<(), (), &'static str>, Log<String>, Hook) {
    let log = Log::new();
    let reports = log.clone();
    let hook = on_unread_failure(move |failure| reports.push(failure.to_string()));
    (Task::new(policy::restartable(), |()| async { Err("disk full") }).named("save"), log, hook)
}

#[test]
fn an_unread_failure_is_reported_once_with_its_origin() {
    block_on(async {
        let (task, reports, _hook) = failing();
        let (_run, line) = (task.perform(()), line!());
        settled().await;
        let [report] = reports.take().try_into().unwrap();
        assert!(report.starts_with(&format!("save, performed at {}:{line}:", file!())), "{report}");
        assert!(report.ends_with("\"disk full\""), "{report}");
    });
}

#[test]
fn a_failure_that_is_awaited_or_shown_is_not_reported_and_nor_is_a_cancellation() {
    block_on(async {
        let (task, reports, _hook) = failing();
        task.perform(());
        assert_eq!(task.perform(()).await, Err(RunError::Failed("disk full")));
        Effect::new(move || _ = task.last().and_then(|run| run.error()));
        task.perform(());
        settled().await;
        assert_eq!(reports.take(), [""; 0]);
    });
}

#[test]
fn the_hook_hears_each_change_and_each_reason_until_it_is_dropped() {
    block_on(async {
        let (clock, log) = (Clock::freeze(), Log::new());
        let changes = log.clone();
        let hook = on_change(move |change| changes.push((change.run, change.state)));
        let task = sleeper(policy::keep_latest());
        let [a, b, c] = [1; 3].map(|seconds| task.perform(seconds).id());
        clock.advance(secs(1)).await;
        let superseded = Cancelled(Reason::Superseded);
        assert_eq!(log.take(), [(a, Running), (b, Queued), (b, superseded), (c, Queued), (a, Succeeded), (c, Running)]);

        drop(hook);
        task.cancel_all();
        assert_eq!(log.take(), []);
    });
}
