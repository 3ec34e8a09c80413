//! What Nomad does after an operation, in the words that its dialog has. That depends on the job's type.

use crate::nomad::{Job, JobType};

const RUNS_GO_ON: &str = "are jobs of their own, and keep running unless you stop them too.";

pub fn of_stop(job: &Job) -> String {
    let next = match job.kind {
        _ if job.parameterized => return format!("It can't be dispatched any more. Its runs {RUNS_GO_ON}"),
        _ if job.periodic => return format!("It launches no more runs. Those that it has launched {RUNS_GO_ON}"),
        _ if job.parent().is_some_and(|parent| is_dispatched_by(job, &parent.id)) => {
            ", with their work unfinished. A dispatched job can't be started again."
        }
        JobType::Batch => ", with their work unfinished. A start would do all the work from the beginning.",
        JobType::Sysbatch => ", with their work unfinished. A start would not run them again.",
        _ => ". It can be started again, until Nomad garbage-collects it.",
    };
    format!("All of its allocations stop{next}")
}

/// A dispatched job that is periodic has runs too, which count as dispatched.
fn is_dispatched_by(job: &Job, parent: &str) -> bool {
    job.id.strip_prefix(parent).is_some_and(|rest| rest.starts_with("/dispatch-")) || parent.contains("/dispatch-")
}

pub fn of_stopping_many(jobs: &[&Job]) -> String {
    let launched = format!("The runs of a periodic or parameterized job {RUNS_GO_ON}");
    joined(&[
        (true, "All of their allocations stop. The jobs can be started again, until Nomad garbage-collects them."),
        (has(jobs, &JobType::Batch), "A batch job would then do all its work from the beginning."),
        (has(jobs, &JobType::Sysbatch), "A sysbatch job would not run again where it has run."),
        (jobs.iter().any(|it| it.launches()), &launched),
    ])
}

/// `is_scheduled` is whether its `periodic` block, if it has one, is enabled.
pub fn of_start(job: &Job, is_scheduled: bool) -> &'static str {
    match job.kind {
        _ if job.parameterized => "It can be dispatched again. Runs that were stopped stay so.",
        _ if job.periodic && is_scheduled => "It launches on its schedule again. Runs that were stopped stay so.",
        _ if job.periodic => "It launches nothing, since its periodic block is not enabled.",
        JobType::Batch => "It does all its work from the beginning, even that of allocations that had finished.",
        JobType::Sysbatch => {
            "It runs only on clients that have no allocation of it, not even one that was stopped. To run it on the \
             others again, change its tasks."
        }
        _ => "It runs again as it was when it was stopped.",
    }
}

pub fn of_starting_many(jobs: &[&Job]) -> String {
    joined(&[
        (true, "Each is registered again as it was when it was stopped."),
        (has(jobs, &JobType::Batch), "A batch job does all its work from the beginning."),
        (has(jobs, &JobType::Sysbatch), "A sysbatch job doesn't run again where it has run."),
        (jobs.iter().any(|it| it.launches()), "Runs that were stopped stay so."),
    ])
}

pub fn of_purge(job: &Job) -> String {
    joined(&[
        (true, "Its definition, versions and history are deleted. This can't be undone."),
        (job.launches(), &format!("Its runs are not deleted. They {RUNS_GO_ON}")),
    ])
}

pub fn of_revert(job: &Job) -> String {
    let is = |kind| !job.launches() && job.kind == kind;
    joined(&[
        (true, "That version's definition, with its counts, becomes a new version."),
        (job.stop, "The job is stopped, and this starts it."),
        (job.launches(), "Later runs have it. Those that have been launched stay as they are."),
        (is(JobType::Service) || is(JobType::System), "Nomad rolls it out."),
        (is(JobType::Batch), "Allocations that have finished do their work again."),
        (is(JobType::Sysbatch), "Where the job has ended, it runs again only if the tasks differ."),
    ])
}

/// Nomad counts only the finished allocations of a batch job's current version.
pub const OF_SCALING_A_BATCH: &str =
    "That makes a new version, so every allocation of the job that has finished does its work again.";

pub fn of_stopping_an_allocation(kind: &JobType) -> &'static str {
    match kind {
        JobType::Service => "Nomad places another, if the job still wants one and a client has room.",
        JobType::Batch => {
            "Its work is left unfinished. Nomad places another, which starts over, if the group's reschedule block has \
             an attempt left. Otherwise none may come until the job is next evaluated."
        }
        JobType::System => {
            "Nomad doesn't replace it now. Its client gets another when the job is next evaluated, as when the job or \
             a client changes."
        }
        JobType::Sysbatch => "Its work is left unfinished, and Nomad doesn't replace it.",
        JobType::Other(_) => "Its tasks are stopped.",
    }
}

/// A list of allocations doesn't tell their jobs' types.
pub const OF_STOPPING_ALLOCATIONS: &str = "Nomad replaces those of a service job, and those of a batch job as far as \
    its reschedule block allows. Those of a system job come back only when it is next evaluated, and those of a \
    sysbatch job are not replaced.";

pub fn of_failing_a_deployment(auto_reverts: bool) -> &'static str {
    match auto_reverts {
        true => {
            "The deployment stops. It has auto_revert, so the job goes back to its latest stable version, if it has one."
        }
        false => "The deployment stops. It has no auto_revert, so the job stays at this version until you revert it.",
    }
}

/// What follows the words for one client or for several.
pub const OF_DRAINING: &str = "Allocations of service jobs move to other clients that have room. Those of batch and \
    sysbatch jobs are left to finish, and one that is forced off may never run again.";

/// Whether one of `jobs` has allocations of that `kind`.
fn has(jobs: &[&Job], kind: &JobType) -> bool {
    jobs.iter().any(|it| !it.launches() && it.kind == *kind)
}

fn joined(sentences: &[(bool, &str)]) -> String {
    sentences.iter().filter(|(applies, _)| *applies).map(|(_, words)| *words).collect::<Vec<_>>().join(" ")
}
