//! Whether an allocation is well again after its restart.

use crate::health::{TaskFailure, ending, task_failures};
use crate::nomad::{Allocation, Check, ClientStatus, JobSpec, TaskState, TaskStatus, Time};
use crate::requests::{Client, Failure, read};

#[derive(Debug, PartialEq, Eq)]
pub enum RestartHealth {
    Well,
    Waiting(String),
    Failed(String),
}

pub async fn look(client: &dyn Client, job: &JobSpec, before: &Allocation) -> RestartHealth {
    let key = before.allocation_key();
    let attempt = async {
        let Some(now) = read::allocation(client, &key).await? else {
            return Ok(RestartHealth::Failed("Then it was purged.".into()));
        };
        let verdict = judge_tasks(before, &now);
        let has_checks = job.group(&now.group).is_some_and(|group| group.has_checks(true));
        if verdict != RestartHealth::Well || !has_checks || !now.status.is_active() {
            return Ok(verdict);
        }
        Ok(judge_checks(&now, &read::checks(client, &key).await?.unwrap_or_default()))
    };
    attempt.await.unwrap_or_else(|failure| match failure {
        Failure::Forbidden(why) => RestartHealth::Failed(format!("Your token may not read its health: {why}")),
        other => RestartHealth::Waiting(format!("Its health can't be read: {}", other.message())),
    })
}

pub fn judge_tasks(before: &Allocation, now: &Allocation) -> RestartHealth {
    let mut verdict = RestartHealth::Well;
    // One that has never started, such as a poststop task, isn't meant to now. One that waits for its restart is.
    let is_meant_to_run = |task: &TaskState| {
        task.status == TaskStatus::Running || (task.status == TaskStatus::Pending && task.restarts > 0)
    };
    for (name, earlier) in before.tasks.iter().filter(|(_, task)| is_meant_to_run(task)) {
        let Some(task) = now.tasks.get(name) else { continue };
        let seen = earlier.events.last().map(|event| event.time).unwrap_or_default();
        // A task of a batch job may finish.
        let task_failure =
            task_failures(task).filter(|(event, _)| event.time > seen).find_map(|(event, task_failure)| {
                match task_failure? {
                    TaskFailure::Exit
                        if event.exit_code == 0
                            && !task.failed
                            && task.restarts <= earlier.restarts.saturating_add(1) =>
                    {
                        None
                    }
                    TaskFailure::Exit => Some(ending(event)),
                    TaskFailure::Check | TaskFailure::Fault => Some(format!("failed: “{}”", event.words())),
                    TaskFailure::Wait => None,
                }
            });
        if let Some(task_failure) = task_failure {
            return RestartHealth::Failed(format!("Then its task “{name}” {task_failure}."));
        }
        if task.started_at <= earlier.started_at || task.status == TaskStatus::Pending {
            verdict = RestartHealth::Waiting(format!("Its task “{name}” has yet to start."));
        }
    }
    match now.status {
        _ if now.desired_status != before.desired_status => RestartHealth::Failed("Then it was stopped.".into()),
        ClientStatus::Failed | ClientStatus::Lost => RestartHealth::Failed(format!("Now it is {}.", now.status.word())),
        ClientStatus::Unknown => RestartHealth::Waiting("Its client is disconnected.".into()),
        _ => verdict,
    }
}

/// A result from before the restart proves nothing. Both times are by the client's clock.
fn judge_checks(allocation: &Allocation, checks: &[Check]) -> RestartHealth {
    let started = allocation.tasks.values().map(|task| task.started_at).max().unwrap_or_default();
    let has_passed = |check: &&Check| {
        &*check.status == "success" && Time::from_millis(check.timestamp.saturating_mul(1_000)) >= started
    };
    match checks.iter().find(|check| !has_passed(check)) {
        Some(check) if check.is_failing() => {
            RestartHealth::Waiting(format!("Its check “{}” fails: {}", check.name, check.output.trim()))
        }
        Some(check) => RestartHealth::Waiting(format!("Its check “{}” has yet to pass.", check.name)),
        None if checks.is_empty() => RestartHealth::Waiting("Its checks have yet to run.".into()),
        None => RestartHealth::Well,
    }
}
