//! What must hold, by the test's own memory and by the scheduler's plans. None of it uses Outrider's rules.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::clients::{Fate, is_wanted, text};
use crate::jobs::RACK;
use crate::ours::{Card, Page, Said};
use crate::steps::{Cluster, job_path};

/// The statuses that say that all is well.
const WELL: [&str; 4] = ["healthy", "running", "complete", "scheduled"];
const PROBLEMS: [&str; 5] = ["failed", "timed out", "last run failed", "degraded", "unplaced"];
/// The least that a task may ask for.
const LEAST_MEMORY: u64 = 10;

pub fn faults(cluster: &Cluster, said: &Said) -> Vec<String> {
    let mut faults = room(cluster, said);
    let (listed, allocations) = (cluster.server.list("jobs"), cluster.server.list("allocations"));
    for stub in &listed {
        let (id, job) = (text(&stub["ID"]), cluster.server.get(&job_path(stub, "")));
        let Some(page) = said.pages.get(id) else { continue };
        let own = allocations.iter().filter(|it| it["JobID"] == id).collect();
        let case = Case { cluster, said, listed: &listed, job: &job, page, allocations: own };
        let mut found = Vec::new();
        let mut must = |holds: bool, otherwise: &str| found.extend((!holds).then(|| otherwise.to_owned()));
        case.pages_agree(&mut must);
        case.as_it_was_left(&mut must);
        case.as_planned(&mut must);
        let cards: Vec<_> = page.cards.iter().map(|it| &it.headline).collect();
        let says = format!("{id} is {:?} (in its list {:?}), with {cards:?}", page.status, said.rows.get(id));
        faults.extend(found.into_iter().map(|why| format!("{says}: {why}")));
    }
    faults
}

/// A job that asks for the memory that is called free is placed, and one that asks for 1 MiB more is not.
fn room(cluster: &Cluster, said: &Said) -> Vec<String> {
    let fits = |node: &str, memory: u64| {
        let task =
            json!({ "Name": "t", "Driver": "docker", "Resources": { "CPU": 1, "MemoryMB": memory.max(LEAST_MEMORY) } });
        let here = json!({ "LTarget": "${node.unique.id}", "Operand": "=", "RTarget": node });
        let groups = json!([{ "Name": "g", "Tasks": [task], "Constraints": [here] }]);
        let plan = plan(cluster, &json!({ "ID": "probe", "Type": "batch", "Priority": 1, "TaskGroups": groups }));
        let failure = &plan["FailedTGAllocs"]["g"];
        (failure["DimensionExhausted"]["cpu"].is_null()).then_some(failure.is_null())
    };
    let is_wrong = |(node, free): &(&String, &u64)| {
        (**free >= LEAST_MEMORY && fits(node, **free) == Some(false)) || fits(node, **free + 1) == Some(true)
    };
    let wrong = said.free_memory.iter().filter(is_wrong);
    let mut faults: Vec<_> =
        wrong.map(|(node, free)| format!("{node} is said to have {free} MiB free, and hasn't")).collect();
    let takes_work = |node: &&Value| node["Status"] == "ready" && node["SchedulingEligibility"] == "eligible";
    let memory = |node: &Value, of: &str| node[of]["Memory"]["MemoryMB"].as_u64().unwrap();
    let nodes = cluster.server.list("nodes?resources=true");
    let capacity: u64 =
        nodes.iter().filter(takes_work).map(|it| memory(it, "NodeResources") - memory(it, "ReservedResources")).sum();
    faults.extend(
        (said.capacity != capacity).then(|| format!("the capacity is {capacity} MiB, and not {}", said.capacity)),
    );
    faults
}

fn plan(cluster: &Cluster, job: &Value) -> Value {
    cluster.server.call("POST", &job_path(job, "/plan"), &json!({ "Job": job })).unwrap()
}

fn groups(job: &Value) -> impl Iterator<Item = &Value> {
    job["TaskGroups"].as_array().into_iter().flatten()
}

struct Case<'a> {
    cluster: &'a Cluster<'a>,
    said: &'a Said,
    listed: &'a [Value],
    job: &'a Value,
    page: &'a Page,
    allocations: Vec<&'a Value>,
}

type Must<'a> = &'a mut dyn FnMut(bool, &str);

impl Case<'_> {
    fn is(&self, statuses: &[&str]) -> bool {
        statuses.contains(&&*self.page.status)
    }

    fn launches(&self) -> bool {
        !self.job["Periodic"].is_null() || (!self.job["ParameterizedJob"].is_null() && self.job["Dispatched"] == false)
    }

    fn parent(&self) -> Option<&Value> {
        self.listed.iter().find(|it| it["ID"] == self.job["ParentID"])
    }

    /// What the test did with the allocations of one version of a job.
    fn fates(&self, job: &Value, version: &Value) -> Vec<(Fate, &Value)> {
        let all = self.cluster.clients.fates.values().map(|(fate, it)| (*fate, it));
        let is_own = |it: &Value| it["JobID"] == job["ID"] && it["CreateIndex"].as_u64() > job["CreateIndex"].as_u64();
        all.filter(|(_, it)| is_own(it) && it["JobVersion"] == *version).collect()
    }

    fn pages_agree(&self, must: Must) {
        let (id, said, is_problem) = (text(&self.job["ID"]), self.said, self.is(&PROBLEMS));
        let has_card = self.page.cards.iter().any(|it| it.is_problem);
        // A summary has no counts, and a list doesn't read a run that has no sign of a problem.
        let is_weaker = |row: &String| row == "dead" && self.job["ParentID"] != "" && self.is(&["scaled down"]);
        let agrees = |row: &String| *row == self.page.status || is_weaker(row);
        must(said.rows.get(id).is_some_and(agrees), "its row says otherwise, or no list has it");
        must(said.open_rows.get(id).is_none_or(agrees), "a list that stayed open says otherwise");
        if self.launches() {
            let has_run = said.attention.iter().any(|it| it.starts_with(&format!("{id}/")));
            return must(has_run == is_problem || self.job["Stop"] == true, "its badge and its runs' cards disagree");
        }
        must(has_card == is_problem, "its badge and its cards disagree");
        // A later run makes a periodic job's failure good, and nobody waits for the runs of a parent that was stopped.
        let is_history = self.job["Status"] == "dead"
            && self.parent().is_some_and(|it| it["Stop"] == true || it["Periodic"] == true);
        must(!has_card || is_history || said.attention.contains(id), "the overview doesn't have it");
        must(has_card || !said.attention.contains(id), "only the overview has a problem with it");
    }

    fn as_it_was_left(&self, must: Must) {
        let (job, clients) = (self.job, &self.cluster.clients);
        let wanted = || self.allocations.iter().filter(|it| is_wanted(it));
        if job["Stop"] == true {
            return must(self.is(&["stopped", "stopping"]), "it was stopped");
        }
        if self.launches() {
            return self.by_its_runs(must);
        }
        if groups(job).all(|group| group["Count"] == 0) && wanted().next().is_none() {
            return must(self.is(&["scaled down"]), "it was scaled to 0");
        }
        must(!self.is(&["scaled down", "stopped", "scheduled", "paused"]), "it is meant to run");
        let is_sick = wanted().any(|it| matches!(clients.fate(it), Some(Fate::CrashLoop | Fate::FailsCheck)));
        must(!is_sick || !self.is(&WELL), "a task crashes, or a check fails");
        must(wanted().all(|it| it["JobVersion"] == job["Version"]) || !self.is(&WELL), "an earlier version runs");
        let is_proven = |it: &&Value| {
            let is_checked = groups(job).any(|group| group["Name"] == it["TaskGroup"] && !group["Services"].is_null());
            is_checked || it["DeploymentStatus"]["Healthy"] == true
        };
        must(!self.is(&["healthy"]) || wanted().all(is_proven), "nothing has said that it is healthy");

        let fates = self.fates(job, &job["Version"]);
        for group in groups(job) {
            let of_group = || fates.iter().filter(|(_, it)| it["TaskGroup"] == group["Name"]);
            let places = |keep: fn(Fate) -> bool, by: &str| -> BTreeSet<_> {
                of_group().filter(|(fate, _)| keep(*fate)).map(|(_, it)| text(&it[by])).collect()
            };
            let finished = |by| places(|fate| fate == Fate::Finished, by).len();
            let active = wanted().filter(|it| it["TaskGroup"] == group["Name"]).count();
            let count = usize::try_from(group["Count"].as_u64().unwrap()).unwrap();
            let (done, wanted) = match text(&job["Type"]) {
                "sysbatch" => (finished("NodeID"), places(|_| true, "NodeID").len().max(count)),
                "system" => (0, count),
                _ => (finished("ID"), count),
            };
            must(!self.is(&["complete"]) || done >= wanted, "not all of its work was done");
            must(!self.is(&WELL) || job["Type"] == "sysbatch" || done + active >= wanted, "a group lacks allocations");
        }
    }

    fn by_its_runs(&self, must: Must) {
        let job = self.job;
        if job["Periodic"]["Enabled"] == false {
            return must(self.is(&["paused", "degraded"]), "it is disabled");
        }
        let has_ended = |it: &&Value| it["ParentID"] == job["ID"] && it["Status"] == "dead" && it["Stop"] == false;
        let Some(last) = self.listed.iter().filter(has_ended).max_by_key(|it| it["CreateIndex"].as_u64()) else {
            return must(!self.is(&["last run failed"]), "no run has ended");
        };
        let spec = self.cluster.server.get(&job_path(last, ""));
        let fates = self.fates(last, &spec["Version"]);
        let wanted: u64 = groups(&spec).filter_map(|group| group["Count"].as_u64()).sum();
        let has_failed = (fates.iter().filter(|(fate, _)| *fate == Fate::Finished).count() as u64) < wanted;
        must(has_failed == self.is(&["last run failed"]), &format!("its last run failed: {has_failed}"));
        must(!has_failed || self.said.attention.contains(text(&last["ID"])), "the overview doesn't have its last run");
    }

    fn as_planned(&self, must: Must) {
        // A plan can't be made for a run as it is, and one for a stopped job would start it.
        if self.launches() || self.job["ParentID"] != "" || self.job["Stop"] == true {
            return;
        }
        let (job, plan) = (self.job, plan(self.cluster, self.job));
        let failures = plan["FailedTGAllocs"].as_object().cloned().unwrap_or_default();
        let updates = plan["Annotations"]["DesiredTGUpdates"].as_object().cloned().unwrap_or_default();
        let changes = |kind: &str| updates.values().any(|it| it[kind].as_u64().is_some_and(|n| n > 0));
        let is_per_client = text(&job["Type"]).starts_with("sys");
        let lacks_room = failures.values().any(|it| !it["DimensionExhausted"].is_null());
        // A system job passes over the clients that don't suit it. A system batch job isn't tried on later ones.
        let is_short = if is_per_client { lacks_room } else { !failures.is_empty() || changes("Place") };
        let is_past = job["Type"] == "sysbatch" && !self.is_blocked();
        must(!self.is(&WELL) || !is_short || is_past, &format!("a plan would place more: {updates:?} {failures:?}"));

        let fates = self.fates(job, &job["Version"]);
        let is_unharmed = self.allocations.iter().all(|it| is_wanted(it) && it["JobVersion"] == job["Version"])
            && !self.allocations.is_empty()
            && fates.len() == self.allocations.len()
            && fates.iter().all(|(fate, it)| *fate == Fate::Runs && it["DeploymentStatus"]["Healthy"] != false)
            && !matches!(text(&self.cluster.server.get(&job_path(job, "/deployment"))["Status"]), "failed" | "paused");
        must(
            !(is_unharmed && failures.is_empty() && !changes("Place") && self.is(&PROBLEMS)) || is_per_client,
            "nothing is wrong with it",
        );

        for card in self.page.cards.iter().filter(|it| it.headline.contains("can't be placed")) {
            self.blames_rightly(card, &plan, must);
        }
    }

    fn blames_rightly(&self, card: &Card, before: &Value, must: Must) {
        let group =
            groups(self.job).find(|group| card.code.first().is_some_and(|name| group["Name"] == **name)).unwrap();
        let failure = &before["FailedTGAllocs"][text(&group["Name"])];
        if failure.is_null() {
            return;
        }
        // An account that is out of date can be checked only for what Outrider counts itself.
        let is_countable =
            !["devices", "network"].iter().any(|it| failure["DimensionExhausted"].to_string().contains(it));
        let says = |words: &str| card.headline.contains(words);
        must(
            !says("no longer known") || !self.is_blocked() || !is_countable,
            &format!("the scheduler knows why: {failure}"),
        );
        if card.next.contains("Change the constraint") {
            must(card.code.iter().any(|it| it.starts_with(RACK)), "it blames a constraint that nobody wrote");
        }
        if says("meets the constraint") && says(RACK) {
            let mut free = self.job.clone();
            free["TaskGroups"].as_array_mut().unwrap().iter_mut().for_each(|group| group["Constraints"] = Value::Null);
            let after = &plan(self.cluster, &free)["FailedTGAllocs"][text(&group["Name"])];
            let has_other_needs =
                group["Services"][0]["Provider"] == "consul" || !group["Tasks"][0]["Resources"]["Devices"].is_null();
            let has_changed = after["NodesFiltered"] != failure["NodesFiltered"];
            must(has_changed || has_other_needs, &format!("the constraint isn't the cause: {failure}"));
            must(failure["NodesExhausted"] == 0, &format!("a client meets the constraint: {failure}"));
        }
        if says("enough memory") || says("little memory") || says("enough CPU") || says("little CPU") {
            // It stops at the first thing that is wrong with a client.
            let is_passed_over = !failure["ConstraintFiltered"]["distinct_hosts"].is_null();
            must(failure["NodesExhausted"] != 0 || is_passed_over, &format!("no client lacks room: {failure}"));
        }
        if says("every client that could run it") {
            must(failure["NodesEvaluated"] == 0, &format!("some client takes work: {failure}"));
        }
    }

    fn is_blocked(&self) -> bool {
        self.cluster.server.list(&job_path(self.job, "/evaluations")).iter().any(|it| it["Status"] == "blocked")
    }
}
