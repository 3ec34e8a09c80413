//! The list of `jobs/statuses`, and what the cluster's events mean for it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::JobTally;
use crate::nomad::api::ListedJob;
use crate::nomad::big_lists::{About, reread_if};
use crate::nomad::source::{Changes, Source, one_of};
use crate::nomad::{GroupSummary, JobKey, Region};
use crate::sync::{CurrentRows, Deletions, Event, LONGEST_PATH, List, Part, Query};
use crate::text::Text;

/// The rows of the first page, which is about 100 to 200 kB.
const FIRST_TALLIES: usize = 100;
/// About what Nomad sends for a job, and for each of its allocations.
const JOB_BYTES: i64 = 600;
const ALLOCATION_BYTES: i64 = 230;
const QUICK_BYTES: i64 = 2_000_000;

/// The counted allocations of all jobs. Nomad has it from 1.8.
///
/// It doesn't say which jobs exist: [`jobs`](crate::nomad::api::jobs) does, since this sleeps through a purge between
/// two requests. Past its first page it is read whole, since its pages lose jobs that changed at one Raft index.
pub fn job_tallies(region: &Region) -> Query<List<Arc<JobTally>>> {
    tallies(region, None)
}

/// The same of `jobs`, and of their namesakes in other namespaces. `None` if they are too many for one request.
pub fn tallies_of(region: &Region, jobs: &BTreeSet<JobKey>) -> Option<Query<List<Arc<JobTally>>>> {
    let query = tallies(region, Some(jobs.iter().map(|job| job.id.clone()).collect()));
    (query.resource().path().len() <= LONGEST_PATH).then_some(query)
}

/// Whether the tallies of all these `jobs` are 2 MB or less, by what their summaries say is active.
pub fn are_quick_to_count(jobs: &[ListedJob]) -> bool {
    let of_group = |it: &GroupSummary| it.starting.saturating_add(it.running).saturating_mul(ALLOCATION_BYTES);
    let of_job = |job: &ListedJob| job.detail.groups.values().map(of_group).fold(JOB_BYTES, i64::saturating_add);
    jobs.iter().map(of_job).fold(0, i64::saturating_add) <= QUICK_BYTES
}

fn tallies(region: &Region, only: Option<BTreeSet<Text>>) -> Query<List<Arc<JobTally>>> {
    let (all, own) = (Source::new("jobs/statuses", region, "*"), region.clone());
    let filter = only.as_ref().map(|ids| one_of("ID", ids.iter().map(|id| &**id)));
    let source = all.clone().matching(&filter.unwrap_or_default());
    let is_of_some = only.is_some();
    let first = if is_of_some { source.path(&[]) } else { source.first(FIRST_TALLIES) };
    let react = move |event: &Event, current: &CurrentRows| -> Changes<Arc<JobTally>> {
        let about = About::of(event)?;
        let key = about.listed_job(&own);
        let is_news = |tally: Arc<JobTally>| {
            let is_healthy = about.deployment_status.as_ref().and_then(|it| it.healthy);
            event.topic != "Allocation"
                || !tally.has(&about.id, &about.client_status, is_healthy)
                || (tally.awaits_update() && event.cause == "PlanResult")
        };
        let is_own = only.as_ref().is_none_or(|ids| ids.contains(&key.id));
        Ok(reread_if((event.topic == "Job" && is_own) || current.get(&key).is_some_and(is_news), key))
    };
    let own = source.clone();
    let part = move |part: Part| if let Part::Only(_) = part { all.part(part) } else { own.path(&[]) };
    // Its own index is only that of the page. Collected allocations change its counts with no event.
    let feed = source.feed_with(&["Job", "Allocation", "Deployment"], &["allocations", "jobs"], part, react);
    // The agent walks all jobs for each answer, so events keep even a short list current.
    let feed = if is_of_some { feed.starting_with(FIRST_TALLIES) } else { feed };
    let region = region.clone();
    Query::list(first, move |body| JobTally::decode(body, &region))
        .filtered()
        .fed_by(feed.with_silent_purges().with_every_write())
        .deletions(Deletions::Lowering)
        .optional()
}
