//! What a page can watch of jobs, allocations and clients. Each request is built from a key, with what is known of its
//! endpoint. The queries for rarer records stand beside those, such as [`Member::all`](super::Member::all).

use std::sync::Arc;

pub use super::big_lists::{
    FIRST_JOBS, MANY_ALLOCATIONS, all_allocations, allocations_of, allocations_where, job_allocations, job_children,
    jobs, node_capacities, nodes, placements,
};
use super::json::{self, Decode};
use super::source::Source;
use super::{
    Allocation, AllocationDetail, AllocationKey, Deployment, Evaluation, Job, JobKey, JobScaling, JobSpec, JobSummary,
    JobVersion, Namespace, Node, NodeDetail, NodeKey, Region, Reservation, Submission, Token, Variable, VariableItems,
    VariableKey,
};
use crate::params::{Params, escape};
use crate::sync::{Both, Deletions, Key, Millis, Query, Rows};

/// How often the token is read: its endpoint never blocks. Every page watches it, so it is also the heartbeat that
/// reveals a network that has gone silent, where a blocking query would look well until its `wait` was over.
const TOKEN_POLL: Millis = 5_000;
/// How often a version's source is read. It doesn't change, but the token's right to it may.
const SUBMISSION_POLL: Millis = 60_000;

/// A job as lists give it.
pub type ListedJob = Both<Job, JobSummary>;
/// A job as its own URL gives it.
pub type FullJob = Both<Job, JobSpec>;
/// An allocation as its own URL gives it.
pub type FullAllocation = Both<Allocation, AllocationDetail>;
/// A client as its own URL gives it.
pub type FullNode = Both<Node, NodeDetail>;

pub fn job(key: &JobKey) -> Query<FullJob> {
    let region = key.region.clone();
    Query::record(job_path(key, "", &[]), key.untyped(), move |body| {
        let mut spec: JobSpec = json::one(body, &region)?;
        spec.json = String::from_utf8_lossy(body).into();
        Ok(Both::new(json::one(body, &region)?, spec))
    })
}

pub fn job_summary(key: &JobKey) -> Query<Arc<JobSummary>> {
    let region = key.region.clone();
    Query::record(job_path(key, "/summary", &[]), key.untyped(), move |body| json::one(body, &region).map(Arc::new))
}

pub fn job_scaling(key: &JobKey) -> Query<Arc<JobScaling>> {
    let region = key.region.clone();
    Query::record(job_path(key, "/scale", &[]), key.untyped(), move |body| json::one(body, &region).map(Arc::new))
}

pub fn job_evaluations(key: &JobKey) -> Query<Rows<Arc<Evaluation>>> {
    job_list(key, "evaluations")
}

pub fn job_deployments(key: &JobKey) -> Query<Rows<Arc<Deployment>>> {
    job_list(key, "deployments")
}

/// Newest first, each with its difference from the version `against`, or else from the one before it.
pub fn job_versions(key: &JobKey, against: Option<u64>) -> Query<Rows<Arc<JobVersion>>> {
    let base = against.map(|version| version.to_string()).unwrap_or_default();
    let (path, job) = (job_path(key, "/versions", &[("diffs", "true"), ("diff_version", &base)]), key.clone());
    let decode = move |body: &[u8]| Ok(JobVersion::decode(body, &job, against)?.into_iter().map(Arc::new).collect());
    Query::list(path, decode).related_to(key.untyped())
}

/// The text that a job's current version was submitted as. It is missing if none was stored.
pub fn job_submission(job: &FullJob) -> Query<Arc<Submission>> {
    let JobSpec { version, create_index, .. } = *job.detail;
    // Nomad ignores `created`. It tells this version from the same number of a job that was purged.
    let params = [("version", &*version.to_string()), ("created", &*create_index.to_string())];
    let key = job.job_key().part("submission", format_args!("{version} {create_index}"));
    let path = job_path(&job.job_key(), "/submission", &params);
    Query::record(path, key.clone(), move |body| {
        let mut submission: Submission = json::parse(body)?;
        submission.key = key.clone();
        Ok(Arc::new(submission))
    })
    .polled(SUBMISSION_POLL)
}

pub fn allocation(key: &AllocationKey) -> Query<FullAllocation> {
    full("allocation", &key.region, key.untyped()).deletions(Deletions::Echoed)
}

pub fn node(key: &NodeKey) -> Query<FullNode> {
    full("node", &key.region, key.untyped())
}

/// The allocations on a client, in the namespaces that the token may read.
pub fn node_allocations(key: &NodeKey) -> Query<Rows<Both<Allocation, Reservation>>> {
    let region = key.region.clone();
    let decode = move |body: &[u8]| json::many_of_both(body, &region);
    Query::list(path(&format!("node/{}/allocations", escape(&key.id)), &key.region, &[]), decode)
        .related_to(key.untyped())
        .deletions(Deletions::Silent)
}

pub fn namespaces(region: &Region) -> Query<Rows<Arc<Namespace>>> {
    list(path("namespaces", region, &[]), region)
}

/// The variables whose paths begin with `prefix`, in one namespace or in `*`.
pub fn variables(region: &Region, namespace: &str, prefix: &str) -> Query<Rows<Arc<Variable>>> {
    list(path("vars", region, &[("namespace", namespace), ("prefix", prefix)]), region)
}

pub fn variable(key: &VariableKey) -> Query<Arc<VariableItems>> {
    let region = key.region.clone();
    Query::record(variable_path(key, &[]), key.untyped(), move |body| json::one(body, &region).map(Arc::new))
}

/// The token that the requests carry.
pub fn token(region: &Region) -> Query<Arc<Token>> {
    let (path, key, region) = (path("acl/token/self", region, &[]), Token::key_in(region), region.clone());
    Query::record(path, key, move |body| {
        let mut token: Token = json::parse(body)?;
        token.region = region.clone();
        if token.accessor.is_empty() { Err("it describes no token".into()) } else { Ok(Arc::new(token)) }
    })
    .polled(TOKEN_POLL)
}

pub(crate) fn path(endpoint: &str, region: &Region, params: &[(&str, &str)]) -> String {
    let mut all = Params::default();
    params.iter().for_each(|(name, value)| all.set(name, value));
    all.set("region", region.name().unwrap_or_default());
    format!("{endpoint}{all}")
}

pub(crate) fn variable_path(key: &VariableKey, params: &[(&str, &str)]) -> String {
    path(&format!("var/{}", escape(&key.path)), &key.region, &[&[("namespace", &*key.namespace)], params].concat())
}

pub(crate) fn job_path(key: &JobKey, rest: &str, params: &[(&str, &str)]) -> String {
    let endpoint = format!("job/{}{rest}", escape(&key.id));
    path(&endpoint, &key.region, &[&[("namespace", &*key.namespace)], params].concat())
}

pub(crate) fn list<R: Decode>(path: String, region: &Region) -> Query<Rows<Arc<R>>> {
    let region = region.clone();
    Query::list(path, move |body| Ok(json::many(body, &region)?.into_iter().map(Arc::new).collect()))
}

fn job_list<R: Decode>(key: &JobKey, table: &'static str) -> Query<Rows<Arc<R>>> {
    list(job_path(key, &format!("/{table}"), &[]), &key.region)
        .related_to(key.untyped())
        .checked_by(Source::new(table, &key.region, &key.namespace).check())
}

fn full<S: Decode, D: Decode>(endpoint: &str, region: &Region, key: Key) -> Query<Both<S, D>> {
    let (path, region) = (path(&format!("{endpoint}/{}", escape(&key.id)), region, &[]), region.clone());
    Query::record(path, key, move |body| json::both(body, &region))
}
