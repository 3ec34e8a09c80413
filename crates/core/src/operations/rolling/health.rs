//! Whether an allocation is well again after its restart.

use crate::diagnosis::ending;
use crate::health::{Mishap, mishaps};
use crate::nomad::{Allocation, Check, ClientStatus, JobSpec, TaskState, TaskStatus, Time};
use crate::operations::{Client, Failure, read};

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Well,
    Waiting(String),
    Failed(String),
}

pub async fn look(client: &dyn Client, job: &JobSpec, before: &Allocation) -> Verdict {
    let key = before.allocation_key();
    let attempt = async {
        let Some(now) = read::allocation(client, &key).await? else {
            return Ok(Verdict::Failed("Then it was purged.".into()));
        };
        let verdict = judge_tasks(before, &now);
        let has_checks = job.group(&now.group).is_some_and(|group| group.has_checks(true));
        if verdict != Verdict::Well || !has_checks || !now.status.is_active() {
            return Ok(verdict);
        }
        Ok(judge_checks(&now, &read::checks(client, &key).await?.unwrap_or_default()))
    };
    attempt.await.unwrap_or_else(|failure| match failure {
        Failure::Forbidden(why) => Verdict::Failed(format!("Your token may not read its health: {why}")),
        other => Verdict::Waiting(format!("Its health can't be read: {}", other.message())),
    })
}

pub fn judge_tasks(before: &Allocation, now: &Allocation) -> Verdict {
    let mut verdict = Verdict::Well;
    // One that has never started, such as a poststop task, isn't meant to now. One that waits for its restart is.
    let is_meant_to_run = |task: &TaskState| {
        task.status == TaskStatus::Running || (task.status == TaskStatus::Pending && task.restarts > 0)
    };
    for (name, earlier) in before.tasks.iter().filter(|(_, task)| is_meant_to_run(task)) {
        let Some(task) = now.tasks.get(name) else { continue };
        let seen = earlier.events.last().map(|event| event.time).unwrap_or_default();
        // A task of a batch job may finish.
        let mishap = mishaps(task).filter(|(event, _)| event.time > seen).find_map(|(event, mishap)| match mishap? {
            Mishap::Exit
                if event.exit_code == 0 && !task.failed && task.restarts <= earlier.restarts.saturating_add(1) =>
            {
                None
            }
            Mishap::Exit => Some(ending(event)),
            Mishap::Check | Mishap::Fault => Some(format!("failed: “{}”", event.words())),
            Mishap::Wait => None,
        });
        if let Some(mishap) = mishap {
            return Verdict::Failed(format!("Then its task “{name}” {mishap}."));
        }
        if task.started_at <= earlier.started_at || task.status == TaskStatus::Pending {
            verdict = Verdict::Waiting(format!("Its task “{name}” has yet to start."));
        }
    }
    match now.status {
        _ if now.desired_status != before.desired_status => Verdict::Failed("Then it was stopped.".into()),
        ClientStatus::Failed | ClientStatus::Lost => Verdict::Failed(format!("Now it is {}.", now.status.word())),
        ClientStatus::Unknown => Verdict::Waiting("Its client is disconnected.".into()),
        _ => verdict,
    }
}

/// A result from before the restart proves nothing. Both times are by the client's clock.
fn judge_checks(allocation: &Allocation, checks: &[Check]) -> Verdict {
    let started = allocation.tasks.values().map(|task| task.started_at).max().unwrap_or_default();
    let has_passed = |check: &&Check| {
        &*check.status == "success" && Time::from_millis(check.timestamp.saturating_mul(1_000)) >= started
    };
    match checks.iter().find(|check| !has_passed(check)) {
        Some(check) if check.is_failing() => {
            Verdict::Waiting(format!("Its check “{}” fails: {}", check.name, check.output.trim()))
        }
        Some(check) => Verdict::Waiting(format!("Its check “{}” has yet to pass.", check.name)),
        None if checks.is_empty() => Verdict::Waiting("Its checks have yet to run.".into()),
        None => Verdict::Well,
    }
}
