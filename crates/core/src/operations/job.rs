//! Operations on a job and its deployments.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use super::restore;
use crate::nomad::api::{FullJob, job_path, path};
use crate::nomad::json::{self, items};
use crate::nomad::{Job, JobKey, JobSpec, Map, Parameters};
use crate::params::escape;
use crate::requests::{Call, Client, Failure, read};
use crate::text::Text;

/// The most bytes that Nomad takes as a dispatch's payload.
const LARGEST_PAYLOAD: usize = 16_384;

/// Why a batch job that has ended is not scaled.
pub const FINISHED: &str = "The job has ended. Another count would make it do all its work again.";

/// A job as the person saw it. An operation reaches that job, or fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seen {
    pub key: JobKey,
    create_index: u64,
    version: u64,
}

impl Seen {
    pub fn new(job: &FullJob) -> Self {
        let JobSpec { create_index, version, .. } = *job.detail;
        Self { key: job.job_key(), create_index, version }
    }

    fn path(&self, rest: &str) -> String {
        job_path(&self.key, rest, &[])
    }

    /// Reads the job, unless it has been purged since, and perhaps registered anew.
    async fn same_job(&self, client: &dyn Client) -> Result<Value, Failure> {
        let job: Option<Value> = Call::get(&self.path("")).find(client).await?;
        let job = job.filter(|job| job["CreateIndex"] == self.create_index);
        job.ok_or_else(|| Failure::Conflict("The job has been purged since you saw it.".into()))
    }

    /// The same, unless it has a newer version. Nomad can't check that as it stops a job, so an instant remains in
    /// which a change goes unnoticed.
    async fn same_version(&self, client: &dyn Client) -> Result<Value, Failure> {
        let job = self.same_job(client).await?;
        match job.get("Version").and_then(Value::as_u64).unwrap_or_default() {
            now if now == self.version => Ok(job),
            now => Err(Failure::Conflict(format!(
                "The job has changed from version {} to {now} since you saw it. Review it, and try again.",
                self.version
            ))),
        }
    }
}

/// Reads the job that a list showed, unless its definition has changed since.
pub async fn as_listed(client: &dyn Client, listed: &Job) -> Result<FullJob, Failure> {
    if let Some(why) = listed.job_key().unaddressable() {
        return Err(Failure::Failed(why));
    }
    let now = read::job(client, &listed.job_key()).await?.filter(|now| now.create_index == listed.create_index);
    match now {
        Some(now) if now.job_modify_index == listed.job_modify_index => Ok(now),
        Some(_) => Err(Failure::Conflict("The job has changed since you saw it. Review it, and try again.".into())),
        None => Err(Failure::Conflict("The job has been purged since you saw it.".into())),
    }
}

pub async fn stop(client: &dyn Client, job: &Seen) -> Result<(), Failure> {
    job.same_version(client).await?;
    Call::delete(job.path("")).send(client).await
}

pub async fn purge(client: &dyn Client, job: &Seen) -> Result<(), Failure> {
    job.same_version(client).await?;
    Call::delete(job_path(&job.key, "", &[("purge", "true")])).send(client).await
}

/// Registers the job as Nomad holds it, and not as its source says, so that scaled counts stay.
pub async fn start(client: &dyn Client, seen: &Seen) -> Result<(), Failure> {
    let mut job = seen.same_version(client).await?;
    let versions: Value = Call::get(&seen.path("/versions")).read(client).await?;
    let running = items(&versions, "Versions").find(|version| version["Stop"] == false);
    if let Some(parent) = job.get("ParentID").and_then(Value::as_str).filter(|it| !it.is_empty()) {
        return start_run(client, seen, &seen.key.sibling(&parent.into()), running).await;
    }
    // An older agent doesn't carry the source over to the version that a stop makes.
    let mut source: Option<Value> = None;
    for version in [Some(&job), running].into_iter().flatten() {
        source = read::submission(client, &seen.key, version["Version"].as_u64().unwrap_or_default()).await?;
        if source.is_some() {
            break;
        }
    }
    restore::as_it_ran(&mut job, running);
    let body =
        json!({ "EnforceIndex": true, "JobModifyIndex": job.get("JobModifyIndex"), "Submission": source, "Job": job });
    Call::post(seen.path(""), &body).send(client).await
}

/// A registration takes a run from its parent. Only a revert keeps `ParentID`.
async fn start_run(client: &dyn Client, run: &Seen, parent: &JobKey, running: Option<&Value>) -> Result<(), Failure> {
    let version = running.and_then(|it| it.get("Version")?.as_u64());
    let version = version.ok_or(Failure::Failed("Nomad no longer has a version of it that was not stopped.".into()))?;
    let is_orphan = read::job(client, parent).await?.is_none();
    send_revert(client, run, version).await?;
    if is_orphan {
        // Nomad drops the revert's own evaluation.
        let evaluated = Call::post(run.path("/evaluate"), &json!({ "JobID": run.key.id })).send(client).await;
        return evaluated.map_err(|failure| {
            Failure::Unknown(format!("It is no longer stopped, but may not have been evaluated: {}", failure.message()))
        });
    }
    Ok(())
}

/// Returns whether that made a new version. Nomad makes none of a definition that is the same as the current one.
pub async fn revert(client: &dyn Client, job: &Seen, version: u64) -> Result<bool, Failure> {
    job.same_version(client).await?;
    send_revert(client, job, version).await?;
    Ok(job.same_version(client).await.is_err())
}

async fn send_revert(client: &dyn Client, job: &Seen, version: u64) -> Result<(), Failure> {
    let body = json!({ "JobID": job.key.id, "JobVersion": version, "EnforcePriorVersion": job.version });
    Call::post(job.path("/revert"), &body).send(client).await
}

pub async fn tag(client: &dyn Client, job: &Seen, version: u64, name: &str, description: &str) -> Result<(), Failure> {
    let path = tag_path(job, name)?;
    job.same_job(client).await?;
    Call::post(path, &json!({ "Version": version, "Description": description })).send(client).await
}

pub async fn untag(client: &dyn Client, job: &Seen, version: u64, name: &str) -> Result<(), Failure> {
    let path = tag_path(job, name)?;
    job.same_job(client).await?;
    // The request names only the tag, and Nomad takes it from the newest version that has it.
    let versions: Value = Call::get(&job.path("/versions")).read(client).await?;
    let tagged = items(&versions, "Versions").find(|it| it.pointer("/VersionTag/Name").is_some_and(|tag| tag == name));
    if tagged.is_none_or(|tagged| tagged["Version"] != version) {
        return Err(Failure::Conflict("The tag is gone, or a newer version has it.".into()));
    }
    Call::delete(path).send(client).await
}

/// Refuses a name that no request could carry: the API splits the decoded path, so it would reach another job.
pub fn check_tag(name: &str) -> Result<(), String> {
    if matches!(name, "" | "." | "..") || name.contains('/') {
        return Err("A tag's name can't be empty, be “.” or “..”, or contain “/”.".into());
    }
    Ok(())
}

fn tag_path(job: &Seen, name: &str) -> Result<String, Failure> {
    check_tag(name).map_err(Failure::Failed)?;
    Ok(job.path(&format!("/versions/{}/tag", escape(name))))
}

pub async fn scale(client: &dyn Client, job: &Seen, group: &str, count: u32) -> Result<(), Failure> {
    let now = job.same_job(client).await?;
    // Nomad would make a new version, and perhaps a deployment, of no change.
    if items(&now, "TaskGroups").any(|it| it["Name"] == group && it["Count"] == count) {
        return Ok(());
    }
    let has_work = items(&now, "TaskGroups").any(|it| it["Count"] != 0);
    if has_work
        && now.get("Type").zip(now.get("Status")).is_some_and(|(kind, status)| kind == "batch" && status == "dead")
    {
        return Err(Failure::Conflict(FINISHED.into()));
    }
    let body = json!({ "Count": count, "Target": { "Group": group }, "Message": "Scaled from Outrider" });
    Call::post(job.path("/scale"), &body).send(client).await
}

/// Whether it has a `periodic` block that is enabled. Nomad launches no other, even by force.
pub fn is_scheduled(job: &FullJob) -> bool {
    let is_disabled = |job: Value| job.pointer("/Periodic/Enabled").is_some_and(|it| it == false);
    job.periodic && !json::parse(job.detail.json.as_bytes()).is_ok_and(is_disabled)
}

/// Launches a periodic job now.
pub async fn force_launch(client: &dyn Client, job: &Seen) -> Result<(), Failure> {
    job.same_version(client).await?;
    Call::post(job.path("/periodic/force"), &json!({})).send(client).await
}

/// What a parameterized job is dispatched with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dispatch {
    /// An empty value is not sent, so that the job's own default applies.
    pub meta: Map<Text>,
    pub payload: String,
    /// Unique to one press of the button. A browser may repeat a request whose connection broke, and Nomad then
    /// launches one job for both.
    pub nonce: String,
}

impl Dispatch {
    /// What is missing or too much for a job that takes `parameters`, if anything.
    pub fn problem(&self, parameters: &Parameters) -> Option<String> {
        let is_missing = |key: &&Text| self.meta.get(*key).is_none_or(|value| value.is_empty());
        match (parameters.meta_required.iter().find(is_missing), self.payload.len()) {
            (Some(key), _) => Some(format!("The job needs a value for “{key}”.")),
            (_, 0) if &*parameters.payload == "required" => Some("The job needs a payload.".into()),
            (_, size) if size > LARGEST_PAYLOAD => {
                Some(format!("The payload has {size} bytes, and the limit is {LARGEST_PAYLOAD}."))
            }
            _ => None,
        }
    }
}

/// Returns the job that was launched.
pub async fn dispatch(client: &dyn Client, job: &Seen, with: &Dispatch) -> Result<JobKey, Failure> {
    job.same_version(client).await?;
    let meta: Map<_> = with.meta.clone().into_iter().filter(|(_, value)| !value.is_empty()).collect();
    let body = json!({ "Meta": meta, "Payload": STANDARD.encode(&with.payload) });
    let path = job_path(&job.key, "/dispatch", &[("idempotency_token", &with.nonce)]);
    let answer: Value = Call::post(path, &body).read(client).await?;
    let id = answer
        .get("DispatchedJobID")
        .and_then(Value::as_str)
        .ok_or_else(|| Failure::Unknown("The answer names no job".into()))?;
    Ok(job.key.sibling(&id.into()))
}

/// Promotes all the canaries of the deployment `id`.
pub async fn promote(client: &dyn Client, job: &JobKey, id: &str) -> Result<(), Failure> {
    Call::post(deployment_path(job, "promote", id), &json!({ "DeploymentID": id, "All": true })).send(client).await
}

pub async fn fail_deployment(client: &dyn Client, job: &JobKey, id: &str) -> Result<(), Failure> {
    Call::post(deployment_path(job, "fail", id), &json!({})).send(client).await
}

fn deployment_path(job: &JobKey, verb: &str, id: &str) -> String {
    path(&format!("deployment/{verb}/{}", escape(id)), &job.region, &[("namespace", &job.namespace)])
}
