use outrider_core::cli::Cli;
use outrider_core::operations::{consequence, job as jobs, runs};
use outrider_core::requests::Failure;
use serde_json::{Value, json};

use super::{Cluster, STAY_UP, job, key};
use crate::support::percent_encoded;

fn periodic(id: &str) -> Value {
    let mut job = job(id, "batch", STAY_UP);
    job["Periodic"] = json!({ "Enabled": true, "SpecType": "cron", "Spec": "0 0 29 2 *" });
    job
}

/// Forces a launch, and returns the run's ID once it runs.
async fn launch(cluster: &Cluster, parent: &str) -> String {
    let forced = cluster.post(&format!("job/{}/periodic/force", percent_encoded(parent)), json!({})).await;
    let evaluation = cluster.get(&format!("evaluation/{}", forced["EvalID"].as_str().unwrap())).await;
    let id = evaluation["JobID"].as_str().unwrap().to_owned();
    cluster.until_settled(&id, &["running"]).await;
    id
}

async fn stop_and_start(cluster: &Cluster, id: &str, once_stopped: &[&str]) {
    jobs::stop(cluster, &cluster.seen(id).await).await.unwrap();
    cluster.until_settled(id, once_stopped).await;
    jobs::start(cluster, &cluster.seen(id).await).await.unwrap();
}

#[tokio::test]
async fn a_started_job_is_as_it_was() {
    let cluster = Cluster::start().await;
    let mut web = job("web", "service", STAY_UP);
    let group = &mut web["TaskGroups"][0];
    (group["Count"], group["Consul"]) = (json!(0), json!({ "Partition": "east" }));
    group["Scaling"] = json!({ "Min": 0, "Max": 3, "Policy": { "cooldown": "1m" } });
    let mut other = group.clone();
    (other["Name"], other["Consul"], other["Scaling"]["Enabled"]) = (json!("other"), json!(null), json!(false));
    other["Tasks"][0]["Identities"] = json!([{ "Name": "cloud", "Audience": ["example"] }]);
    other["Tasks"][0]["Consul"] = json!({ "Partition": "west" });
    web["TaskGroups"].as_array_mut().unwrap().push(other);
    cluster.register(web).await;

    let groups = async || {
        let mut groups = cluster.stored("web").await["TaskGroups"].take();
        for group in groups.as_array_mut().unwrap() {
            group["Scaling"].as_object_mut().unwrap().retain(|field, _| !field.ends_with("Index"));
        }
        groups
    };
    let before = groups().await;
    stop_and_start(&cluster, "web", &[]).await;
    assert_eq!(groups().await, before);
    let policies = cluster.get("scaling/policies").await;
    let enabled = policies.as_array().unwrap().iter().filter(|it| it["Enabled"] == true);
    assert_eq!(enabled.map(|it| &it["Target"]["Group"]).collect::<Vec<_>>(), ["web"]);

    assert_eq!(jobs::revert(&cluster, &cluster.seen("web").await, 1).await, Ok(true));
    cluster.register(periodic("nightly")).await;
    stop_and_start(&cluster, "nightly", &[]).await;
    assert_eq!(jobs::revert(&cluster, &cluster.seen("nightly").await, 0).await, Ok(false));

    let run = launch(&cluster, "nightly").await;
    stop_and_start(&cluster, &run, &["complete"]).await;
    cluster.until_settled(&run, &["complete", "running"]).await;
    jobs::purge(&cluster, &cluster.seen("nightly").await).await.unwrap();
    stop_and_start(&cluster, &run, &["complete", "complete"]).await;
    cluster.until_settled(&run, &["complete", "complete", "running"]).await;
    assert_eq!(cluster.stored(&run).await["ParentID"], "nightly");
}

#[tokio::test]
async fn finished_work_is_done_again_only_where_a_dialog_says_so() {
    let cluster = Cluster::start().await;
    for (kind, words, statuses) in [
        ("batch", "from the beginning", &["complete", "complete"][..]),
        ("sysbatch", "only on clients that have no allocation", &["complete"]),
    ] {
        cluster.register(job(kind, kind, "true")).await;
        cluster.until_settled(kind, &["complete"]).await;
        stop_and_start(&cluster, kind, &["complete"]).await;
        cluster.until_settled(kind, statuses).await;
        assert!(consequence::of_start(&*cluster.job(kind).await, false).contains(words));
    }
    let scaled = jobs::scale(&cluster, &cluster.seen("batch").await, "web", 2).await;
    assert_eq!(scaled, Err(Failure::Conflict(jobs::FINISHED.into())));

    cluster.paste(&Cli::job("job scale", &key("batch")).switch("detach", true).on("web").on("2")).await;
    cluster.until_settled("batch", &["complete"; 4]).await;
}

#[tokio::test]
async fn runs_outlast_their_parent_until_they_are_stopped_too() {
    let cluster = Cluster::start().await;
    let mut both = periodic("both");
    both["ParameterizedJob"] = json!({});
    for job in [both, periodic("both/other")] {
        cluster.register(job).await;
    }
    let dispatched = cluster.post("job/both/dispatch", json!({})).await["DispatchedJobID"].as_str().unwrap().to_owned();
    let run = launch(&cluster, &dispatched).await;
    let stranger = launch(&cluster, "both/other").await;
    assert!(consequence::of_stop(&*cluster.job(&run).await).contains("can't be started again"));
    assert!(consequence::of_stop(&*cluster.job(&stranger).await).contains("A start would"));
    let stops = async || {
        let mut stops = Vec::new();
        for id in [&dispatched, &run, "both/other", &stranger] {
            stops.push(cluster.job(id).await.stop);
        }
        stops
    };

    jobs::purge(&cluster, &cluster.seen("both").await).await.unwrap();
    assert_eq!(stops().await, [false; 4]);
    assert_eq!(runs::stop(&cluster, &key("both")).await, Ok(2));
    assert_eq!(stops().await, [true, true, false, false]);
    assert_eq!(runs::stop(&cluster, &key("both")).await, Ok(0));
}
