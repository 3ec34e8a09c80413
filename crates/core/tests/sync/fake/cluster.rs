//! A cluster's state, and its answers to plain reads.

use std::collections::BTreeMap;

use outrider_core::sync::{Content, Reply};

use super::{Contents, Target};

#[derive(Default)]
pub struct Cluster {
    /// The Raft index.
    pub index: u64,
    /// Bytes added to every record, to make answers big.
    pub padding: usize,
    /// Whether it is a release from before `jobs/statuses`.
    pub is_old: bool,
    /// Whether each was a job, its number, and the index at which it was deleted.
    pub deletions: Vec<(bool, u32, u64)>,
    jobs: BTreeMap<u32, Job>,
    allocations: BTreeMap<u32, Allocation>,
    jobs_index: u64,
    summaries_index: u64,
    allocations_index: u64,
}

struct Job {
    modified: u64,
    summarized: u64,
}

struct Allocation {
    job: u32,
    modified: u64,
}

impl Cluster {
    /// Registers a job, or changes it.
    pub fn put_job(&mut self, id: u32) {
        self.index += 1;
        self.jobs.insert(id, Job { modified: self.index, summarized: self.index });
        (self.jobs_index, self.summaries_index) = (self.index, self.index);
    }

    /// Its allocations stay until they are collected.
    pub fn purge_job(&mut self, id: u32) {
        if self.jobs.remove(&id).is_some() {
            self.index += 1;
            (self.jobs_index, self.summaries_index) = (self.index, self.index);
            self.deletions.push((true, id, self.index));
        }
    }

    /// Places an allocation of `job`, or changes it.
    pub fn put_allocation(&mut self, id: u32, job: u32) {
        self.index += 1;
        self.allocations.insert(id, Allocation { job, modified: self.index });
        self.allocations_index = self.index;
        if let Some(job) = self.jobs.get_mut(&job) {
            (job.summarized, self.summaries_index) = (self.index, self.index);
        }
    }

    pub fn collect_allocation(&mut self, id: u32) {
        if self.allocations.remove(&id).is_some() {
            self.index += 1;
            self.allocations_index = self.index;
            self.deletions.push((false, id, self.index));
        }
    }

    /// What a watch of `target` ought to read.
    pub fn rows(&self, target: Target) -> Contents {
        let one = |id, index: Option<u64>| index.map_or(Content::Missing, |index| Content::Found(vec![(id, index)]));
        let allocations = |job: Option<u32>| {
            let wanted = self.allocations.iter().filter(|(_, one)| job.is_none_or(|job| one.job == job));
            Content::Found(wanted.map(|(id, one)| (*id, one.modified)).collect())
        };
        match target {
            Target::Tallies if self.is_old => Content::Missing,
            Target::Jobs | Target::Tallies => {
                Content::Found(self.jobs.iter().map(|(id, job)| (*id, job.summarized)).collect())
            }
            Target::Job(id) => one(id, self.jobs.get(&id).map(|job| job.modified)),
            Target::Summary(id) => one(id, self.jobs.get(&id).map(|job| job.summarized)),
            Target::Allocation(id) => one(id, self.allocations.get(&id).map(|one| one.modified)),
            Target::JobAllocations(job) => allocations(Some(job)),
            Target::NodeAllocations => allocations(None),
        }
    }

    pub fn get(&self, path: &str) -> Reply {
        let reply = |status, index, body: &str| Reply {
            status,
            index,
            next: None,
            error: None,
            is_prefetched: false,
            body: body.into(),
        };
        match Target::of(path) {
            None if path.starts_with("allocations?") => reply(200, Some(self.allocations_index), "[]"),
            None if path == "acl/token/self" => reply(200, Some(self.index), r#"{"AccessorID":"anonymous"}"#),
            None => reply(404, None, ""),
            Some(Target::Tallies) if self.is_old => reply(404, None, ""),
            Some(target) => {
                let Content::Found(mut rows) = self.rows(target) else {
                    return reply(404, Some(self.index_of(target, None)), "not found");
                };
                let index = Some(self.index_of(target, rows.iter().map(|row| row.1).max()));
                if path.ends_with("per_page=1") {
                    rows.truncate(1);
                }
                let records = rows.iter().map(|row| self.json(target, row.0)).collect::<Vec<_>>().join(",");
                match target {
                    Target::Job(_) | Target::Summary(_) | Target::Allocation(_) => reply(200, index, &records),
                    _ => reply(200, index, &format!("[{records}]")),
                }
            }
        }
    }

    /// The `X-Nomad-Index` of an answer whose newest record is of `newest`.
    fn index_of(&self, target: Target, newest: Option<u64>) -> u64 {
        match target {
            Target::Jobs => self.jobs_index.max(self.summaries_index),
            Target::JobAllocations(_) => self.allocations_index,
            Target::Job(_) => newest.unwrap_or(self.jobs_index),
            Target::Summary(_) => newest.unwrap_or(self.summaries_index),
            Target::Allocation(_) => newest.unwrap_or(self.allocations_index),
            Target::Tallies | Target::NodeAllocations => newest.unwrap_or(0),
        }
    }

    fn json(&self, target: Target, id: u32) -> String {
        let fields = if target.shows_jobs() {
            let Job { modified, summarized } = self.jobs[&id];
            let job = format!(r#""ID":"{id}","Type":"service","Status":"running","ModifyIndex":{modified}"#);
            let summary = format!(r#""JobID":"{id}","Summary":null,"ModifyIndex":{summarized}"#);
            match target {
                Target::Jobs => format!(r#"{job},"Periodic":false,"JobSummary":{{{summary}}}"#),
                Target::Tallies => format!(r#""ID":"{id}","Allocs":null,"ModifyIndex":{summarized}"#),
                Target::Summary(_) => summary,
                _ => format!(r#"{job},"Periodic":null,"TaskGroups":[{{"Name":"main","Count":1}}]"#),
            }
        } else {
            let Allocation { job, modified } = self.allocations[&id];
            let version = match target {
                Target::JobAllocations(_) => r#""JobVersion":3"#,
                _ => r#""Job":{"Version":3}"#,
            };
            format!(r#""ID":"{id}","JobID":"{job}","ClientStatus":"running",{version},"ModifyIndex":{modified}"#)
        };
        format!(r#"{{"Namespace":"default",{fields},"Padding":"{}"}}"#, "x".repeat(self.padding))
    }
}
