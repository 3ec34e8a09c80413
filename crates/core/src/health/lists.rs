//! The lists that a survey is made of. Two of them hold only the allocations that give a reason to look closer.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::Deserialize;

use super::outcome::TIMED_OUT;
use super::{JobTally, Unavailable, task_failures};
use crate::nomad::api::{ListedJob, list};
use crate::nomad::big_lists::allocation_feed;
use crate::nomad::source::Source;
use crate::nomad::{
    Allocation, ClientStatus, Deployment, DesiredStatus, Evaluation, JobKey, Region, TaskState, TaskStatus, json,
};
use crate::sync::{Event, List, Query, Rows};
use crate::text::{Text, literal_pattern};

/// Past this many rows a list is of no use, and the jobs get the weaker claim.
const MOST_ROWS: usize = 5_000;
const FIRST_ROWS: usize = 60;

/// Each is whole, or else says why it isn't there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists {
    /// The jobs to judge.
    pub jobs: Rows<ListedJob>,
    /// Whether those are all the jobs of the region that have no parent.
    pub is_every_job: bool,
    /// Those that have come so far.
    pub tallies: Rows<Arc<JobTally>>,
    pub awaits_tallies: bool,
    /// The jobs whose tallies were asked for, if that is not all. The others are not judged.
    pub only: Option<Arc<BTreeSet<JobKey>>>,
    pub failing: Result<Rows<Arc<Allocation>>, Unavailable>,
    pub unfinished: Result<Rows<Arc<Allocation>>, Unavailable>,
    pub blocked: Result<Rows<Arc<Evaluation>>, Unavailable>,
    /// Those that go on or have failed. Where there are tallies, it may be left empty.
    pub deployments: Result<Rows<Arc<Deployment>>, Unavailable>,
    /// The namespaces in which the token's policies don't let it read jobs.
    pub forbidden: Vec<Text>,
}

/// The wanted allocations that have a task which is down, or which has crashed again and again. With a `parent`, only
/// those of its runs.
///
/// The server walks all allocations for each answer, so in a cluster that `is_big` the list is kept current by the event stream.
pub fn failing(region: &Region, parent: Option<&JobKey>, is_big: bool) -> Query<List<Arc<Allocation>>> {
    let had_failure = r#"(any t.Events as e { e.FailsTask == true or e.Type matches `(?i)fail|^(Terminated|Template|Restart Signaled)$` })"#;
    let is_down = r#"(t.State == "pending" or (t.State == "running" and t.Restarts != 0 and t.Restarts != 1))"#;
    let filter = format!(
        r#"DesiredStatus == "run" and ClientStatus matches `^(running|pending)$` and (any TaskStates as _, t {{ t.Failed == true or (t.State == "pending" and t.Restarts != 0) or ({is_down} and {had_failure}) }})"#
    );
    watched(region, parent, is_big, &filter, |allocation, _| {
        let is_down = |task: &TaskState| match task.status {
            TaskStatus::Running => task.restarts > 1,
            _ => task.status == TaskStatus::Pending,
        };
        let is_failing = |task: &TaskState| {
            task.failed
                || (task.status == TaskStatus::Pending && task.restarts > 0)
                || (is_down(task) && task_failures(task).any(|(_, it)| it.is_some()))
        };
        allocation.is_wanted() && allocation.tasks.values().any(is_failing)
    })
}

/// The batch allocations that have ended badly and have no replacement, or that were told to stop.
pub fn unfinished(region: &Region, parent: Option<&JobKey>, is_big: bool) -> Query<List<Arc<Allocation>>> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Deployed {
        #[serde(rename = "DeploymentID")]
        id: String,
    }

    let broken = "`^(failed|lost|unknown)$`";
    let filter = format!(
        r#"((ClientStatus matches {broken} and NextAllocation == "") or (ClientStatus not matches {broken} and (DesiredStatus != "run" or ClientDescription contains "{TIMED_OUT}"))) and Job.Type matches `batch$`"#
    );
    watched(region, parent, is_big, &filter, |allocation, event| {
        let may_be_unfinished = match allocation.status {
            ClientStatus::Failed | ClientStatus::Lost | ClientStatus::Unknown => allocation.successor().is_none(),
            _ => allocation.desired_status != DesiredStatus::Run || allocation.description.contains(TIMED_OUT),
        };
        // An event lacks the job's type, but no batch job has deployments.
        may_be_unfinished && json::parse::<Deployed>(event.record()).is_ok_and(|it| it.id.is_empty())
    })
}

fn watched(
    region: &Region,
    parent: Option<&JobKey>,
    is_big: bool,
    filter: &str,
    may_match: fn(&Allocation, &Event) -> bool,
) -> Query<List<Arc<Allocation>>> {
    let of_runs = parent.map(|it| format!("JobID matches `^{}/`", literal_pattern(&it.id))).unwrap_or_default();
    // Nomad ignores `streamed`. It makes this another watch.
    let source = Source::new("allocations", region, parent.map_or("*", |it| &it.namespace))
        .with("streamed", if is_big { "true" } else { "" })
        .matching(&of_runs)
        .matching(filter);
    let prefix = parent.map(|it| format!("{}/", it.id)).unwrap_or_default();
    let concerns = move |job: &JobKey| job.id.starts_with(&prefix);
    let feed = allocation_feed(&source, &["Allocation", "Job"], region, concerns, Some(may_match));
    list(source.first(FIRST_ROWS), region)
        .filtered()
        .checked_by(source.check())
        .fed_by(if is_big { feed.starting_with(FIRST_ROWS) } else { feed })
        .limited_to(MOST_ROWS)
}
