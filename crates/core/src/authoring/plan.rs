//! What running a job would do, and running exactly that.

use serde::Deserialize;
use serde_json::{Value, json};

use super::{KeptCount, Source, compare, counts};
use crate::nomad::api::{job_path, path};
use crate::nomad::json::{field, nullable, set, take};
use crate::nomad::{Diff, JobKey, Map, PlacementFailure, Region, Time};
use crate::requests::{Call, Client, Failure};
use crate::text::Text;

/// Where a job goes unless it says so itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub region: Region,
    pub namespace: Text,
}

/// The scheduler's dry run of a job.
#[derive(Debug, PartialEq, Eq)]
pub struct Plan {
    pub key: JobKey,
    /// The text that was planned.
    pub source: Source,
    job: Value,
    pub kept_counts: Vec<KeptCount>,
    outcome: Outcome,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Outcome {
    job_modify_index: u64,
    #[serde(deserialize_with = "nullable")]
    pub diff: Diff,
    #[serde(deserialize_with = "nullable")]
    annotations: Annotations,
    #[serde(rename = "FailedTGAllocs", deserialize_with = "nullable")]
    failures: Map<PlacementFailure>,
    warnings: String,
    next_periodic_launch: Time,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
struct Annotations {
    #[serde(rename = "DesiredTGUpdates", deserialize_with = "nullable")]
    updates: Map<Map<Value>>,
    #[serde(rename = "PreemptedAllocs", deserialize_with = "nullable")]
    preempted: Vec<Preempted>,
}

/// An allocation that would be evicted to make room.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Preempted {
    #[serde(rename = "ID")]
    pub id: Text,
    #[serde(rename = "JobID")]
    pub job_id: Text,
    pub namespace: Text,
    pub task_group: Text,
}

impl Plan {
    /// Plans `source`. With `base`, the source that it is an edit of, groups keep the counts that they were scaled to.
    pub async fn make(
        client: &dyn Client,
        place: &Place,
        source: &Source,
        base: Option<&Source>,
    ) -> Result<Self, Failure> {
        let mut job = source.parse(client, &place.region).await?;
        let key = locate(&mut job, place).map_err(Failure::Failed)?;
        let mut kept_counts = Vec::new();
        let mut live = None;
        let read = async || Call::get(&job_path(&key, "", &[])).find::<Value>(client).await;
        if let Some(base) = base {
            live = read().await?;
            match (&live, base.parse(client, &place.region).await) {
                (Some(live), Ok(base)) => kept_counts = counts::keep(&mut job, &base, live),
                // A source that needed the submitter's files or variables had no counts that an edit could leave alone.
                (_, Err(Failure::Failed(why))) if why.contains("Failed to parse job") => {}
                (Some(_), Err(failure)) => return Err(failure),
                (None, _) => {}
            }
        }
        let mut outcome = dry_run(client, &key, &job).await?;
        if live.is_none() && outcome.job_modify_index != 0 {
            live = match read().await {
                // A token may plan a job that it may not read.
                Err(Failure::Forbidden(_)) => None,
                other => other?,
            };
        }
        if let Some(live) = live {
            let unshown = compare::unshown(&live, &job, &compare::fields(&outcome.diff));
            outcome.diff = outcome.diff.with(unshown);
        }
        Ok(Self { key, source: source.clone(), job, kept_counts, outcome })
    }

    /// Submits the planned job with its source, unless the job has changed since. Returns Nomad's warnings.
    pub async fn run(&self, client: &dyn Client) -> Result<String, Failure> {
        let body = json!({
            "Job": self.job,
            "Submission": self.source.submission(),
            "EnforceIndex": true,
            "JobModifyIndex": self.outcome.job_modify_index,
        });
        let path = path("jobs", &self.key.region, &[("namespace", &self.key.namespace)]);
        let answer: Value = Call::post(path, &body).read(client).await?;
        Ok(answer.get("Warnings").and_then(Value::as_str).unwrap_or_default().trim().into())
    }

    /// Whether no such job exists yet.
    pub fn is_new(&self) -> bool {
        self.outcome.job_modify_index == 0
    }

    /// Whether the job is stopped, and would run again.
    pub fn starts(&self) -> bool {
        self.diff().fields().any(|field| &*field.name == "Stop" && &*field.old == "true")
    }

    /// The number of fields that would change, apart from what a start undoes: the stop, and its disabling of scaling.
    pub fn changes(&self) -> usize {
        let starts = self.starts();
        let is_of_start =
            |name: &str, new: &str| name == "Stop" || (name.ends_with("Scaling › Enabled") && new == "true");
        compare::fields(self.diff()).iter().filter(|it| !(starts && is_of_start(&it.name, &it.new))).count()
    }

    /// Nomad's diff, and the changes that it leaves out.
    pub fn diff(&self) -> &Diff {
        &self.outcome.diff
    }

    pub fn failures(&self) -> &Map<PlacementFailure> {
        &self.outcome.failures
    }

    pub fn warnings(&self) -> &str {
        self.outcome.warnings.trim()
    }

    pub fn preempted(&self) -> &[Preempted] {
        &self.outcome.annotations.preempted
    }

    pub fn next_launch(&self) -> Time {
        self.outcome.next_periodic_launch
    }

    /// For each group, what would happen to its allocations, such as `2 to create, 1 unchanged`.
    pub fn effects(&self) -> Vec<(Text, String)> {
        const WORDS: [(&str, &str); 7] = [
            ("Place", "to create"),
            ("Canary", "to create as canaries"),
            ("DestructiveUpdate", "to replace"),
            ("InPlaceUpdate", "to update in place"),
            ("Migrate", "to migrate"),
            ("Stop", "to stop"),
            ("Ignore", "unchanged"),
        ];
        let describe = |counts: &Map<Value>| {
            let part = |(name, words)| Some(format!("{} {words}", counts.get(name)?.as_u64().filter(|&n| n > 0)?));
            WORDS.into_iter().filter_map(part).collect::<Vec<_>>().join(", ")
        };
        self.outcome.annotations.updates.iter().map(|(group, counts)| (group.clone(), describe(counts))).collect()
    }
}

pub(super) async fn dry_run(client: &dyn Client, key: &JobKey, job: &Value) -> Result<Outcome, Failure> {
    Call::ask(job_path(key, "/plan", &[]), &json!({ "Job": job, "Diff": true })).read(client).await
}

/// Finds which job this is, and writes that into it, so that the request and its body agree.
pub(super) fn locate(job: &mut Value, place: &Place) -> Result<JobKey, String> {
    let mut text = |name| take(job, name).and_then(|value| value.as_str().filter(|it| !it.is_empty()).map(Text::from));
    let id = text("ID");
    let namespace = text("Namespace");
    let region = text("Region");
    let id = id.or_else(|| field(job, "Name")?.as_str().filter(|name| !name.is_empty()).map(Text::from));
    // Nomad takes `global` for "wherever it is sent".
    let region = match (region.as_deref().filter(|name| *name != "global"), place.region.name()) {
        (Some(own), Some(page)) if own != page => {
            return Err(format!("The job names the region {own}, and this page is for the region {page}."));
        }
        (Some(own), _) => Region::named(own),
        (None, _) => place.region.clone(),
    };
    let namespace = namespace.unwrap_or_else(|| place.namespace.clone());
    let key = JobKey { region, namespace, id: id.ok_or("The job has no \"ID\".")? };
    if let Some(why) = key.unaddressable() {
        return Err(format!("{why} Choose another ID."));
    }
    if &*key.namespace == "*" {
        return Err("A job's namespace can't be “*”.".into());
    }
    set(job, "ID", &*key.id);
    set(job, "Namespace", &*key.namespace);
    set(job, "Region", key.region.name());
    Ok(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn located(job: Value, region: &str) -> Result<(String, String, String), String> {
        let (mut job, place) = (job, Place { region: Region::named(region), namespace: "prod".into() });
        let key = locate(&mut job, &place)?;
        assert_eq!((&job["ID"], &job["Namespace"]), (&json!(key.id), &json!(key.namespace)));
        Ok((key.region.name().unwrap_or("own").into(), key.namespace.to_string(), key.id.to_string()))
    }

    #[test]
    fn a_job_goes_where_it_says_and_else_where_the_page_is() {
        let at = |region: &str, namespace: &str| Ok((region.into(), namespace.into(), "a".into()));
        assert_eq!(located(json!({ "ID": "a", "Namespace": null, "Region": null }), ""), at("own", "prod"));
        assert_eq!(located(json!({ "id": "a", "namespace": "dev", "Region": "global" }), "eu"), at("eu", "dev"));
        assert_eq!(located(json!({ "Name": "a", "Region": "us" }), ""), at("us", "prod"));
        assert!(located(json!({ "ID": "a", "Region": "us" }), "eu").unwrap_err().contains("region us"));
        assert!(located(json!({ "ID": "a/allocations" }), "").unwrap_err().contains("another ID"));
        assert!(located(json!({}), "").unwrap_err().contains("no \"ID\""));
    }
}
