//! The turns that a real agent can't be brought to in a test's time. The records have the shapes of Nomad 1.11's.

use std::cell::RefCell;
use std::sync::Arc;

use outrider_core::diagnosis::{
    Cause, Cluster, Evidence, EvidenceRequest, EvidenceResponse, Finding, Wanted, diagnose,
};
use outrider_core::health::{HealthReport, Hosts, JobRecords};
use outrider_core::nomad::{Time, api};
use serde_json::{Value, json};

use crate::answer::{read, read_rows};
use crate::samples::{job_key, region, with};

const SECOND: i64 = 1_000_000_000;

fn records(job: Value, allocations: Value, evaluations: Value, deployments: Value) -> JobRecords {
    let group = json!({ "Name": "main", "Count": 1, "Tasks": [{ "Name": "app", "Driver": "docker", "Resources": { "MemoryMB": 900 } }] });
    let usual = json!({ "ID": "web", "Namespace": "prod", "Type": "service", "Status": "running", "Datacenters": ["*"], "Version": 1, "TaskGroups": [group] });
    JobRecords {
        job: read(api::job(&job_key()), &with(usual, job)),
        allocations: read_rows(api::job_allocations(&job_key()), &allocations),
        evaluations: read(api::job_evaluations(&job_key()), &evaluations),
        deployments: read(api::job_deployments(&job_key()), &deployments),
        checks: Arc::default(),
        summary: None,
    }
}

fn allocation(id: &str, status: &str, more: Value) -> Value {
    let usual = json!({ "ID": id, "Name": "web.main[0]", "TaskGroup": "main", "JobVersion": 1, "ClientStatus": status, "DesiredStatus": "run", "CreateTime": 1 });
    with(usual, more)
}

/// Each event is a type, a time in seconds, and a message. An exit has the code 2.
fn task(state: &str, restarts: u32, events: &[(&str, i64, &str)]) -> Value {
    let event = |(kind, at, message): &(&str, i64, &str)| json!({ "Type": kind, "Time": at * SECOND, "DisplayMessage": message, "ExitCode": if *kind == "Terminated" { 2 } else { 0 } });
    let events: Vec<_> = events.iter().map(event).collect();
    json!({ "TaskStates": { "app": { "State": state, "Failed": state == "dead", "Restarts": restarts, "Events": events } } })
}

fn findings(records: &JobRecords, cluster: &Cluster, seconds: i64) -> (Vec<Finding>, Wanted) {
    let (now, wanted) = (Time::from_millis(seconds * 1_000), RefCell::default());
    let found = diagnose(&Evidence::new(records, cluster, now, &wanted));
    let health = HealthReport::of(records, now);
    assert_eq!(health.has_findings, !found.is_empty(), "{found:?}");
    assert_eq!(health.job_health.health.is_problem(), found.iter().any(|it| it.cause.is_problem()), "{found:?}");
    (found, wanted.take())
}

fn headlines(allocations: Value, seconds: i64) -> Vec<String> {
    let (found, _) = findings(&records(json!({}), allocations, json!([]), json!([])), &Cluster::default(), seconds);
    found
        .iter()
        .filter(|it| it.cause != Cause::Unplaced && it.cause != Cause::Outdated)
        .map(|it| it.headline.plain(|_| String::new()))
        .collect()
}

fn words(finding: &Finding) -> String {
    let steps = finding.steps.iter().map(|(n, why)| format!("{n} {}", why.plain(|_| String::new())));
    let sentences = [&finding.headline].into_iter().chain(&finding.evidence).map(|it| it.plain(|_| "then".into()));
    sentences.chain(steps).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_task_that_keeps_crashing_is_unhealthy_until_it_has_outlived_its_last_run() {
    let crash = |at| [("Terminated", at, ""), ("Restarting", at, ""), ("Started", at + 1, "")];
    let looping = json!([allocation("a", "running", task("running", 2, &[crash(100), crash(131)].concat()))]);
    assert_eq!(headlines(looping.clone(), 171), ["The task app exited with code 2"]);
    assert_eq!(headlines(looping, 172), [""; 0]);
    assert_eq!(headlines(json!([allocation("a", "running", task("running", 1, &crash(100)))]), 102), [""; 0]);
}

#[test]
fn a_restart_is_a_failure_only_if_a_check_asked_for_it() {
    let restarted = |why| {
        let events = [("Started", 1, ""), ("Restart Signaled", 2, why), ("Terminated", 3, ""), ("Restarting", 3, "")];
        headlines(json!([allocation("a", "pending", task("pending", 1, &events))]), 4)
    };
    assert_eq!(restarted("Template with change_mode restart re-rendered"), [""; 0]);
    assert_eq!(
        restarted("healthcheck: check up"),
        ["The task app was restarted for a failing check: “healthcheck: check up”"]
    );
}

#[test]
fn a_failure_counts_only_while_its_place_is_empty() {
    let failed = |more| allocation("a", "failed", with(task("dead", 0, &[("Terminated", 1, "")]), more));
    let other = |name, more| allocation("b", "running", with(json!({ "Name": name }), more));
    let canary = json!({ "DeploymentStatus": { "Canary": true }, "CreateTime": 3 });
    for (allocations, count) in [
        (json!([failed(json!({}))]), 1),
        (json!([failed(canary), other("web.main[0]", json!({ "JobVersion": 0 }))]), 1),
        (json!([failed(json!({ "NextAllocation": "collected" }))]), 0),
        (json!([failed(json!({ "JobVersion": 0 }))]), 0),
        (json!([failed(json!({ "TaskGroup": "removed" }))]), 0),
        (json!([failed(json!({})), other("web.main[0]", json!({ "CreateTime": 2 }))]), 0),
        (json!([failed(json!({})), other("web.main[1]", json!({}))]), 0),
    ] {
        assert_eq!(headlines(allocations.clone(), 9).len(), count, "{allocations}");
    }
}

#[test]
fn a_failure_with_no_event_is_not_explained() {
    assert_eq!(
        headlines(json!([allocation("a", "failed", json!({}))]), 9),
        ["An allocation failed, and no event says why"]
    );
}

#[test]
fn a_failed_deployment_says_what_only_consul_knows_and_is_over_once_reverted() {
    let deployments = json!([{ "ID": "d", "JobVersion": 1, "Status": "failed", "CreateIndex": 9 }]);
    let allocations = json!([allocation("a", "running", json!({ "DeploymentStatus": { "Healthy": false } }))]);
    let groups = json!([{ "Name": "main", "Count": 1, "Services": [{ "Provider": "consul", "Checks": [{}] }] }]);
    let at = |version| {
        let job = json!({ "TaskGroups": groups, "Version": version });
        findings(&records(job, allocations.clone(), json!([]), deployments.clone()), &Cluster::default(), 9)
    };
    let (found, wanted) = at(1);
    assert!(words(&found[0]).contains("Consul runs checks of this job"), "{found:?}");
    assert_eq!(wanted, Wanted::default());
    assert!(at(2).0.iter().all(|it| it.cause != Cause::FailedDeployment));
}

/// A job that can't be placed on `count` clients, of which all that the rules ask about are read.
fn unplaced(job: Value, failure: Value, count: usize, is_limited: bool) -> (String, Wanted) {
    let node = |n| {
        json!({
            "ID": format!("n{n}"), "Name": format!("n{n}"), "Status": "ready", "Attributes": { "arch": "arm" },
            "Drivers": { "docker": { "Detected": true, "Healthy": true } }, "NodeResources": { "Memory": { "MemoryMB": 500 } },
        })
    };
    let nodes = read_rows(api::node_capacities(&region()), &(0..count).map(node).collect());
    let evaluations = json!([{ "ID": "e", "Status": "blocked", "FailedTGAllocs": { "main": failure } }]);
    let records = records(job, json!([]), evaluations, json!([]));
    let hosts = Ok(Hosts::default().update(nodes, Arc::default()));
    let mut cluster = Cluster { hosts, placements: Ok(()), is_limited, ..Cluster::default() };
    let answer = |request: EvidenceRequest| {
        let EvidenceRequest::Node(key) = &request else { panic!("{request:?}") };
        let answer =
            EvidenceResponse::Node(read(api::node(key), &node(key.id.trim_start_matches('n').parse().unwrap())));
        (request, Ok(Some(answer)))
    };
    cluster.answers = Arc::new(findings(&records, &cluster, 9).1.requests.into_keys().map(answer).collect());
    let (found, wanted) = findings(&records, &cluster, 9);
    (words(&found[0]), wanted)
}

/// A job whose task asks for little memory, and has `more`.
fn asking(more: Value) -> Value {
    let task = with(json!({ "Name": "app", "Driver": "docker", "Resources": { "MemoryMB": 10 } }), more);
    json!({ "TaskGroups": [{ "Name": "main", "Count": 1, "Tasks": [task] }] })
}

#[test]
fn a_need_that_nomad_implies_is_told_as_the_block_that_asked() {
    let at_least = |name: &str| json!([{ "LTarget": format!("${{attr.{name}.version}}"), "Operand": "semver", "RTarget": ">= 1.8.0" }]);
    for (more, cause) in [
        (
            json!({ "Vault": {}, "Constraints": at_least("vault") }),
            "the vault block of the task app needs Vault >= 1.8.0",
        ),
        (
            json!({ "Services": [{ "Name": "web", "Provider": "consul" }], "Constraints": at_least("consul") }),
            "the service block named web needs Consul >= 1.8.0",
        ),
        (
            json!({ "Resources": { "Devices": [{ "Name": "nvidia/gpu", "Count": 1 }] } }),
            "the device block of the task app needs the device nvidia/gpu",
        ),
        (json!({ "Constraints": at_least("vault") }), "no usable client meets the constraint ${attr.vault.version}"),
    ] {
        let failure = json!({ "NodesEvaluated": 2, "ConstraintFiltered": { "computed class ineligible": 2 } });
        let (words, _) = unplaced(asking(more), failure, 2, false);
        assert!(words.contains(&format!("can't be placed: {cause}")), "{words}");
    }
}

#[test]
fn an_account_that_no_longer_holds_names_no_cause() {
    let (words, _) =
        unplaced(asking(json!({})), json!({ "NodesEvaluated": 2, "DimensionExhausted": { "memory": 2 } }), 2, false);
    assert!(words.contains("can't be placed: the cause is no longer known"), "{words}");
}

#[test]
fn a_running_task_is_not_troubled_by_a_fault_that_does_not_fail_it() {
    let events = [("Started", 1, ""), ("Task hook failed", 2, "Template ran script and exited with code 1")];
    assert_eq!(headlines(json!([allocation("a", "running", task("running", 2, &events))]), 9), [""; 0]);
}

#[test]
fn a_system_job_that_somebody_stopped_on_one_client_says_so() {
    let stopped = allocation(
        "a",
        "complete",
        json!({ "DesiredStatus": "stop", "NodeID": "n1", "NodeName": "one", "ModifyIndex": 9 }),
    );
    let allocations = json!([stopped, allocation("b", "running", json!({ "NodeID": "n2" }))]);
    let after = |trigger: &str| {
        let evaluations = json!([{ "ID": "e", "Status": "complete", "TriggeredBy": trigger, "CreateIndex": 8 }]);
        findings(
            &records(json!({ "Type": "system" }), allocations.clone(), evaluations, json!([])),
            &Cluster::default(),
            9,
        )
        .0
    };
    assert_eq!(words(&after("alloc-stop")[0]), "The group main is missing on 1 client: a on one was stopped");
    assert_eq!(after("node-drain"), []);
}

#[test]
fn the_first_fault_of_a_try_is_its_cause() {
    let vault = "Vault: failed to derive vault token: permission denied";
    let events = json!([{ "Type": "Killing", "FailsTask": true, "DisplayMessage": vault }, { "Type": "Task hook failed", "DisplayMessage": "context canceled" }]);
    let states = json!({ "TaskStates": { "app": { "State": "dead", "Failed": true, "Events": events } } });
    assert_eq!(
        headlines(json!([allocation("a", "failed", states)]), 9),
        [format!("The task app can't start: “{vault}”")]
    );
}

#[test]
fn a_replacement_whose_time_has_passed_is_not_due_in_the_past() {
    let failed = with(task("dead", 0, &[("Terminated", 1, "")]), json!({ "FollowupEvalID": "e" }));
    let evaluations = json!([{ "ID": "e", "Status": "pending", "WaitUntil": "1970-01-01T00:01:00Z" }]);
    let records = records(json!({}), json!([allocation("a", "failed", failed)]), evaluations, json!([]));
    let at = |seconds| words(&findings(&records, &Cluster::default(), seconds).0[0]);
    assert!(at(59).contains("A replacement is due then."), "{}", at(59));
    assert!(at(61).contains("It waits for the scheduler."), "{}", at(61));
}

#[test]
fn of_many_clients_only_some_are_read_and_that_is_said() {
    let job = json!({ "Constraints": [{ "LTarget": "${attr.arch}", "Operand": "=", "RTarget": "x86" }] });
    let failure = json!({ "NodesEvaluated": 1_000, "ConstraintFiltered": { "computed class ineligible": 1_000 } });
    let (words, wanted) = unplaced(job, failure, 1_000, false);
    assert_eq!((wanted.requests.len(), wanted.placements), (100, false));
    for part in
        ["${attr.arch} = x86", "arm on 100 clients", "those of 100 of the 1,000 usable clients", "900 ruled out"]
    {
        assert!(words.contains(part), "{words}");
    }
}

#[test]
fn a_class_that_meets_every_known_demand_is_not_explained() {
    let failure = json!({ "NodesEvaluated": 2, "ConstraintFiltered": { "computed class ineligible": 2 } });
    let (words, _) = unplaced(asking(json!({})), failure, 2, false);
    assert!(words.contains("2 ruled out by a constraint, a driver or a device that Nomad doesn't name"), "{words}");
}

#[test]
fn free_room_is_doubted_where_the_token_sees_only_some_allocations() {
    for is_limited in [true, false] {
        let (words, _) =
            unplaced(json!({}), json!({ "NodesEvaluated": 2, "DimensionExhausted": { "memory": 2 } }), 2, is_limited);
        assert!(
            words.contains("asks for 900 MiB of memory. The most that an eligible client has free is 500 MiB"),
            "{words}"
        );
        assert_eq!(words.contains("your token may not read"), is_limited);
    }
}

#[test]
fn several_shortages_are_all_the_cause() {
    let (words, _) = unplaced(asking(json!({})), json!({ "DimensionExhausted": { "memory": 2, "cpu": 1 } }), 3, true);
    assert!(
        words.contains("no suitable client is left, with 1 client short of CPU and 2 clients short of memory"),
        "{words}"
    );
}

#[test]
fn a_blocked_evaluations_old_account_counts_only_what_is_still_missing() {
    let evaluations =
        json!([{ "ID": "e", "Status": "blocked", "FailedTGAllocs": { "main": { "CoalescedFailures": 2 } } }]);
    let told = |placed: usize| {
        let allocations = (0..placed).map(|n| allocation(&format!("a{n}"), "running", json!({}))).collect();
        let records = records(
            json!({ "TaskGroups": [{ "Name": "main", "Count": 3 }] }),
            allocations,
            evaluations.clone(),
            json!([]),
        );
        findings(&records, &Cluster::default(), 9).0.first().map(words)
    };
    assert!(told(2).unwrap().starts_with("1 allocation of the group main"));
    assert_eq!(told(3), None);
}

#[test]
fn a_failure_that_awaits_its_replacement_outlasts_a_new_version() {
    let failed = with(task("dead", 0, &[("Terminated", 1, "")]), json!({ "JobVersion": 0, "FollowupEvalID": "e" }));
    let records = records(
        json!({}),
        json!([allocation("a", "failed", failed)]),
        json!([{ "ID": "e", "Status": "pending" }]),
        json!([]),
    );
    assert_eq!(findings(&records, &Cluster::default(), 9).0.len(), 1);
}

#[test]
fn a_command_or_an_image_is_blamed_only_where_the_driver_names_it() {
    for (message, cause) in [
        ("Failed to pull `shop:9`: manifest unknown", "its image shop:9 can't be pulled"),
        (
            "failed to launch command with executor: file run.sh not found under path /a",
            "its command run.sh was not found",
        ),
        (r#"runc create failed: exec: "serve": executable file not found in $PATH"#, "its command serve was not found"),
        (
            r#"failed to start command path="/bin/sleep": fork/exec /bin/sleep: no such file or directory"#,
            r#"“failed to start command path="/bin/sleep": fork/exec /bin/sleep: no such file or directory”"#,
        ),
    ] {
        let allocations = json!([allocation("a", "failed", task("dead", 0, &[("Driver Failure", 1, message)]))]);
        assert_eq!(headlines(allocations, 9), [format!("The task app can't start: {cause}")]);
    }
}
