//! One word for a job, from its allocations or from its summary.

use outrider_core::nomad::Health::{self, *};
use outrider_core::nomad::{Standing, Tally, api};
use serde_json::{Value, json};

use crate::answer::read;
use crate::samples::{full_job, job_key, region, statuses, summary, with};

/// A job from words such as `batch dead stopped`: its type, its status, and any flags.
fn job(words: &str) -> api::FullJob {
    let words: Vec<_> = words.split(' ').collect();
    let block = |flag| words.contains(&flag).then(|| json!({}));
    let fields = json!({
        "Version": 1, "Type": words[0], "Status": words[1], "Stop": words.contains(&"stopped"),
        "Periodic": block("periodic"), "ParameterizedJob": block("parameterized"),
    });
    read(api::job(&job_key()), &with(full_job(), fields))
}

/// Judges a job as its page does, and checks that the list agrees. An allocation is `status`, or `status:version`, or
/// `status:version:client`. By default it is of version 1, and has a client to itself.
fn judge(words: &str, count: u32, allocations: &str) -> Standing {
    let (job, deploying) = (job(words), words.contains("deploying"));
    let allocation = |(at, text): (usize, &str)| {
        let (mut parts, id) = (text.split(':'), at.to_string());
        let (status, version) = (parts.next(), parts.next().map_or(1, |version| version.parse().unwrap()));
        let node = parts.next().unwrap_or(&id);
        json!({ "ID": id, "ClientStatus": status, "JobVersion": version, "NodeID": node })
    };
    let allocations: Value = allocations.split_whitespace().enumerate().map(allocation).collect();

    let on_page = read(api::job_allocations(&job_key()), &allocations);
    let standing = Standing::new(&job, Tally::of(&job, count, on_page.iter().map(|one| &**one)), deploying);

    let row = json!({
        "Version": 1, "Type": job.kind.word(), "GroupCountSum": count, "Allocs": allocations,
        "LatestDeployment": { "IsActive": deploying },
    });
    let listed = &read(api::job_tallies(&region()), &json!([with(statuses(), row)]))[0];
    assert_eq!(Standing::new(&job, listed.tally, listed.deploying), standing, "the list and the page differ");
    standing
}

#[track_caller]
fn check(cases: &[(&str, u32, &str, Health)]) {
    for (job, count, allocations, health) in cases {
        assert_eq!(judge(job, *count, allocations).health, *health, "{job}, {count} wanted: {allocations}");
    }
}

#[test]
fn a_job_that_is_as_it_should_be_is_not_called_failed_or_degraded() {
    check(&[
        ("service running", 2, "running running", Healthy),
        ("service running", 2, "failed lost running complete running", Healthy),
        ("service running", 2, "running:0 running:0 running:1", Healthy),
        ("service dead", 0, "failed complete", ScaledDown),
        ("batch dead", 2, "complete complete", Complete),
        ("batch dead", 1, "failed complete", Complete),
        ("batch dead", 1, "failed:0 complete:1", Complete),
        ("batch dead", 3, "complete", Complete),
        ("batch dead", 3, "", Complete),
        ("batch running", 2, "failed complete running", Running),
        ("system running", 1, "running running", Healthy),
        ("system running", 1, "running:1:a complete:1:drained", Healthy),
        ("system running", 1, "failed:0:a running:1:a", Healthy),
        ("system running", 1, "running:1:a failed:0:ineligible", Healthy),
        ("sysbatch dead", 1, "failed:0:a complete:1:a complete:1:b", Complete),
    ]);
}

#[test]
fn a_job_in_trouble_says_how_deep() {
    check(&[
        ("service running", 2, "failed lost", Failed),
        ("service running", 2, "failed running", Degraded),
        ("service running", 2, "running", Degraded),
        ("service running", 2, "running unknown", Degraded),
        ("service running", 1, "failed pending", Pending),
        ("service running", 2, "running pending", Recovering),
        ("service pending", 2, "", Unplaced),
        ("service pending deploying", 2, "", Unplaced),
        ("service pending", 1, "complete", Unplaced),
        ("service pending", 1, "failed:0", Unplaced),
        ("batch dead", 1, "complete:0 failed:1", Failed),
        ("batch dead", 2, "complete failed", Degraded),
        ("system running", 1, "running failed", Degraded),
        ("system running", 1, "", Unplaced),
    ]);
}

#[test]
fn what_the_job_itself_says_comes_before_its_allocations() {
    check(&[
        ("service dead stopped", 2, "failed complete", Stopped),
        ("service running stopped deploying", 2, "running", Stopping),
        ("service running deploying", 2, "failed", Deploying),
        ("batch running periodic", 1, "", Scheduled),
        ("batch running parameterized periodic", 1, "", Dispatchable),
        ("batch dead periodic stopped", 1, "", Stopped),
        ("service dozing", 1, "running", Other("dozing".into())),
    ]);
}

#[test]
fn a_tally_fills_the_wanted_places_and_no_more() {
    let none = Tally::default();
    let tally = |job, count, allocations| judge(job, count, allocations).tally;
    assert_eq!(
        tally("service running", 5, "failed running complete pending lost"),
        Tally { running: 1, pending: 1, failed: 1, lost: 1, unplaced: 1, expected: 5, ..none }
    );
    assert_eq!(tally("service running", 1, "running failed running"), Tally { running: 2, expected: 1, ..none });
    assert_eq!(tally("service dead stopped", 2, "failed complete"), none);
}

#[test]
fn a_failure_that_was_replaced_fills_no_place() {
    let failed = json!([{ "ID": "a", "ClientStatus": "failed", "JobVersion": 1, "NextAllocation": "b" }]);
    let allocations = read(api::job_allocations(&job_key()), &failed);
    let tally = Tally::of(&job("service pending"), 1, allocations.iter().map(|one| &**one));
    assert_eq!(tally, Tally { unplaced: 1, expected: 1, ..Tally::default() });
}

#[test]
fn a_parent_counts_its_children_alike_from_both_endpoints() {
    let row = with(statuses(), json!({ "Allocs": null, "ChildStatuses": ["dead", "running", "dead"] }));
    let listed = read(api::job_tallies(&region()), &json!([row]))[0].tally;
    let counts = with(summary(), json!({ "Summary": {}, "Children": { "Running": 1, "Dead": 2 } }));
    let summary = read(api::job_summary(&job_key()), &counts);
    let standing = Standing::from_summary(&job("batch running periodic"), &summary, None);
    assert_eq!(listed, Tally { running: 1, complete: 2, expected: 3, ..Tally::default() });
    assert_eq!(standing.tally, listed);
}

#[test]
fn a_summary_alone_counts_failures_only_where_a_group_has_nothing_else() {
    for (words, groups, health) in [
        ("service running", json!({ "a": { "Running": 2, "Failed": 9, "Lost": 1 } }), Healthy),
        ("service running", json!({ "a": { "Running": 2, "Queued": -1 } }), Healthy),
        ("service dead", json!({ "a": { "Complete": 2, "Failed": 1 } }), ScaledDown),
        ("batch dead", json!({ "a": { "Complete": 1, "Failed": 1 } }), Complete),
        ("service running", json!({ "a": { "Failed": 9 } }), Failed),
        ("service running", json!({ "a": { "Running": 1 }, "b": { "Lost": 1 } }), Degraded),
        ("service pending", json!({ "a": { "Queued": 2 } }), Unplaced),
    ] {
        let summary = read(api::job_summary(&job_key()), &with(summary(), json!({ "Summary": groups })));
        assert_eq!(Standing::from_summary(&job(words), &summary, None).health, health, "{words}: {groups}");
    }
}

#[test]
fn a_run_that_half_failed_is_told_from_one_that_was_retried_by_its_parents_count() {
    let counts = with(summary(), json!({ "Summary": { "a": { "Complete": 1, "Failed": 1 } } }));
    let summary = read(api::job_summary(&job_key()), &counts);
    for (count, health) in [(1, Complete), (2, Degraded)] {
        let groups = json!({ "TaskGroups": [{ "Name": "a", "Count": count }] });
        let parent = read(api::job(&job_key()), &with(full_job(), groups));
        assert_eq!(Standing::from_summary(&job("batch dead"), &summary, Some(&parent.detail)).health, health);
    }
}
