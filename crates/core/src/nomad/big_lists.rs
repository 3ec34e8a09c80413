//! The lists that grow with a cluster, and what its events mean for each.
//!
//! An event holds a whole record, which is not what a list gives. Where it lacks something, the row is read again.

use std::sync::Arc;

use serde::Deserialize;

use super::api::{FullJob, ListedJob, job_path, list};
use super::json::{self, Decode};
use super::source::{Changes, Source, one_of};
use super::{
    AllocDeploymentStatus, Allocation, ClientStatus, DesiredStatus, Job, JobKey, JobStatus, JobSummary, Node,
    NodeCapacity, NodeStatus, Placement, Region,
};
use crate::sync::{Both, Change, Deletions, Event, Feed, Key, List, Query};
use crate::text::Text;

/// The rows of a first page, which is all that a person waits for. Each is about 100 to 200 kB.
pub const FIRST_JOBS: usize = 250;
const FIRST_NODES: usize = 250;
const FIRST_PLACEMENTS: usize = 200;
const FIRST_ALLOCATIONS: usize = 60;
/// A job that wants more allocations than this has them read in pages. That makes the server walk those of all jobs.
pub const MANY_ALLOCATIONS: u32 = 200;
const MOST_PLACEMENTS: usize = 250_000;
const HOLDS_RESOURCES: &str = "ClientStatus matches `^(running|pending|unknown)$`";

/// What any event says of whose it is.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(crate) struct About {
    #[serde(rename = "ID")]
    pub id: Text,
    namespace: Text,
    #[serde(rename = "JobID")]
    job_id: Option<Text>,
    #[serde(rename = "ParentID")]
    parent_id: Text,
    pub client_status: ClientStatus,
    pub deployment_status: Option<AllocDeploymentStatus>,
    /// When the scheduler last changed an allocation, as it does to move it to another version.
    alloc_modify_index: u64,
}

impl About {
    pub fn of(event: &Event) -> Result<Self, String> {
        json::parse(event.record())
    }

    fn job(&self, region: &Region) -> JobKey {
        let id = self.job_id.as_ref().unwrap_or(&self.id).clone();
        JobKey { region: region.clone(), namespace: self.namespace.clone(), id }
    }

    /// The job in the top-level list that it concerns. An allocation doesn't say whether its job has a parent.
    pub fn listed_job(&self, region: &Region) -> Key {
        let job = self.job(region);
        if self.parent_id.is_empty() { job.untyped() } else { job.sibling(&self.parent_id).untyped() }
    }
}

/// The jobs of all namespaces that are nobody's children, and that match `filter` unless it is empty.
///
/// A summary has no event. To have those of a big list live too, ask `for_summaries`, which has every allocation's events.
pub fn jobs(region: &Region, filter: &str, for_summaries: bool) -> Query<List<ListedJob>> {
    // Nomad ignores `summaries`. It makes this another watch.
    let source = Source::new("jobs", region, "*").with("summaries", if for_summaries { "live" } else { "" });
    let (source, own) = (source.matching(r#"ParentID == """#).matching(filter), region.clone());
    let topics: &[&str] = if for_summaries { &["Job", "Allocation", "Evaluation"] } else { &["Job"] };
    let feed = source.feed(topics, move |event, current| -> Changes<ListedJob> {
        let key = About::of(event)?.listed_job(&own);
        Ok(reread_if(event.topic == "Job" || current.get::<ListedJob>(&key).is_some(), key))
    });
    let region = region.clone();
    let query = Query::list(source.first(FIRST_JOBS), move |body| listed_jobs(body, &region));
    let query = query.checked_by(source.check()).fed_by(of_jobs(feed));
    if filter.is_empty() { query } else { query.filtered() }
}

/// The jobs that a periodic or parameterized job has launched, and that match `filter` unless it is empty.
pub fn job_children(key: &JobKey, filter: &str) -> Query<List<ListedJob>> {
    let (parent, prefix) = (key.clone(), format!("{}/", key.id));
    let source = Source::new("jobs", &key.region, &key.namespace).with("prefix", &prefix).matching(filter);
    let decode = move |body: &[u8]| {
        let mut jobs = listed_jobs(body, &parent.region)?;
        jobs.retain(|job| job.parent().as_ref() == Some(&parent));
        Ok(jobs)
    };
    let region = key.region.clone();
    let feed = source.feed(&["Job", "Allocation", "Evaluation"], move |event, _| -> Changes<ListedJob> {
        let job = About::of(event)?.job(&region);
        Ok(reread_if(job.id.starts_with(&prefix), job.untyped()))
    });
    let query = Query::list(source.first(FIRST_JOBS), decode);
    let query = query.related_to(key.untyped()).checked_by(source.check()).fed_by(of_jobs(feed));
    if filter.is_empty() { query } else { query.filtered() }
}

/// Before Nomad 1.8, a job is collected or purged with no event.
fn of_jobs(feed: Feed) -> Feed {
    feed.collected_once(|job: &ListedJob| job.status == JobStatus::Dead).with_silent_purges()
}

/// The allocations of a job of unknown size. However many there are, the first answer has them all.
pub fn job_allocations(key: &JobKey) -> Query<List<Arc<Allocation>>> {
    allocations(key, false)
}

/// The same watch, for a job whose size is known.
pub fn allocations_of(job: &FullJob) -> Query<List<Arc<Allocation>>> {
    allocations(&job.job_key(), job.detail.count() > MANY_ALLOCATIONS)
}

fn allocations(key: &JobKey, are_many: bool) -> Query<List<Arc<Allocation>>> {
    let (source, feed) = job_feed(key, "");
    list(job_path(key, "/allocations", &[]), &key.region)
        .related_to(key.untyped())
        .checked_by(source.check())
        .fed_by(if are_many { feed.starting_with(FIRST_ALLOCATIONS) } else { feed })
        .deletions(Deletions::Echoed)
}

/// Those of a job's allocations that match `filter`.
pub fn allocations_where(key: &JobKey, filter: &str) -> Query<List<Arc<Allocation>>> {
    let (source, feed) = job_feed(key, filter);
    list(source.first(FIRST_ALLOCATIONS), &key.region).filtered().checked_by(source.check()).fed_by(feed)
}

/// The allocations of all namespaces that match `filter`, or all if it is empty. The newest come first.
pub fn all_allocations(region: &Region, filter: &str) -> Query<List<Arc<Allocation>>> {
    let source = Source::new("allocations", region, "*").with("reverse", "true").matching(filter);
    let feed = allocation_feed(&source, &["Allocation", "Job"], region, |_| true, matcher(filter));
    let query = list(source.first(FIRST_ALLOCATIONS), region).checked_by(source.check()).fed_by(feed);
    if filter.is_empty() { query.deletions(Deletions::Echoed) } else { query.filtered() }
}

fn job_feed(key: &JobKey, filter: &str) -> (Source, Feed) {
    let source = Source::new("allocations", &key.region, &key.namespace).with("reverse", "true");
    // Between backquotes nothing is an escape, and comparing is quicker than matching.
    let is_own =
        if key.id.contains('`') { one_of("JobID", [&*key.id].into_iter()) } else { format!("JobID == `{}`", key.id) };
    let source = source.matching(&is_own).matching(filter);
    // A topic's key can't hold a colon.
    let topics = ["Allocation", "Job"]
        .map(|topic| if key.id.contains(':') { topic.into() } else { format!("{topic}:{}", key.id) });
    let topics = topics.each_ref().map(String::as_str);
    let own = key.clone();
    let feed = allocation_feed(&source, &topics, &key.region, move |job| *job == own, matcher(filter));
    (source, feed)
}

/// Whether an allocation may match a list's filter, for all that its event tells.
type MayMatch = fn(&Allocation, &Event) -> bool;

/// For a filter that only the server can apply.
fn matcher(filter: &str) -> Option<MayMatch> {
    (!filter.is_empty()).then_some(|_, _| true)
}

/// For a list of the allocations of the jobs that it `concerns`. One without `may_match` has all of those.
pub(crate) fn allocation_feed(
    source: &Source,
    topics: &[&str],
    region: &Region,
    concerns: impl Fn(&JobKey) -> bool + Send + Sync + 'static,
    may_match: Option<MayMatch>,
) -> Feed {
    let region = region.clone();
    let feed = source.feed(topics, move |event, current| {
        if event.topic == "Job" {
            let job = purged_job(event, &region)?.filter(&concerns);
            let orphans =
                job.iter().flat_map(|job| current.all::<Arc<Allocation>>().filter(move |it| it.job() == *job));
            return Ok(orphans.map(|it| Change::Reread(it.allocation_key().untyped())).collect());
        }
        let (about, mut new) = (About::of(event)?, json::one::<Allocation>(event.record(), &region)?);
        let key = new.allocation_key().untyped();
        // An event lacks the job's version, which only the scheduler changes.
        Ok(match current.get::<Arc<Allocation>>(&key) {
            current if may_match.is_some_and(|may_match| !may_match(&new, event)) => {
                current.map(|_| Change::Leave(key)).into_iter().collect()
            }
            Some(old) if may_match.is_none() && about.alloc_modify_index <= old.modify_index => {
                new.job_version = old.job_version;
                vec![Change::Put(Arc::new(new))]
            }
            _ => reread_if(concerns(&new.job()), key),
        })
    });
    let feed = feed.collected_once(|it: &Arc<Allocation>| has_ended(&it.status, &it.desired_status));
    if source.is_of_all_namespaces() { feed.with_every_write() } else { feed }
}

/// Whether an allocation may be collected.
fn has_ended(status: &ClientStatus, desired: &DesiredStatus) -> bool {
    match status {
        ClientStatus::Running => false,
        ClientStatus::Pending | ClientStatus::Unknown => matches!(desired, DesiredStatus::Stop | DesiredStatus::Evict),
        _ => true,
    }
}

/// The clients that match `filter`, or all if it is empty.
pub fn nodes(region: &Region, filter: &str) -> Query<List<Arc<Node>>> {
    let source = Source::new("nodes", region, "").matching(filter);
    let (own, is_filtered) = (region.clone(), !filter.is_empty());
    let feed = source.feed(&["Node"], move |event, current| {
        let node = json::one::<Node>(event.record(), &own)?;
        if !is_filtered {
            return Ok(vec![Change::Put(Arc::new(node))]);
        }
        let key = node.node_key().untyped();
        // Each update of an allocation sends its client too, unchanged.
        let is_same = current.get::<Arc<Node>>(&key).map_or(event.cause == "AllocationUpdated", |old| *old == node);
        Ok(reread_if(!is_same, key))
    });
    let query = list(source.first(FIRST_NODES), region).checked_by(source.check()).fed_by(of_nodes(feed));
    if is_filtered { query.filtered() } else { query }
}

/// Every client, with what it offers.
pub fn node_capacities(region: &Region) -> Query<List<Both<Node, NodeCapacity>>> {
    let (source, own) = (Source::new("nodes", region, "").with("resources", "true"), region.clone());
    let feed = source.feed(&["Node"], move |event, _| {
        Ok(vec![Change::Put(json::both::<Node, NodeCapacity>(event.record(), &own)?)])
    });
    let region = region.clone();
    let decode = move |body: &[u8]| json::many_of_both(body, &region);
    Query::list(source.first(FIRST_NODES), decode).checked_by(source.check()).fed_by(of_nodes(feed))
}

/// A client is collected once it is down, and is mostly purged once it is drained. Neither has an event.
fn of_nodes(feed: Feed) -> Feed {
    feed.collected_once(|node: &Arc<Node>| node.status == NodeStatus::Down || !node.is_eligible())
        .with_silent_purges()
        .with_every_write()
}

/// The allocations that hold resources, in every namespace that the token may read, and that match `filter` unless it
/// is empty.
pub fn placements(region: &Region, filter: &str) -> Query<List<Arc<Placement>>> {
    let source = Source::new("allocations", region, "*").with("resources", "true").with("task_states", "false");
    let source = source.matching(HOLDS_RESOURCES).matching(filter);
    let (own, is_filtered) = (region.clone(), !filter.is_empty());
    let feed = source.feed(&["Allocation", "Job"], move |event, current| {
        if event.topic == "Job" {
            let job = purged_job(event, &own)?;
            let orphans = job.iter().flat_map(|job| current.all::<Arc<Placement>>().filter(move |it| it.is_of(job)));
            return Ok(orphans.map(|it| Change::Reread(it.allocation_key().untyped())).collect());
        }
        let new = json::one::<Placement>(event.record(), &own)?;
        let key = new.allocation_key().untyped();
        Ok(vec![match new.status.holds_resources() {
            false => Change::Leave(key),
            true if is_filtered => Change::Reread(key),
            true => Change::Put(Arc::new(new)),
        }])
    });
    list(source.first(FIRST_PLACEMENTS), region)
        .filtered()
        .checked_by(source.check())
        .fed_by(feed.collected_once(|it: &Arc<Placement>| has_ended(&it.status, &it.desired_status)))
        .limited_to(MOST_PLACEMENTS)
}

/// The path of the allocations that hold resources on some clients. A client's own list would have each one's whole job.
pub(crate) fn placed_on(region: &Region, node_ids: &[Text]) -> String {
    let source = Source::new("allocations", region, "*").with("task_states", "false");
    source.matching(&one_of("NodeID", node_ids.iter().map(|id| &**id))).matching(HOLDS_RESOURCES).path(&[])
}

/// The job that may have been purged, which deletes its running allocations with no event of theirs. A stop looks alike.
fn purged_job(event: &Event, region: &Region) -> Result<Option<JobKey>, String> {
    (event.cause == "JobDeregistered").then(|| Ok(About::of(event)?.job(region))).transpose()
}

pub(crate) fn reread_if<P>(is_needed: bool, key: Key) -> Vec<Change<P>> {
    is_needed.then_some(Change::Reread(key)).into_iter().collect()
}

pub(crate) fn listed_jobs(body: &[u8], region: &Region) -> Result<Vec<ListedJob>, String> {
    #[derive(Deserialize)]
    struct Summarized {
        #[serde(rename = "JobSummary", default, deserialize_with = "json::nullable")]
        summary: JobSummary,
    }

    let summaries = json::parse::<Option<Vec<Summarized>>>(body)?.unwrap_or_default();
    let join = |(job, Summarized { mut summary }): (Job, _)| {
        (summary.namespace, summary.id) = (job.namespace.clone(), job.id.clone());
        summary.finish(region);
        Both::new(job, summary)
    };
    Ok(json::many(body, region)?.into_iter().zip(summaries).map(join).collect())
}
