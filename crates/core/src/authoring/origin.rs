//! Reads the text that an edit begins from.

use serde_json::Value;

use super::confirm::confirm;
use super::{Base, Mismatch, Source};
use crate::nomad::api::{job_path, variable_path};
use crate::nomad::json::{field, items, set, take};
use crate::nomad::{JobKey, Submission, VariableItems, VariableKey};
use crate::operations::restore;
use crate::requests::{Call, Client, Failure, read};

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

/// What an edit or a clone of a job begins from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EditOrigin {
    pub base: Base,
    /// The stored source, if the job's JSON has taken its place.
    pub rejected_source: Option<RejectedSource>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RejectedSource {
    /// None if it could not be read.
    pub source: Option<Source>,
    pub why: Mismatch,
}

impl EditOrigin {
    /// One version of a job, or its newest: as it was submitted, if that gives this very version; or else, or if
    /// `as_json`, as Nomad holds it. A stopped version is as a start would make it.
    pub async fn of_job(
        client: &dyn Client,
        key: &JobKey,
        wanted: Option<u64>,
        as_json: bool,
    ) -> Result<Self, Failure> {
        let versions: Value = Call::get(&job_path(key, "/versions", &[])).read(client).await?;
        let newest = items(&versions, "Versions").filter_map(|job| job["Version"].as_u64()).max().unwrap_or(0);
        let wanted = wanted.unwrap_or(newest);
        let since = || items(&versions, "Versions").skip_while(|job| job["Version"] != wanted);
        let job = since().next().ok_or_else(|| Failure::Failed(format!("Nomad no longer keeps version {wanted}.")))?;
        let create_index = field(job, "CreateIndex").and_then(Value::as_u64);
        let job = editable(job.clone(), since().find(|job| job["Stop"] == false));

        let submission = if as_json { Ok(None) } else { read::submission::<Submission>(client, key, wanted).await };
        let json = || Source::new(&format!("{job:#}\n"));
        let (source, rejected_source) = match submission {
            Ok(None) => (json(), None),
            Ok(Some(submission)) => {
                let mut located = job.clone();
                set(&mut located, "Region", key.region.name());
                match confirm(client, key, &located, &submission).await {
                    (source, None) => (source, None),
                    (source, Some(why)) => (json(), Some(RejectedSource { source: Some(source), why })),
                }
            }
            Err(failure) => (json(), Some(RejectedSource { source: None, why: failure.into() })),
        };
        Ok(Self { base: Base { source, version: newest, create_index }, rejected_source })
    }
}

/// Reads a template once. It is not watched, since it must not change under somebody who is editing it.
pub async fn read_template(client: &dyn Client, key: &VariableKey) -> Result<VariableItems, Failure> {
    Call::get(&variable_path(key, &[])).read(client).await
}

fn editable(mut job: Value, running: Option<&Value>) -> Value {
    restore::as_it_ran(&mut job, running);
    BOOKKEEPING.into_iter().for_each(|name| drop(take(&mut job, name)));
    // A clone must not take over the original's scaling policies.
    let groups = job.get_mut("TaskGroups").and_then(Value::as_array_mut).into_iter().flatten();
    for scaling in groups.filter_map(|group| group.get_mut("Scaling")) {
        ["ID", "Target", "CreateIndex", "ModifyIndex"].into_iter().for_each(|name| drop(take(scaling, name)));
    }
    job
}
