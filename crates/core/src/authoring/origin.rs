//! Reads the text that an edit begins from.

use serde_json::Value;

use super::{Base, Source};
use crate::nomad::api::{job_path, variable_path};
use crate::nomad::json::{items, take};
use crate::nomad::{JobKey, Submission, VariableItems, VariableKey};
use crate::operations::{Call, Client, Failure};

/// What the server keeps about a job, and nobody writes.
const BOOKKEEPING: [&str; 12] = [
    "CreateIndex",
    "JobModifyIndex",
    "ModifyIndex",
    "NomadTokenID",
    "Stable",
    "Status",
    "StatusDescription",
    "Stop",
    "SubmitTime",
    "Version",
    "VersionTag",
    "Region",
];

impl Base {
    /// One version of a job, or its newest: as it was submitted; or, if that is lost or `as_json`, as Nomad holds it.
    pub async fn of_job(
        client: &dyn Client,
        key: &JobKey,
        wanted: Option<u64>,
        as_json: bool,
    ) -> Result<Self, Failure> {
        let versions: Value = Call::get(&job_path(key, "/versions", &[])).read(client).await?;
        let newest = items(&versions, "Versions").filter_map(|job| job["Version"].as_u64()).max().unwrap_or(0);
        let wanted = wanted.unwrap_or(newest);
        let job = items(&versions, "Versions").find(|job| job["Version"] == wanted);
        let job = job.ok_or_else(|| Failure::Failed(format!("Nomad no longer keeps version {wanted}.")))?;

        let path = job_path(key, "/submission", &[("version", &wanted.to_string())]);
        let submission: Option<Submission> = if as_json { None } else { Call::get(&path).find(client).await? };
        let source = submission.as_ref().map_or_else(|| editable(job.clone()), Source::submitted);
        Ok(Self { source, version: newest })
    }
}

/// Reads a template once. It is not watched, since it must not change under somebody who is editing it.
pub async fn read_template(client: &dyn Client, key: &VariableKey) -> Result<VariableItems, Failure> {
    Call::get(&variable_path(key, &[])).read(client).await
}

fn editable(mut job: Value) -> Source {
    BOOKKEEPING.into_iter().for_each(|name| drop(take(&mut job, name)));
    // A clone must not take over the original's scaling policies.
    let groups = job.get_mut("TaskGroups").and_then(Value::as_array_mut).into_iter().flatten();
    for scaling in groups.filter_map(|group| group.get_mut("Scaling")) {
        ["ID", "Target", "CreateIndex", "ModifyIndex"].into_iter().for_each(|name| drop(take(scaling, name)));
    }
    Source::new(&format!("{job:#}\n"))
}
