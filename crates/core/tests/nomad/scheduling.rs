//! What evaluations and deployments say is holding a job up.

use outrider_core::nomad::{Map, PlacementFailure, api, unplaced_groups};
use serde_json::{Value, json};

use crate::answer::read;
use crate::samples::{deployment, evaluation, job_key, with};

/// Evaluations, oldest first, each with its status and the group that it failed to place, if any.
fn unplaced(history: &[(&str, Option<&str>)]) -> Map<PlacementFailure> {
    let evaluation = |(at, (status, group)): (usize, &(&str, Option<&str>))| {
        let failures = group.map(|group| json!({ group: {} }));
        json!({ "ID": at.to_string(), "Status": status, "FailedTGAllocs": failures, "ModifyIndex": at })
    };
    unplaced_groups(&read(
        api::job_evaluations(&job_key()),
        &history.iter().enumerate().rev().map(evaluation).collect(),
    ))
}

#[test]
fn the_latest_failure_counts_while_an_evaluation_is_blocked() {
    let groups = unplaced(&[("complete", Some("old")), ("complete", Some("new")), ("blocked", None)]);
    assert_eq!(groups.keys().map(|name| &**name).collect::<Vec<_>>(), ["new"]);
}

#[test]
fn a_failure_that_nothing_waits_on_any_more_does_not_count() {
    assert!(unplaced(&[("complete", Some("main")), ("canceled", None), ("complete", None)]).is_empty());
    assert!(unplaced(&[]).is_empty());
}

#[test]
fn a_failure_gives_a_sentence_for_each_reason() {
    let failure = &read(api::job_evaluations(&job_key()), &json!([evaluation()]))[0].failures["main"];
    assert_eq!(failure.count(), 3);
    assert_eq!(
        failure.reasons(),
        [
            "The datacenter dc2 has no available client.",
            "The constraint “gpu” ruled out 1 client.",
            "No room on 2 clients: memory."
        ]
    );
}

#[test]
fn a_deployment_awaits_promotion_when_all_its_canaries_are_healthy_and_some_need_a_person() {
    let ready = || json!({ "DesiredCanaries": 2, "HealthyAllocs": 2 });
    let but = |more: Value| with(ready(), more);
    for (status, groups, awaits) in [
        ("running", json!({ "a": ready() }), true),
        ("running", json!({ "a": ready(), "b": { "DesiredTotal": 3 } }), true),
        ("running", json!({ "a": ready(), "b": but(json!({ "AutoPromote": true })) }), true),
        ("running", json!({ "a": ready(), "b": but(json!({ "HealthyAllocs": 1 })) }), false),
        ("running", json!({ "a": but(json!({ "AutoPromote": true })) }), false),
        ("running", json!({ "a": but(json!({ "Promoted": true })) }), false),
        ("running", Value::Null, false),
        ("failed", json!({ "a": ready() }), false),
        ("novel", json!({ "a": ready() }), false),
    ] {
        let answer = json!([with(deployment(), json!({ "Status": status, "TaskGroups": groups }))]);
        assert_eq!(read(api::job_deployments(&job_key()), &answer)[0].awaits_promotion(), awaits, "{status} {groups}");
    }
}
