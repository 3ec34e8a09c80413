//! What is read from each answer.

use outrider_core::health::job_tallies;
use outrider_core::nomad::{ClientStatus, JobStatus, JobType, Resources, Time, api, pretty};
use serde_json::{Value, json};

use crate::answer::{read, read_rows, try_read};
use crate::samples::*;

#[test]
fn a_job_is_the_same_in_the_list_and_at_its_own_url() {
    let block = json!({ "Payload": "optional" });
    for (in_stub, in_full, kind) in [
        (json!({}), json!({}), "service"),
        (json!({ "Periodic": true }), json!({ "Periodic": { "Specs": ["@daily"] } }), "periodic"),
        (json!({ "ParameterizedJob": true }), json!({ "ParameterizedJob": block }), "parameterized"),
        (json!({}), json!({ "ParameterizedJob": block, "Dispatched": true }), "service"),
    ] {
        let listed = read_rows(api::jobs(&region(), "", false), &json!([with(job_stub(), in_stub)]));
        let full = read(api::job(&job_key()), &with(full_job(), in_full));
        assert_eq!(listed[0].short, full.short);
        assert_eq!((full.job_key(), full.display_type()), (job_key(), kind));
        assert_eq!(listed[0].detail, read(api::job_summary(&job_key()), &summary()));
    }
}

#[test]
fn an_allocation_is_the_same_in_both_lists_and_at_its_own_url() {
    let full = read(api::allocation(&allocation_key()), &full_allocation());
    assert_eq!(read_rows(api::job_allocations(&job_key()), &json!([allocation_stub()]))[0], full.short);
    assert_eq!(read(api::node_allocations(&node_key()), &json!([full_allocation()]))[0].short, full.short);
    assert_eq!((full.job(), full.node(), full.job_version, full.restarts()), (job_key(), node_key(), 3, 4));
}

#[test]
fn a_client_is_the_same_in_the_list_and_at_its_own_url() {
    let full = read(api::node(&node_key()), &full_node());
    assert_eq!(read_rows(api::nodes(&region(), ""), &json!([node_stub()]))[0], full.short);
    assert_eq!(full.detail.capacity(), Resources { cpu_mhz: 3_500, memory_mb: 0, ..Resources::default() });
}

#[test]
fn an_allocations_detail_has_its_own_group_ports_and_resources() {
    let detail = read(api::allocation(&allocation_key()), &full_allocation()).detail;
    assert_eq!(detail.group().unwrap().task("proxy").unwrap().lifecycle(), "prestart sidecar");
    assert_eq!(detail.ports()[0].address(), "[::1]:8080");
    assert_eq!(detail.resources(), Resources { cpu_mhz: 200, memory_mb: 128, ..Resources::default() });
}

#[test]
fn jobs_of_one_id_in_two_namespaces_are_two_jobs() {
    let jobs = read_rows(
        api::jobs(&region(), "", false),
        &json!([job_stub(), with(job_stub(), json!({ "Namespace": "default" }))]),
    );
    assert_eq!(jobs.iter().map(|job| &*job.namespace).collect::<Vec<_>>(), ["prod", "default"]);
    let other = with(full_job(), json!({ "Namespace": "default" }));
    assert!(try_read(api::job(&job_key()), other.to_string().into()).is_err());
}

#[test]
fn a_job_whose_id_only_starts_like_a_childs_is_no_child() {
    let job = |id: &str, parent: &str| with(job_stub(), json!({ "ID": id, "ParentID": parent }));
    let children =
        read_rows(api::job_children(&job_key(), ""), &json!([job("web/api", ""), job("web/periodic-1", "web")]));
    assert_eq!(children.iter().map(|job| &*job.id).collect::<Vec<_>>(), ["web/periodic-1"]);
}

#[test]
fn each_version_has_its_diff_but_the_oldest() {
    let versions = read(api::job_versions(&job_key(), None), &versions());
    let sizes: Vec<_> = versions.iter().map(|one| (one.version, one.diff.as_ref().map(|diff| diff.size()))).collect();
    assert_eq!(sizes, [(1, Some(2)), (0, None)]);
}

#[test]
fn the_diffs_from_before_a_held_request_woke_are_left_out() {
    let names = |against, version: Value, diffs: &[&str]| {
        let diffs: Vec<_> = diffs.iter().map(|name| json!({ "Name": name })).collect();
        let versions = [2, 1, 0].map(|number| with(version.clone(), json!({ "Version": number })));
        let versions = read(api::job_versions(&job_key(), against), &json!({ "Versions": versions, "Diffs": diffs }));
        versions.iter().map(|it| it.diff.as_ref().map_or("none", |diff| &diff.name)).collect::<Vec<_>>().join(" ")
    };
    let current = || json!({ "VersionTag": null });
    assert_eq!(names(None, current(), &["1", "2", "1"]), "2 1 none");
    assert_eq!(names(Some(0), current(), &["1", "0", "2", "1", "0"]), "2 1 0");
    // Before tags, Nomad ignores the version to compare with.
    assert_eq!(names(Some(0), json!({}), &["1", "2", "1"]), "2 1 none");
}

#[test]
fn times_keep_their_nanoseconds() {
    let allocation = read(api::allocation(&allocation_key()), &full_allocation());
    let task = &allocation.tasks["server"];
    assert_eq!((allocation.create_time, task.events[0].time), (task.started_at, task.started_at));
    assert_eq!((task.started_at.millis(), task.finished_at), (Some(NANOS / 1_000_000), Time::default()));
    assert!(pretty(&read(api::job(&job_key()), &full_job()).detail.json).contains(&NANOS.to_string()));
}

#[test]
fn unknown_fields_are_skipped_and_unknown_words_are_kept() {
    let news = json!({ "Type": "lambda", "Status": "dozing", "ClientStatus": "frozen", "Novel": [{ "ID": 5 }] });
    let job = read(api::job(&job_key()), &with(full_job(), news.clone()));
    assert_eq!((&job.kind, &job.status), (&JobType::Other("lambda".into()), &JobStatus::Other("dozing".into())));
    let allocation = read(api::allocation(&allocation_key()), &with(full_allocation(), news.clone()));
    assert_eq!(allocation.status, ClientStatus::Other("frozen".into()));
    assert_eq!(read(api::node(&node_key()), &with(full_node(), news)).composite_status(), "dozing");
}

#[test]
fn a_record_needs_nothing_but_its_identity() {
    assert!(read(api::job(&job_key()), &json!({ "ID": "web", "Namespace": "prod" })).detail.groups.is_empty());
    assert!(read_rows(api::jobs(&region(), "", false), &json!([{ "ID": "web" }]))[0].detail.groups.is_empty());
    assert!(read(api::allocation(&allocation_key()), &json!({ "ID": "a1" })).detail.group().is_none());
    assert!(read(api::node(&node_key()), &json!({ "ID": "n1" })).is_eligible());
    assert!(read(api::job_evaluations(&job_key()), &json!([{ "ID": "e1" }]))[0].failures.is_empty());
    assert_eq!(read(api::job_deployments(&job_key()), &json!([{ "ID": "d1" }]))[0].create_time.millis(), None);
}

#[test]
fn a_null_list_is_empty() {
    assert!(read_rows(api::jobs(&region(), "", false), &Value::Null).is_empty());
    assert!(read_rows(job_tallies(&region()), &Value::Null).is_empty());
    assert!(read(api::node_allocations(&node_key()), &Value::Null).is_empty());
    assert!(read(api::job_versions(&job_key(), None), &json!({ "Versions": null, "Diffs": null })).is_empty());
}
