//! A job's status, on its page and in a list that has read no more than its lists. `../scheduler` puts the same rules to
//! a real server. These are the cases that must stay right, and those of an older or newer Nomad.

use std::sync::Arc;

use outrider_core::health::Health::{self, *};
use outrider_core::health::{
    Depth, DetailResponses, HealthReport, JobHealth, JobRecords, Lists, Outcome, Survey, Tally, Unavailable,
    job_tallies,
};
use outrider_core::nomad::{Check, MemoryMax, Time, api};
use outrider_core::units;
use serde_json::{Value, json};

use crate::answer::{read, read_rows};
use crate::samples::{
    allocation_key, full_allocation, full_job, full_node, job_key, job_stub, node_key, region, statuses, with,
};

fn now() -> Time {
    Time::from_millis(1_900_000_000_000)
}

fn ended(kinds: &[&str], exit_code: i32) -> Value {
    let events: Vec<_> = kinds.iter().map(|kind| json!({ "Type": kind, "ExitCode": exit_code })).collect();
    json!({ "State": "dead", "Events": events })
}

/// From `status`, `status:version` or `status:version:client`. By default it is of version 1, with a client to itself.
fn allocation((at, text): (usize, &str)) -> Value {
    let (mut parts, id) = (text.split(':'), at.to_string());
    let (word, version) = (parts.next().unwrap(), parts.next().map_or(1, |version| version.parse().unwrap()));
    let killed = json!({ "app": ended(&["Started", "Killing", "Terminated", "Killed"], 137) });
    let state = match word {
        "healthy" | "unhealthy" => {
            json!({ "ClientStatus": "running", "DeploymentStatus": { "Healthy": word == "healthy" } })
        }
        "leaving" => json!({ "ClientStatus": "running", "DesiredStatus": "stop" }),
        "killed" => json!({ "ClientStatus": "complete", "DesiredStatus": "stop", "TaskStates": killed }),
        "overtime" => {
            json!({ "ClientStatus": "complete", "ClientDescription": "allocation exceeded max_run_duration" })
        }
        status => json!({ "ClientStatus": status }),
    };
    let usual = json!({
        "ID": id, "Name": id, "Namespace": "prod", "JobID": "web", "TaskGroup": "main", "Group": "main", "CreateTime": at + 1,
        "DesiredStatus": "run", "JobVersion": version, "NodeID": parts.next().unwrap_or(&id),
    });
    with(usual, state)
}

/// From words such as `batch dead stopped`: its type, its status, and any flags.
fn fields(words: &str, count: u32) -> Value {
    let words: Vec<_> = words.split(' ').collect();
    json!({
        "Version": 1, "Type": words[0], "Status": words[1], "Stop": words.contains(&"stopped"),
        "TaskGroups": [{ "Name": "main", "Count": count }], "GroupCountSum": count,
    })
}

pub fn lists(job: Value, groups: Value) -> Lists {
    let stub = with(with(job_stub(), job), json!({ "JobSummary": { "Summary": groups } }));
    Lists {
        jobs: read_rows(api::jobs(&region(), "", false), &json!([stub])),
        is_every_job: true,
        tallies: Arc::default(),
        awaits_tallies: false,
        only: None,
        failing: Ok(Arc::default()),
        unfinished: Ok(Arc::default()),
        blocked: Ok(Arc::default()),
        deployments: Ok(Arc::default()),
        forbidden: Vec::new(),
    }
}

pub fn survey(lists: &Lists) -> Survey {
    Survey::of(&region(), lists, &DetailResponses::default(), Depth::Statuses, now())
}

fn row(lists: &Lists) -> JobHealth {
    survey(lists).verdicts[0].job_health.clone().unwrap()
}

/// On the page, and in the list.
fn judge(words: &str, count: u32, allocations: &str) -> (JobHealth, JobHealth) {
    let (job, all) =
        (fields(words, count), allocations.split_whitespace().enumerate().map(allocation).collect::<Value>());
    let status =
        ["deploying", "failed-deployment"].into_iter().zip(["running", "failed"]).find(|(it, _)| words.contains(it));
    let deployment = status.map(
        |(_, it)| json!({ "ID": "d", "JobVersion": 1, "Status": it, "IsActive": it == "running", "CreateIndex": 99 }),
    );
    let placed = all.as_array().unwrap().len() + usize::from(words.contains("collected"));
    let groups = json!({ "main": if words.contains("sysbatch") { json!({ "Complete": placed }) } else { json!({ "Running": 1 }) } });
    let summary = json!({ "JobID": "web", "Namespace": "prod", "Summary": groups });
    let records = JobRecords {
        summary: Some(read(api::job_summary(&job_key()), &summary)),
        job: read(api::job(&job_key()), &with(full_job(), job.clone())),
        allocations: read_rows(api::job_allocations(&job_key()), &all),
        evaluations: Arc::default(),
        deployments: read(api::job_deployments(&job_key()), &deployment.iter().cloned().collect()),
        checks: Arc::default(),
    };
    let counted = with(with(statuses(), job.clone()), json!({ "Allocs": all, "LatestDeployment": deployment }));
    let has_ended = |it: &&Arc<_>| records.job.kind.finishes() && !Outcome::of(it).is_active();
    let lists = Lists {
        tallies: read_rows(job_tallies(&region()), &json!([counted])),
        unfinished: Ok(records.allocations.iter().filter(has_ended).cloned().collect()),
        ..lists(job, groups)
    };
    (HealthReport::of(&records, now()).job_health, row(&lists))
}

#[track_caller]
fn check(cases: &[(&str, u32, &str, Health)]) {
    for (job, count, allocations, health) in cases {
        let (page, row) = judge(job, *count, allocations);
        assert_eq!(page.health, *health, "{job}, {count} wanted: {allocations}");
        let is_weaker = matches!((health, &row.health), (Healthy, Running) | (Complete, Dead));
        assert!(row.health == *health || is_weaker, "the list says {:?} of {job}: {allocations}", row.health);
    }
}

#[test]
fn a_job_that_is_as_it_should_be_has_no_problem() {
    check(&[
        ("service running", 2, "healthy healthy", Healthy),
        ("service running", 2, "failed lost healthy complete healthy", Healthy),
        ("service running deploying", 2, "healthy:0 healthy:0 running:1", Deploying),
        ("service running", 2, "running pending", Recovering),
        ("service running", 1, "leaving:0 running:1", Running),
        ("service dead", 0, "failed complete", ScaledDown),
        ("system running", 0, "complete", ScaledDown),
        ("batch dead", 2, "complete complete", Complete),
        ("batch dead", 1, "failed complete", Complete),
        ("batch dead", 1, "killed complete", Complete),
        ("batch dead", 1, "failed:0 complete:1", Complete),
        ("batch running", 2, "failed complete running", Running),
        ("system running", 1, "running:1:a complete:1:drained", Running),
        ("system running", 1, "failed:0:a running:1:a", Running),
        ("system running", 1, "running:1:a failed:0:ineligible", Running),
        ("sysbatch dead", 1, "failed:0:a complete:1:a complete:1:b", Complete),
    ]);
}

#[test]
fn green_needs_evidence() {
    check(&[
        ("service running", 2, "healthy running", Running),
        ("batch dead", 3, "", Dead),
        ("batch dead", 3, "complete", Dead),
        ("batch dead", 1, "complete:0", Dead),
        ("sysbatch dead collected", 1, "complete", Dead),
    ]);
}

#[test]
fn a_job_in_trouble_says_how_deep() {
    check(&[
        ("service running", 2, "failed lost", Failed),
        ("service running", 2, "failed running", Degraded),
        ("service running", 2, "running", Degraded),
        ("service running", 2, "running unknown", Degraded),
        ("service running", 1, "unhealthy", Degraded),
        ("service running", 1, "healthy:0", Degraded),
        ("service running failed-deployment", 1, "healthy:0 failed:1", Degraded),
        ("service running deploying", 2, "failed", Failed),
        ("service pending", 1, "complete", Unplaced),
        ("service pending", 1, "failed:0", Unplaced),
        ("batch pending", 1, "complete:0", Unplaced),
        ("batch dead", 1, "complete:0 failed:1", Failed),
        ("batch dead", 2, "complete failed", Failed),
        ("batch dead", 1, "killed", Failed),
        ("batch dead", 1, "overtime", TimedOut),
        ("system running", 1, "running failed", Degraded),
        ("system running", 1, "", Unplaced),
    ]);
}

#[test]
fn what_the_job_itself_says_comes_before_its_allocations() {
    check(&[
        ("service dead stopped", 2, "failed complete", Stopped),
        ("service running stopped deploying", 2, "running", Stopping),
        ("service dozing", 1, "running", Other("dozing".into())),
    ]);
}

#[test]
fn a_tally_fills_the_wanted_places_and_no_more() {
    let none = Tally::default();
    for (job, count, allocations, tally) in [
        (
            "service running",
            5,
            "failed running complete pending lost",
            Tally { running: 1, pending: 1, failed: 1, lost: 1, unplaced: 1, expected: 5, ..none },
        ),
        ("service running", 1, "running failed running", Tally { running: 2, expected: 1, ..none }),
        ("batch dead", 2, "complete killed", Tally { complete: 1, stopped: 1, expected: 2, ..none }),
        ("service dead stopped", 2, "failed complete", none),
    ] {
        let (page, row) = judge(job, count, allocations);
        assert_eq!((page.tally, row.tally), (tally, tally), "{job}: {allocations}");
    }
}

#[test]
fn a_task_that_ends_because_its_work_is_done_was_not_killed() {
    for (tasks, outcome) in [
        (json!({ "app": ended(&["Started", "Terminated"], 0) }), Outcome::Complete),
        (
            json!({ "app": ended(&["Started", "Terminated"], 0), "log": ended(&["Started", "Main Tasks Dead", "Killing", "Terminated"], 130) }),
            Outcome::Complete,
        ),
        (json!({ "app": ended(&["Started", "Killing", "Terminated"], 0) }), Outcome::Stopped),
        (json!({ "app": ended(&["Received", "Killing"], 0) }), Outcome::Stopped),
        (
            json!({ "init": ended(&["Started", "Terminated"], 0), "app": ended(&["Started", "Terminated", "Restarting", "Killing"], 7) }),
            Outcome::Stopped,
        ),
        (json!({}), Outcome::Stopped),
    ] {
        let body = json!([with(allocation((0, "killed")), json!({ "TaskStates": tasks }))]);
        assert_eq!(Outcome::of(&read_rows(api::job_allocations(&job_key()), &body)[0]), outcome, "{tasks}");
    }
}

#[test]
fn a_summary_alone_counts_failures_only_where_a_group_has_nothing_else_and_proves_nothing() {
    for (words, groups, health) in [
        ("service running", json!({ "a": { "Running": 2, "Failed": 9, "Lost": 1 } }), Running),
        ("service running", json!({ "a": { "Running": 2, "Queued": -1 } }), Running),
        ("service running", json!({ "a": { "Failed": 9 } }), Failed),
        ("service running", json!({ "a": { "Running": 1 }, "b": { "Lost": 1 } }), Degraded),
        ("service pending", json!({ "a": { "Queued": 2 } }), Unplaced),
        ("batch pending", json!({ "a": {} }), Pending),
        ("batch dead", json!({ "a": { "Complete": 1, "Failed": 1 } }), Dead),
        ("batch dead", json!({ "a": { "Failed": 1 } }), Failed),
    ] {
        let lists = Lists { unfinished: Err(Unavailable::Forbidden), ..lists(fields(words, 1), groups.clone()) };
        assert_eq!(row(&lists).health, health, "{words}: {groups}");
    }
}

#[test]
fn an_empty_list_proves_nothing_of_a_namespace_that_the_token_may_not_read() {
    let half_failed = lists(fields("batch dead", 2), json!({ "a": { "Complete": 1, "Failed": 1 } }));
    let elsewhere = read_rows(job_tallies(&region()), &json!([with(statuses(), json!({ "Namespace": "other" }))]));
    for lists in
        [Lists { forbidden: vec!["prod".into()], ..half_failed.clone() }, Lists { tallies: elsewhere, ..half_failed }]
    {
        assert_eq!((row(&lists).health, survey(&lists).hidden), (Dead, vec!["prod".into()]));
    }
}

#[test]
fn where_only_some_jobs_are_counted_no_other_is_judged() {
    let half_failed = lists(fields("batch dead", 2), json!({ "a": { "Complete": 1, "Failed": 1 } }));
    let counting = |job| Lists { only: Some(Arc::new([job].into())), ..half_failed.clone() };
    assert_eq!(survey(&counting(job_key().sibling(&"other".into()))).verdicts[0].job_health, None);
    // It was asked for and didn't come, so the token may not read it.
    assert_eq!(row(&counting(job_key())).health, Dead);
}

#[test]
fn a_deployment_that_lacks_an_allocation_has_the_records_read() {
    let suspects = |count: u32| {
        let row = with(
            statuses(),
            json!({ "Version": 3, "GroupCountSum": count, "LatestDeployment": { "IsActive": true, "JobVersion": 3 } }),
        );
        let tallies = read_rows(job_tallies(&region()), &json!([row]));
        survey(&Lists { tallies, ..lists(fields("service running", count), json!({})) }).suspects.len()
    };
    assert_eq!([suspects(1), suspects(2)], [0, 1]);
}

#[test]
fn without_tallies_a_failed_deployment_has_the_records_read() {
    let failed = json!([{ "ID": "d", "Namespace": "prod", "JobID": "web", "Status": "failed" }]);
    let running = lists(fields("service running", 1), json!({ "a": { "Running": 1 } }));
    assert_eq!(survey(&running).suspects.len(), 0);
    let lists = Lists { deployments: Ok(read(api::job_deployments(&job_key()), &failed)), ..running };
    assert_eq!(survey(&lists).suspects.len(), 1);
}

#[test]
fn a_check_fails_only_once_its_main_task_has_had_time_and_healthy_needs_that_task() {
    let at = |state: &str, checked_after: Option<i64>| {
        let services = checked_after.map(|_| json!([{ "Provider": "nomad", "Checks": [{}] }]));
        let groups = json!([{ "Name": "main", "Count": 1, "Tasks": [{ "Name": "app" }], "Services": services }]);
        let tasks = json!({ "TaskStates": { "app": { "State": state, "StartedAt": "1970-01-01T00:01:00Z" } } });
        let allocations =
            read_rows(api::job_allocations(&job_key()), &json!([with(allocation((0, "healthy")), tasks)]));
        let check = |seconds: i64| Check { status: "failure".into(), timestamp: 60 + seconds, ..Check::default() };
        let checks = Arc::new(
            [(allocations[0].allocation_key(), Ok(Some(checked_after.map(check).into_iter().collect())))].into(),
        );
        let job = read(api::job(&job_key()), &with(full_job(), json!({ "Version": 1, "TaskGroups": groups })));
        let records = JobRecords {
            job,
            allocations,
            checks,
            summary: None,
            evaluations: Arc::default(),
            deployments: Arc::default(),
        };
        HealthReport::of(&records, now()).job_health.health
    };
    assert_eq!(
        [at("running", Some(11)), at("running", Some(9)), at("pending", Some(11))],
        [Degraded, Running, Running]
    );
    assert_eq!([at("running", None), at("pending", None)], [Healthy, Running]);
}

#[test]
fn a_deployment_may_have_null_for_a_group() {
    let body = json!([{ "ID": "d", "TaskGroups": { "a": null, "b": { "DesiredTotal": 2 } } }]);
    assert_eq!(read(api::job_deployments(&job_key()), &body)[0].progress(), (0, 2));
}

#[test]
fn amounts_that_nomad_gives_as_minus_one_are_read() {
    let task = json!({ "Cpu": { "CpuShares": 4_000, "ReservedCores": [0, 1] }, "Memory": { "MemoryMB": 64, "MemoryMaxMB": -1 } });
    let body = with(full_allocation(), json!({ "AllocatedResources": { "Tasks": { "server": task } } }));
    let given = read(api::allocation(&allocation_key()), &body).detail.resources();
    assert_eq!(
        (given.memory_max, &*units::allocated(given)),
        (MemoryMax::Unlimited, "4,000 MHz (2 cores) · 64 MiB (no max)")
    );

    let tasks = json!([{ "Resources": { "Cores": -1, "MemoryMB": 64, "MemoryMaxMB": 1_024 } }]);
    let job = read(api::job(&job_key()), &with(full_job(), json!({ "TaskGroups": [{ "Tasks": tasks }] })));
    assert_eq!(units::resources(job.detail.groups[0].resources()), "0 MHz · 64 MiB (max 1 GiB)");

    let body = with(full_node(), json!({ "NodeResources": { "Cpu": { "CpuShares": -1, "TotalCpuCores": -1 } } }));
    assert_eq!(read(api::node(&node_key()), &body).detail.capacity().cpu_mhz, 0);
}
