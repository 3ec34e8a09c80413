//! The list of `jobs/statuses`, and what the cluster's events mean for it.

use std::sync::Arc;

use super::JobTally;
use crate::nomad::Region;
use crate::nomad::big_lists::{About, reread_if};
use crate::nomad::source::{Changes, Source};
use crate::sync::{CurrentRows, Deletions, Event, List, Part, Query};

/// The rows of the first page, which is about 100 to 200 kB.
const FIRST_TALLIES: usize = 100;

/// The counted allocations of all jobs. Nomad has it from 1.8.
///
/// It doesn't say which jobs exist: [`jobs`](crate::nomad::api::jobs) does, since this sleeps through a purge between
/// two requests. Past its first page it is read whole, since its pages lose jobs that changed at one Raft index.
pub fn job_tallies(region: &Region) -> Query<List<Arc<JobTally>>> {
    let (source, own) = (Source::new("jobs/statuses", region, "*"), region.clone());
    let react = move |event: &Event, current: &CurrentRows| -> Changes<Arc<JobTally>> {
        let about = About::of(event)?;
        let key = about.listed_job(&own);
        let is_news = |tally: Arc<JobTally>| {
            let is_healthy = about.deployment_status.as_ref().and_then(|it| it.healthy);
            event.topic != "Allocation"
                || !tally.has(&about.id, &about.client_status, is_healthy)
                || (tally.awaits_update() && event.cause == "PlanResult")
        };
        Ok(reread_if(event.topic == "Job" || current.get(&key).is_some_and(is_news), key))
    };
    let own = source.clone();
    let part = move |part: Part| if let Part::Only(_) = part { own.part(part) } else { own.path(&[]) };
    // Its own index is only that of the page. Collected allocations change its counts with no event.
    let feed = source.feed_with(&["Job", "Allocation", "Deployment"], &["allocations", "jobs"], part, react);
    let region = region.clone();
    Query::list(source.first(FIRST_TALLIES), move |body| JobTally::decode(body, &region))
        .filtered()
        .fed_by(feed.with_silent_purges().with_every_write())
        .deletions(Deletions::Lowering)
        .optional()
}
