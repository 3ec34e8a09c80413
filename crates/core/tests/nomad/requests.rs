//! The path of each request.

use outrider_core::health::job_tallies;
use outrider_core::nomad::{AllocationKey, JobKey, NodeKey, Region, api};
use outrider_core::sync::Query;

use crate::samples::{allocation_key, job_key, node_key, region};

fn path<T>(query: Query<T>) -> String {
    query.resource().path().to_string()
}

fn job(id: &str) -> JobKey {
    JobKey { region: Region::default(), namespace: "default".into(), id: id.into() }
}

#[test]
fn every_request_names_its_region_and_a_jobs_its_namespace() {
    let job = job_key();
    for (path, wanted) in [
        (
            path(api::jobs(&region(), "", false)),
            "jobs?namespace=*&filter=ParentID%20%3D%3D%20%22%22&per_page=250&region=eu",
        ),
        (path(job_tallies(&region())), "jobs/statuses?namespace=*&per_page=100&region=eu"),
        (path(api::job(&job)), "job/web?namespace=prod&region=eu"),
        (path(api::job_summary(&job)), "job/web/summary?namespace=prod&region=eu"),
        (path(api::job_children(&job, "")), "jobs?namespace=prod&prefix=web%2F&per_page=250&region=eu"),
        (path(api::job_allocations(&job)), "job/web/allocations?namespace=prod&region=eu"),
        (path(api::job_evaluations(&job)), "job/web/evaluations?namespace=prod&region=eu"),
        (path(api::job_deployments(&job)), "job/web/deployments?namespace=prod&region=eu"),
        (path(api::job_versions(&job, None)), "job/web/versions?namespace=prod&diffs=true&region=eu"),
        (path(api::job_versions(&job, Some(0))), "job/web/versions?namespace=prod&diffs=true&diff_version=0&region=eu"),
        (
            path(api::job_submission(&crate::answer::read(api::job(&job), &crate::samples::full_job()))),
            "job/web/submission?namespace=prod&version=3&created=7&region=eu",
        ),
        (path(api::allocation(&allocation_key())), "allocation/a1?region=eu"),
        (path(api::nodes(&region(), "")), "nodes?per_page=250&region=eu"),
        (path(api::node(&node_key())), "node/n1?region=eu"),
        (path(api::node_allocations(&node_key())), "node/n1/allocations?region=eu"),
        (path(api::namespaces(&region())), "namespaces?region=eu"),
        (path(api::token(&region())), "acl/token/self?region=eu"),
    ] {
        assert_eq!(path, wanted);
    }
}

#[test]
fn an_id_is_escaped_once_and_stays_one_segment() {
    for (id, escaped) in [
        ("db@eu", "db%40eu"),
        ("team/api", "team%2Fapi"),
        ("50%off", "50%25off"),
        ("v1.2", "v1.2"),
        ("🚀", "%F0%9F%9A%80"),
        ("a?b#c+d\\", "a%3Fb%23c%2Bd%5C"),
        ("../nodes", "..%2Fnodes"),
    ] {
        let (region, text) = (Region::default, || id.into());
        assert_eq!(path(api::job(&job(id))), format!("job/{escaped}?namespace=default"));
        assert_eq!(path(api::node(&NodeKey { region: region(), id: text() })), format!("node/{escaped}"));
        assert_eq!(
            path(api::allocation(&AllocationKey { region: region(), id: text() })),
            format!("allocation/{escaped}")
        );
    }
}

#[test]
fn no_namespace_region_or_filter_can_add_a_parameter() {
    let key = JobKey { region: Region::named("x&index=9"), namespace: "a&region=b".into(), id: "web".into() };
    assert_eq!(path(api::job(&key)), "job/web?namespace=a%26region%3Db&region=x%26index%3D9");
    assert!(path(api::jobs(&Region::default(), "a&b", false)).ends_with("%20and%20%28a%26b%29&per_page=250"));
}

#[test]
fn an_id_that_no_request_can_name_is_explained() {
    for (id, words) in
        [(".", "browser"), ("..", "browser"), ("a/summary", "/summary"), ("a/periodic/force", "/periodic/force")]
    {
        assert!(job(id).unaddressable().unwrap().contains(words), "{id}");
    }
    for id in ["summary", "my-summary", "summary/a", "...", "tick/periodic-17", "tick/dispatch-17-ab"] {
        assert_eq!(job(id).unaddressable(), None, "{id}");
    }
}
