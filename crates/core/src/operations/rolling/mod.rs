//! A rolling restart: a batch of allocations at a time, each batch healthy before the next, and a halt at the first failure.
//!
//! A restart is answered only once its tasks have ended, and a window may count on only one free connection. So those of
//! a batch are sent one after another, and then waited for together.

mod health;
mod jobs;

use std::sync::Arc;
use std::time::Duration;

use health::{RestartHealth, judge_tasks, look};
pub use jobs::restart_jobs;

use super::allocation::{self, Restart};
use super::{Observer, Stage};
use crate::cli::Cli;
use crate::nomad::{Allocation, ClientStatus, JobKey, JobSpec, Span};
use crate::requests::{Client, Failure, read};
use crate::sync::Millis;
use crate::text::natural_order;

const LOOK_EVERY: Duration = Duration::from_millis(500);
/// After each batch, this many of those before it are looked at again.
const LOOKED_AT_AGAIN: usize = 10;
/// Nomad's own default for `healthy_deadline`, which a group with no `update` block gets here too.
const USUAL_DEADLINE: Span = Span::seconds(300);
const UNSEEN: &str = "Its tasks run. Consul's checks are not seen.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RestartOptions {
    /// How many may be down at once.
    pub batch: usize,
    /// How long one must stay well in order to count as healthy.
    pub steady: Span,
    pub asks: AskPolicy,
}

/// After which batches the person is asked whether to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AskPolicy {
    Always,
    /// Those that have a check that Consul runs.
    WhereUnseen,
    Never,
}

/// Whether Consul runs a check of `allocation`. Nomad's API doesn't give its result.
pub fn has_unseen_checks(job: &JobSpec, allocation: &Allocation) -> bool {
    job.group(&allocation.group).is_some_and(|group| group.has_checks(false))
}

impl RestartOptions {
    /// Reads what a person typed.
    pub fn parse(batch: &str, steady: &str, asks: AskPolicy) -> Result<Self, String> {
        let size = batch.parse().ok().filter(|size| *size > 0);
        let batch = size.ok_or(format!("“{batch}” is not a valid batch size. Write a whole number from 1 up."))?;
        Ok(Self { batch, steady: Span::parse(steady)?, asks })
    }

    pub fn command(self, job: &JobKey, group: Option<&str>) -> Cli {
        let command = Cli::job("job restart", job).with("group", group.unwrap_or_default());
        let (wait, difference) = match self.asks {
            AskPolicy::Always => ("ask".into(), "It doesn't look at health, and it halts during a deployment."),
            _ => (
                self.steady.to_string(),
                "It only sleeps between batches: it doesn't look at health, or ask. It halts during a deployment.",
            ),
        };
        command
            .with("batch-size", &self.batch.to_string())
            .with("batch-wait", &wait)
            .with("on-error", "fail")
            .unlike(difference)
    }

    /// What to ask before anything else is restarted after `batch`.
    fn question(self, job: &JobSpec, batch: &[Restarted]) -> Option<&'static str> {
        match self.asks {
            AskPolicy::Never => None,
            _ if batch.iter().any(|it| has_unseen_checks(job, &it.before)) => {
                Some("Outrider can't see Consul's checks. Continue once the restarted allocations pass them.")
            }
            AskPolicy::Always if !batch.is_empty() => Some("The batch is healthy. Continue with the next?"),
            _ => None,
        }
    }
}

/// Those of `allocations` that a restart of their job, or of its `group`, reaches; in the order that it does.
pub fn targets(allocations: &[Arc<Allocation>], group: Option<&str>) -> Vec<Arc<Allocation>> {
    let is_reached = |it: &&Arc<Allocation>| can_restart(it) && group.is_none_or(|name| *it.group == *name);
    let mut targets: Vec<_> = allocations.iter().filter(is_reached).cloned().collect();
    targets.sort_by(|a, b| natural_order(&a.name, &b.name).then_with(|| a.id.cmp(&b.id)));
    targets
}

pub fn can_restart(allocation: &Allocation) -> bool {
    allocation.status == ClientStatus::Running && !allocation.is_stopping()
}

/// An allocation that has been told to restart.
struct Restarted {
    item: usize,
    before: Arc<Allocation>,
    at: Millis,
    well_since: Option<Millis>,
}

/// Reports on each of `allocations` that it comes to. Those after a failure or a cancel get no report.
///
/// Returns what to ask before another job is restarted, if anything.
pub async fn restart(
    client: &dyn Client,
    job: &JobSpec,
    allocations: &[Arc<Allocation>],
    terms: RestartOptions,
    observer: &dyn Observer,
) -> Option<&'static str> {
    let mut left = allocations.iter().enumerate().peekable();
    let mut has_failed = false;
    let mut earlier = Vec::new();
    let mut question = None;
    while left.peek().is_some() && !has_failed && !observer.is_cancelled() {
        if let Some(question) = question {
            observer.ask(question).await;
            // The answer may have taken a long time.
            has_failed = has_relapsed(client, &earlier, observer).await;
        }
        let mut batch = Vec::new();
        while batch.len() < terms.batch && !has_failed && !observer.is_cancelled() {
            let Some((item, allocation)) = left.next() else { break };
            observer.report(item, Stage::Working("Restarting".into()));
            match begin(client, allocation, observer).await {
                Ok(before) => batch.push(Restarted { item, before, at: observer.now(), well_since: None }),
                Err(stage) => {
                    has_failed = matches!(stage, Stage::Failed(_));
                    observer.report(item, stage);
                }
            }
        }
        let restarted: Vec<_> = batch.iter().map(|it| (it.item, it.before.clone())).collect();
        question = terms.question(job, &batch);
        has_failed |= !recover(client, job, batch, terms, observer).await;
        has_failed |= !has_failed && has_relapsed(client, &earlier, observer).await;
        earlier.extend(restarted);
    }
    question
}

/// Whether one of the last that were restarted, and found healthy, has failed since, or can't be read.
async fn has_relapsed(client: &dyn Client, earlier: &[(usize, Arc<Allocation>)], observer: &dyn Observer) -> bool {
    for (item, before) in earlier.iter().rev().take(LOOKED_AT_AGAIN).take_while(|_| !observer.is_cancelled()) {
        let now = match read::allocation(client, &before.allocation_key()).await {
            Ok(now) => now,
            Err(failure) => {
                let why = format!("It was restarted, and could not be read again: {}", failure.message());
                observer.report(*item, Stage::Failed(Failure::Unknown(why)));
                return true;
            }
        };
        // One that somebody has stopped since is no failure of the restart.
        if let Some(RestartHealth::Failed(why)) =
            now.filter(|it| it.desired_status == before.desired_status).map(|now| judge_tasks(before, &now))
        {
            observer.report(
                *item,
                Stage::Failed(Failure::Failed(format!("It was restarted, and was healthy for a while. {why}"))),
            );
            return true;
        }
    }
    false
}

/// Returns the allocation as it was just before.
async fn begin(
    client: &dyn Client,
    allocation: &Allocation,
    observer: &dyn Observer,
) -> Result<Arc<Allocation>, Stage> {
    let now = read::allocation(client, &allocation.allocation_key()).await.map_err(Stage::Failed)?;
    let before = now.filter(|it| can_restart(it)).ok_or(Stage::NotTried("It is no longer running.".into()))?;
    if observer.is_cancelled() {
        return Err(Stage::Waiting);
    }
    allocation::restart(client, &before, Restart::Running).await.map_err(Stage::Failed)?;
    Ok(before)
}

/// Waits until each of `batch` is healthy or has failed. Returns whether none has.
async fn recover(
    client: &dyn Client,
    job: &JobSpec,
    mut batch: Vec<Restarted>,
    terms: RestartOptions,
    observer: &dyn Observer,
) -> bool {
    let millis = |span: Span| (span.0 / 1_000_000) as Millis;
    let mut is_well = true;
    while !batch.is_empty() {
        for mut one in std::mem::take(&mut batch) {
            if observer.is_cancelled() {
                observer.report(one.item, Stage::Done("Restarted. Its health was not waited for.".into()));
                continue;
            }
            let update = job.group(&one.before.group).and_then(|group| group.update.as_ref());
            let deadline = update.map(|it| it.healthy_deadline).filter(|it| it.0 > 0).unwrap_or(USUAL_DEADLINE);
            let verdict = look(client, job, &one.before).await;
            let now = observer.now();
            one.well_since = (verdict == RestartHealth::Well).then(|| one.well_since.unwrap_or(now));
            let stage = match verdict {
                RestartHealth::Well if one.well_since.is_some_and(|since| now - since >= millis(terms.steady)) => {
                    Stage::Done(if has_unseen_checks(job, &one.before) { UNSEEN.into() } else { String::new() })
                }
                RestartHealth::Well => Stage::Working(format!("Running. It must stay healthy for {}.", terms.steady)),
                RestartHealth::Waiting(why) if now - one.at > millis(deadline) => Stage::Failed(Failure::Failed(
                    format!("It was restarted, and was not healthy within {deadline}. {why}"),
                )),
                RestartHealth::Waiting(why) => Stage::Working(why),
                RestartHealth::Failed(why) => Stage::Failed(Failure::Failed(format!("It was restarted. {why}"))),
            };
            is_well &= !matches!(stage, Stage::Failed(_));
            let goes_on = matches!(stage, Stage::Working(_));
            observer.report(one.item, stage);
            batch.extend(goes_on.then_some(one));
        }
        if !batch.is_empty() {
            observer.pause(LOOK_EVERY).await;
        }
    }
    is_well
}
