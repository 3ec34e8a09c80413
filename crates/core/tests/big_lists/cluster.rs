//! A cluster's state, its answers and its events. Its pages have three rows, so that a short list is a big one.

use std::collections::BTreeMap;

use outrider_core::params::Params;
use outrider_core::sync::Reply;
use serde_json::{Value, json};

const PAGE: usize = 3;
/// This job and its allocations are in the namespace `other`, and all else in `default`.
pub const OTHERS_JOB: u32 = 6;

#[derive(Clone)]
pub struct Allocation {
    pub job: u32,
    pub status: &'static str,
    pub version: u64,
    pub modified: u64,
    scheduled: u64,
}

/// One line of the stream, with the topic and the key that it is sent for.
#[derive(Clone)]
pub struct Frame {
    pub index: u64,
    pub namespace: &'static str,
    pub topic: &'static str,
    pub key: String,
    pub line: String,
}

#[derive(Default)]
pub struct Cluster {
    /// Each with the index of its last change.
    pub jobs: BTreeMap<u32, u64>,
    pub nodes: BTreeMap<u32, u64>,
    pub allocations: BTreeMap<u32, Allocation>,
    /// What has gone with no event, by its table.
    pub collected: Vec<(&'static str, u32)>,
    /// Those that have not been sent yet.
    pub frames: Vec<Frame>,
    /// Whether the token may read only `default`.
    pub is_token_narrow: bool,
    /// Whether it sees `other` all the same, as it does with any capability there.
    pub sees_other: bool,
    /// Bytes added to every allocation. With any, a page is as long as was asked for.
    pub padding: usize,
    /// Whether tokens are compared as text, and a page may have any size.
    pub pages_go_back: bool,
    index: u64,
    tables: BTreeMap<&'static str, u64>,
}

impl Cluster {
    /// Four jobs and four clients. Job 1 has the allocations 10 to 17, and job 2 has 20.
    pub fn usual() -> Self {
        let mut cluster = Self::default();
        for id in 1..=4 {
            cluster.put_job(id);
            cluster.put_node(id);
        }
        (10..=17).chain([20]).for_each(|id| cluster.schedule(id));
        cluster.frames.clear();
        cluster
    }

    pub fn put_job(&mut self, id: u32) {
        let index = self.write("jobs");
        self.jobs.insert(id, index);
        self.emit("Job", id, "JobRegistered", &self.job(id));
    }

    /// Its allocations go with it, with no event.
    pub fn purge_job(&mut self, id: u32) {
        if self.jobs.contains_key(&id) {
            self.write("jobs");
            self.emit("Job", id, "JobDeregistered", &self.job(id));
            self.jobs.remove(&id);
            self.allocations.retain(|_, it| it.job != id);
            self.tables.insert("allocations", self.index);
        }
    }

    pub fn put_node(&mut self, id: u32) {
        let index = self.write("nodes");
        self.nodes.insert(id, index);
        self.emit("Node", id, "NodeRegistration", &self.node(id));
    }

    /// With no event.
    pub fn purge_node(&mut self, id: u32) {
        if self.nodes.remove(&id).is_some() {
            self.write("nodes");
            self.collected.push(("nodes", id));
        }
    }

    /// Places an allocation of the job `id / 10`, or moves it to that job's next version.
    pub fn schedule(&mut self, id: u32) {
        if self.jobs.contains_key(&(id / 10)) {
            let index = self.write("allocations");
            let (status, version) = self.allocations.get(&id).map_or(("pending", 1), |it| (it.status, it.version + 1));
            self.allocations
                .insert(id, Allocation { job: id / 10, status, version, modified: index, scheduled: index });
            self.emit_allocation(id);
        }
    }

    pub fn report(&mut self, id: u32, status: &'static str) {
        if self.allocations.contains_key(&id) {
            let modified = self.write("allocations");
            self.allocations.entry(id).and_modify(|it| (it.status, it.modified) = (status, modified));
            self.emit_allocation(id);
        }
    }

    /// With no event, and only once it has ended.
    pub fn collect(&mut self, id: u32) {
        if self.allocations.get(&id).is_some_and(|it| it.status == "failed") {
            self.write("allocations");
            self.allocations.remove(&id);
            self.collected.push(("allocations", id));
        }
    }

    pub fn may_read(&self, job: u32) -> bool {
        !self.is_token_narrow || job != OTHERS_JOB
    }

    pub fn get(&self, path: &str) -> Reply {
        let (endpoint, query) = path.split_once('?').unwrap_or((path, ""));
        let (params, mut next) = (Params::parse(query), None);
        if self.is_token_narrow && params.get("namespace") == "other" {
            return Reply { status: 403, body: "Permission denied".into(), ..Reply::default() };
        }
        let jobs = || self.jobs.keys().filter(|id| self.may_read(**id));
        let filter = params.get("filter");
        let between = |start, end| Some(filter.split_once(start)?.1.split_once(end)?.0);
        let allocations = |job: Option<&str>| {
            let matches = |status| match status {
                "running" => !filter.contains(r#"ClientStatus != "running""#),
                "failed" => !filter.contains("ClientStatus matches"),
                _ => true,
            };
            let wanted = self.allocations.iter().filter(|(_, it)| matches(it.status) && self.may_read(it.job));
            let wanted = wanted.filter(|(_, it)| job.is_none_or(|job| job == it.job.to_string()));
            wanted.map(|(id, it)| (*id, with(self.allocation(*id), "JobVersion", it.version))).collect::<Vec<_>>()
        };
        let (index, mut rows) = match *endpoint.split('/').collect::<Vec<_>>() {
            ["allocations"] => (self.tables["allocations"], allocations(between("JobID == `", "`"))),
            ["job", job, "allocations"] => (self.tables["allocations"], allocations(Some(job))),
            ["nodes"] => (self.tables["nodes"], self.nodes.keys().map(|id| (*id, self.node(*id))).collect()),
            ["jobs"] => (self.tables["jobs"], jobs().map(|id| (*id, self.job(*id))).collect()),
            ["jobs", "statuses"] => {
                let index = self.tables["jobs"].max(self.tables["allocations"]);
                (index, jobs().map(|id| (*id, self.tally(*id))).collect())
            }
            ["namespaces"] => {
                let names =
                    ["default", "other"].into_iter().take(if self.is_token_narrow && !self.sees_other { 1 } else { 2 });
                (1, names.map(|name| (0, json!({ "Name": name }))).collect())
            }
            _ => panic!("no such endpoint: {path}"),
        };
        let only = Some(params.get("prefix")).filter(|it| !it.is_empty()).or(between("ID matches `^(", ")"));
        rows.retain(|(id, _)| only.is_none_or(|ids| ids.split('|').any(|one| one == id.to_string())));
        let token = params.get("next_token");
        let is_past =
            |id: u32| if self.pages_go_back { *id.to_string() >= *token } else { id >= token.parse().unwrap_or(0) };
        rows.drain(..rows.iter().position(|(id, _)| is_past(*id)).unwrap_or(rows.len()));
        if let Ok(size) = params.get("per_page").parse::<usize>() {
            let is_any_size = self.padding > 0 || (self.pages_go_back && size > 10_000);
            let size = if is_any_size { size } else { size.min(PAGE) };
            next = rows.get(size).map(|(id, _)| id.to_string().into());
            rows.truncate(size);
        }
        let body = Value::from_iter(rows.into_iter().map(|(_, row)| row)).to_string().into();
        Reply { status: 200, index: Some(index), next, error: None, is_prefetched: false, body }
    }

    fn write(&mut self, table: &'static str) -> u64 {
        self.index += 1;
        self.tables.insert(table, self.index);
        self.index
    }

    fn emit(&mut self, topic: &'static str, key: u32, cause: &str, record: &Value) {
        let frame =
            json!({ "Index": self.index, "Events": [{ "Topic": topic, "Type": cause, "Payload": { topic: record } }] });
        self.frames.push(Frame {
            index: self.index,
            namespace: namespace(key),
            topic,
            key: key.to_string(),
            line: format!("{frame}\n"),
        });
    }

    fn emit_allocation(&mut self, id: u32) {
        let record = with(self.allocation(id), "AllocModifyIndex", self.allocations[&id].scheduled);
        self.emit("Allocation", id / 10, "AllocationUpdated", &record);
    }

    fn job(&self, id: u32) -> Value {
        json!({ "ID": id.to_string(), "Namespace": namespace(id), "Type": "batch", "ModifyIndex": self.jobs[&id] })
    }

    fn tally(&self, id: u32) -> Value {
        let own = self.allocations.iter().filter(|(_, it)| it.job == id).map(|(id, _)| self.allocation(*id));
        with(with(self.job(id), "Allocs", Value::from_iter(own)), "GroupCountSum", 100)
    }

    /// Those with even numbers are down.
    fn node(&self, id: u32) -> Value {
        let status = if id.is_multiple_of(2) { "down" } else { "ready" };
        json!({ "ID": id.to_string(), "Status": status, "SchedulingEligibility": "eligible", "ModifyIndex": self.nodes[&id] })
    }

    fn allocation(&self, id: u32) -> Value {
        let Allocation { job, status, modified, .. } = self.allocations[&id];
        json!({ "ID": id.to_string(), "Padding": "x".repeat(self.padding), "Namespace": namespace(job), "JobID": job.to_string(), "ClientStatus": status, "ModifyIndex": modified })
    }
}

fn namespace(job: u32) -> &'static str {
    if job == OTHERS_JOB { "other" } else { "default" }
}

fn with(mut record: Value, field: &str, value: impl Into<Value>) -> Value {
    record[field] = value.into();
    record
}
