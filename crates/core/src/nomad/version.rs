//! A job's versions, and the differences between them.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::json::{self, nullable, words};
use super::{JobKey, Map, Time};
use crate::sync::{Key, Record};
use crate::text::Text;

/// One version of a job.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct JobVersion {
    #[serde(skip)]
    key: Key,
    pub version: u64,
    pub stable: bool,
    pub stop: bool,
    pub submit_time: Time,
    #[serde(rename = "VersionTag")]
    pub tag: Option<Tag>,
    /// Against the version that was asked for, or else the one before. The oldest has none.
    #[serde(skip)]
    pub diff: Option<Diff>,
    modify_index: u64,
}

/// A name that keeps a version from being collected.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Tag {
    pub name: Text,
    pub description: Text,
}

impl JobVersion {
    /// Of `versions`, which are newest first: the last stable one before `version`, and those since, up to `version`.
    pub fn since_stable(versions: &[Arc<Self>], version: u64) -> Option<(u64, Vec<Arc<Self>>)> {
        let stable = versions.iter().find(|it| it.stable && it.version < version)?.version;
        let since = versions.iter().filter(|it| stable < it.version && it.version <= version);
        Some((stable, since.cloned().collect()))
    }

    pub(crate) fn decode(body: &[u8], job: &JobKey, against: Option<u64>) -> Result<Vec<Self>, String> {
        #[derive(Deserialize)]
        #[serde(rename_all = "PascalCase")]
        struct Answer {
            #[serde(deserialize_with = "nullable")]
            versions: Vec<JobVersion>,
            #[serde(default, deserialize_with = "nullable")]
            diffs: Vec<Diff>,
        }

        let Answer { mut versions, diffs } = json::parse(body)?;
        // A blocking query that wakes has the diffs from before the change too, ahead of those that belong to it.
        let has_oldest = against.is_some() && compares_with_any(body)?;
        let outdated = diffs.len().saturating_sub(versions.len().saturating_sub(usize::from(!has_oldest)));
        let mut diffs = diffs.into_iter().skip(outdated);
        for version in &mut versions {
            version.key = job.part("version", format_args!("{} {against:?}", version.version));
            version.diff = diffs.next();
        }
        Ok(versions)
    }
}

/// Whether the agent heeds `diff_version`, which came with tags. An older one compares each with the one before.
fn compares_with_any(body: &[u8]) -> Result<bool, String> {
    #[derive(Deserialize)]
    struct Fields {
        #[serde(rename = "Versions", deserialize_with = "nullable")]
        versions: Vec<Map<IgnoredAny>>,
    }

    Ok(json::parse::<Fields>(body)?.versions.iter().any(|fields| fields.contains_key("VersionTag")))
}

impl Record for JobVersion {
    fn key(&self) -> Key {
        self.key.clone()
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

words! {
    /// What became of a field or a block.
    Change { Unchanged = "None", Added = "Added", Deleted = "Deleted", Edited = "Edited" }
}

/// The changes to a job, a group, a task or a block in one of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Diff {
    #[serde(rename = "Type")]
    pub change: Change,
    pub name: Text,
    /// As for a field.
    #[serde(deserialize_with = "nullable")]
    pub annotations: Vec<Text>,
    #[serde(deserialize_with = "nullable")]
    fields: Vec<FieldDiff>,
    #[serde(deserialize_with = "nullable")]
    objects: Vec<Diff>,
    #[serde(deserialize_with = "nullable")]
    task_groups: Vec<Diff>,
    #[serde(deserialize_with = "nullable")]
    tasks: Vec<Diff>,
}

impl Diff {
    /// The same, with more `fields` of its own.
    pub(crate) fn with(mut self, fields: Vec<FieldDiff>) -> Self {
        self.fields.extend(fields);
        self
    }

    /// Its own fields that changed.
    pub fn fields(&self) -> impl Iterator<Item = &FieldDiff> {
        self.fields.iter().filter(|field| field.change != Change::Unchanged)
    }

    /// Its blocks that changed, each with its keyword: `group`, `task`, or none for any other.
    pub fn blocks(&self) -> impl Iterator<Item = (&'static str, &Diff)> {
        [("", &self.objects), ("group", &self.task_groups), ("task", &self.tasks)]
            .into_iter()
            .flat_map(|(keyword, blocks)| blocks.iter().map(move |block| (keyword, block)))
            .filter(|(_, block)| block.change != Change::Unchanged)
    }

    /// The number of changed fields, at any depth.
    pub fn size(&self) -> usize {
        self.fields().count() + self.blocks().map(|(_, block)| block.size()).sum::<usize>()
    }
}

/// The change to one field.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct FieldDiff {
    #[serde(rename = "Type")]
    pub change: Change,
    pub name: Text,
    pub old: Text,
    pub new: Text,
    /// In a plan, what the change brings about, such as `forces create/destroy update`.
    #[serde(deserialize_with = "nullable")]
    pub annotations: Vec<Text>,
}
