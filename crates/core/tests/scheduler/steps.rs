//! What happens to clusters.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::clients::{Clients, Fate, is_active, is_wanted, text};
use crate::jobs;
use crate::server::{Server, until};

const MOST_JOBS: usize = 5;
const MOST_CRASHES: usize = 12;
const MOST_CLIENTS: usize = 5;

pub struct Cluster<'a> {
    pub server: &'a Server,
    pub clients: Clients<'a>,
    pub steps: Vec<String>,
    /// The jobs and versions whose tasks crash as they start.
    bad: BTreeSet<(String, u64)>,
    seed: u64,
    random: Rng,
    jobs_made: usize,
}

pub fn job_path(job: &Value, rest: &str) -> String {
    format!("job/{}{rest}", text(&job["ID"]).replace('/', "%2F"))
}

fn short(allocation: &Value) -> String {
    format!("{:.8} ({} on {})", text(&allocation["ID"]), text(&allocation["Name"]), text(&allocation["NodeName"]))
}

impl<'a> Cluster<'a> {
    pub fn new(server: &'a Server, seed: u64) -> Self {
        let (mut random, mut clients) = (Rng::with_seed(seed), Clients::new(server));
        let steps = (0..random.usize(1..=3)).map(|_| clients.add(&mut random)).collect();
        Self { server, clients, steps, bad: BTreeSet::new(), seed, random, jobs_made: 0 }
    }

    /// Takes one step that Nomad accepts.
    pub fn step(&mut self) {
        let step = until("a step that can be taken", || (0..50).find_map(|_| self.try_step()));
        self.steps.push(step);
    }

    fn try_step(&mut self) -> Option<String> {
        match self.random.u8(..100) {
            0..18 => self.register(),
            18..48 => self.change_job(),
            48..75 => self.befall_allocation(),
            75..94 => self.change_client(),
            _ => {
                self.server.call("PUT", "system/gc", &Value::Null).ok()?;
                Some("collect garbage".into())
            }
        }
    }

    /// One of those at `path` that `suit`, in an order that doesn't depend on Nomad's IDs.
    fn pick(&mut self, path: &str, suit: impl Fn(&Value) -> bool) -> Option<Value> {
        let mut all: Vec<_> = self.server.list(path).into_iter().filter(suit).collect();
        all.sort_by_key(|it| {
            (it["CreateIndex"].as_u64(), text(&it["Name"]).to_owned(), text(&it["NodeName"]).to_owned())
        });
        self.random.choice(all)
    }

    fn register(&mut self) -> Option<String> {
        self.server.list("jobs").iter().filter(|it| it["ParentID"] == "").nth(MOST_JOBS - 1).is_none().then_some(())?;
        self.jobs_made += 1;
        let id = format!("{}-{}", self.random.choice(jobs::KINDS)?, self.jobs_made);
        self.submit(&id)
    }

    fn submit(&mut self, id: &str) -> Option<String> {
        let (job, words) = jobs::version(id, &mut self.random);
        self.server.call("POST", "jobs", &json!({ "Job": job })).ok()?;
        let (version, is_bad) = (self.server.get(&format!("job/{id}"))["Version"].as_u64()?, self.random.u8(..6) == 0);
        self.bad.extend(is_bad.then(|| (id.to_owned(), version)));
        Some(format!("run {id} version {version}: {words}{}", if is_bad { "; it crashes" } else { "" }))
    }

    fn change_job(&mut self) -> Option<String> {
        let job = self.pick("jobs", |_| true)?;
        let (id, is_run, server) = (text(&job["ID"]), job["ParentID"] != "", self.server);
        let post = |rest: &str, body: Value| server.call("POST", &job_path(&job, rest), &body).ok();
        let deployment = server.get(&job_path(&job, "/deployment"));
        let deploy = |verb: &str| {
            let body = json!({ "DeploymentID": deployment["ID"], "All": true, "Pause": true });
            server.call("POST", &format!("deployment/{verb}/{}", deployment["ID"].as_str()?), &body).ok()
        };
        match self.random.u8(..20) {
            0..6 if !is_run => self.submit(id),
            6..8 if !is_run => {
                let count = self.random.u8(..=3);
                post("/scale", json!({ "Count": count, "Target": { "Group": "a" } }))
                    .map(|_| format!("scale {id} to {count}"))
            }
            8 => server.call("DELETE", &job_path(&job, ""), &Value::Null).ok().map(|_| format!("stop {id}")),
            9 => {
                server.call("DELETE", &job_path(&job, "?purge=true"), &Value::Null).ok().map(|_| format!("purge {id}"))
            }
            10..16 if job["ParameterizedJob"] == true => post("/dispatch", json!({})).map(|_| format!("dispatch {id}")),
            10..16 if job["Periodic"] == true => {
                // A run is named by its second, and another in that second would replace it.
                let now = std::time::UNIX_EPOCH.elapsed().ok()?.as_secs();
                server.get(&job_path(&job, &format!("%2Fperiodic-{now}"))).is_null().then_some(())?;
                post("/periodic/force", json!({})).map(|_| format!("launch {id}"))
            }
            10..14 => deploy("promote").map(|_| format!("promote {id}")),
            14..16 => deploy("fail").map(|_| format!("fail the deployment of {id}")),
            16 => deploy("pause").map(|_| format!("pause the deployment of {id}")),
            _ => None,
        }
    }

    fn befall_allocation(&mut self) -> Option<String> {
        let it = self.pick("allocations", is_wanted).filter(|it| self.clients.of(it).is_some())?;
        let (is_batch, whole) =
            (text(&it["JobType"]).ends_with("batch"), self.server.get(&format!("allocation/{}", text(&it["ID"]))));
        let group = whole["Job"]["TaskGroups"].as_array()?.iter().find(|group| group["Name"] == it["TaskGroup"])?;
        let fate = match self.random.u8(..12) {
            0..3 => Fate::Crashed,
            3 => Fate::CrashLoop,
            4 => {
                self.server.call("POST", &format!("allocation/{}/stop", text(&it["ID"])), &json!({})).ok()?;
                return Some(format!("stop {}", short(&it)));
            }
            5 if is_batch => Fate::TimedOut,
            _ if is_batch => Fate::Finished,
            _ if self.clients.fate(&it) != Some(Fate::Runs) => Fate::Runs,
            5..9 if group["Services"][0]["Provider"] == "nomad" => Fate::FailsCheck,
            _ => return None,
        };
        let step = format!("{fate:?}: {}", short(&it));
        let is_healthy = it["DeploymentStatus"]["Healthy"].as_bool();
        self.clients.report(vec![(it, fate, is_healthy)]);
        Some(step)
    }

    fn change_client(&mut self) -> Option<String> {
        let at = self.random.usize(..self.clients.all.len());
        let (client, server) = (&self.clients.all[at], self.server);
        let (id, name, is_up) = (client.id.clone(), client.name.clone(), client.is_up);
        let post = |rest: &str, body: Value| server.call("POST", &format!("node/{id}/{rest}"), &body).ok();
        let is_eligible = server.get(&format!("node/{id}"))["SchedulingEligibility"] == "eligible";
        match self.random.u8(..12) {
            0..3 if self.clients.all.len() < MOST_CLIENTS => Some(self.clients.add(&mut self.random)),
            _ if !is_up => {
                // A client that was out of reach reports its allocations before the server takes it back.
                self.clients.set_status(at, "ready").ok()?;
                let kept = server
                    .list(&format!("node/{id}/allocations"))
                    .into_iter()
                    .filter(|it| it["ClientStatus"] == "unknown");
                let again = |it: Value| {
                    let is_healthy = it["DeploymentStatus"]["Healthy"].as_bool();
                    (it, Fate::Runs, is_healthy)
                };
                self.clients.report(kept.map(again).collect());
                self.clients.set_status(at, "ready").ok().map(|()| format!("{name} is back"))
            }
            3..9 if !is_eligible => {
                post("eligibility", json!({ "Eligibility": "eligible" })).map(|_| format!("make {name} eligible"))
            }
            3..6 => post("drain", json!({ "DrainSpec": { "Deadline": -1 } })).map(|_| format!("drain {name} by force")),
            6 => post("eligibility", json!({ "Eligibility": "ineligible" })).map(|_| format!("make {name} ineligible")),
            7..10 => self.clients.set_status(at, "down").ok().map(|()| format!("{name} goes down")),
            10 => self.clients.set_status(at, "disconnected").ok().map(|()| format!("{name} is out of reach")),
            _ => None,
        }
    }

    /// Starts and kills what the scheduler asks for until nothing is left to do, and gives the server's index.
    pub fn settle(&mut self) -> u64 {
        until("the cluster to settle", || {
            let (index, mut reports) = (self.server.index(), Vec::new());
            let deploying: Vec<_> =
                self.server.list("deployments").into_iter().filter(|it| it["Status"] == "running").collect();
            for it in
                self.server.list("allocations").into_iter().filter(|it| is_active(it) && self.clients.of(it).is_some())
            {
                let is_deployed =
                    deploying.iter().any(|d| (&d["JobID"], &d["JobVersion"]) == (&it["JobID"], &it["JobVersion"]))
                        && it["DeploymentStatus"]["Healthy"].is_null()
                        && self.server.get(&format!("allocation/{}", text(&it["ID"])))["DeploymentID"] != "";
                // Nomad may replace a system job's allocation without end.
                let crashes = self
                    .clients
                    .fates
                    .values()
                    .filter(|(fate, other)| *fate == Fate::Crashed && other["JobID"] == it["JobID"]);
                let is_bad = crashes.count() < MOST_CRASHES
                    && self.bad.contains(&(text(&it["JobID"]).into(), it["JobVersion"].as_u64().unwrap()));
                match self.clients.fate(&it) {
                    _ if !is_wanted(&it) => reports.push((it, Fate::Killed, None)),
                    None if is_bad => reports.push((it, Fate::Crashed, is_deployed.then_some(false))),
                    None => reports.push((it, Fate::Runs, is_deployed.then_some(true))),
                    Some(fate) if is_deployed || it["ClientStatus"] == "pending" => {
                        reports.push((it, fate, is_deployed.then_some(fate == Fate::Runs)));
                    }
                    Some(_) => {}
                }
            }
            let is_idle = reports.is_empty();
            self.clients.report(reports);
            let is_due = |it: &Value| {
                it["Status"] == "pending"
                    && it["TriggeredBy"] != "failed-follow-up"
                    && it["WaitUntil"].as_str().is_none_or(|at| at.starts_with("0001"))
            };
            let is_draining = |node: &Value| node["Drain"] == true;
            let is_settled = is_idle
                && !self.server.list("evaluations").iter().any(is_due)
                && !self.server.list("nodes").iter().any(is_draining);
            (is_settled && self.server.index() == index).then_some(index)
        })
    }

    fn describe(&self) -> String {
        let tables: [(_, &[_]); 5] = [
            ("nodes", &["Name", "Status", "SchedulingEligibility", "Drain"]),
            ("jobs", &["ID", "Status", "Stop", "JobModifyIndex"]),
            (
                "allocations",
                &[
                    "ID",
                    "Name",
                    "JobVersion",
                    "NodeName",
                    "DesiredStatus",
                    "ClientStatus",
                    "NextAllocation",
                    "DesiredDescription",
                ],
            ),
            (
                "evaluations?reverse=true&per_page=12",
                &["JobID", "Status", "TriggeredBy", "CreateIndex", "ModifyIndex", "NodeID"],
            ),
            ("deployments", &["JobID", "JobVersion", "Status"]),
        ];
        let mut all = String::new();
        for (path, fields) in tables {
            writeln!(all, "{path}").unwrap();
            for it in self.server.list(path) {
                let words: Vec<_> = fields.iter().map(|name| it[name].to_string().replace('"', "")).collect();
                writeln!(all, "  {}", words.join(" ")).unwrap();
            }
        }
        all
    }

    /// The steps, and what Nomad has now, for whoever reads a failure.
    pub fn story(&self) -> String {
        format!("after\n  {}\n{}", self.steps.join("\n  "), self.describe())
    }

    /// Leaves the server empty, and gives the number of steps taken.
    pub fn end(&mut self) -> usize {
        for job in self.server.list("jobs") {
            self.server.call("DELETE", &job_path(&job, "?purge=true"), &Value::Null).unwrap();
        }
        self.settle();
        for node in self.server.list("nodes") {
            self.server.call("POST", &format!("node/{}/purge", text(&node["ID"])), &json!({})).unwrap();
        }
        self.server.call("PUT", "system/gc", &Value::Null).unwrap();
        self.settle();
        self.steps.len()
    }
}

impl Drop for Cluster<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("FUZZ_SEED={} broke off {}", self.seed, self.story());
        }
    }
}
