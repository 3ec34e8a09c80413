//! Many people on one instance, in front of a real agent with its usual limit of 100 connections.

use std::time::Duration;

use axum::body::Body;
use futures_util::future::join_all;
use http_body_util::BodyExt;
use serde_json::json;
use tokio::time::timeout;

use crate::support::{RealAgent, Site, launch, metric, read_through, until, within};

const BLOCKING: &str = r#"outrider_connections{kind="held"}"#;

/// Without ACLs the agent ignores a token, and Outrider still tells people apart by it.
fn token(caller: usize) -> String {
    format!("00000000-0000-0000-0000-{caller:012}")
}

async fn watch_target(site: &Site, wait: &str) -> String {
    site.post("/v1/namespace/first", json!({ "Name": "first" })).await;
    format!("/v1/namespaces?index={}&wait={wait}", site.get("/v1/namespaces").await.header("x-nomad-index"))
}

#[tokio::test]
async fn fifty_people_with_four_watches_each_all_see_a_change() {
    let agent = RealAgent::start().await;
    let (site, _outrider) = launch(&agent.url, &[]).await;
    let target = watch_target(&site, "5m").await;
    let watches = join_all((0..200).map(async |n| site.get_with(&target, &[("x-nomad-token", &token(n / 4))]).await));
    let change = async {
        until("every watch to have asked", async || metric(&site, "outrider_polls_total").await >= 200).await;
        assert!((25..=36).contains(&metric(&site, BLOCKING).await));
        assert_eq!(site.post("/v1/namespace/second", json!({ "Name": "second" })).await.status, 200);
    };
    for answer in tokio::join!(watches, change).0 {
        assert_eq!(answer.json()[2]["Name"], "second");
    }
}

#[tokio::test]
async fn a_watch_that_got_no_connection_ends_after_its_wait_with_the_same_index() {
    let agent = RealAgent::start().await;
    let (site, _outrider) = launch(&agent.url, &["--agent-connections", "10"]).await;
    let target = watch_target(&site, "2500ms").await;
    for answer in join_all((0..8).map(async |_| site.get(&target).await)).await {
        assert!(target.contains(&format!("index={}&", answer.header("x-nomad-index"))));
        assert_eq!(answer.json()[1]["Name"], "first");
    }
    assert_ne!(metric(&site, "outrider_polls_total").await, 0);
}

#[tokio::test]
async fn one_person_who_takes_all_that_they_can_leaves_room_for_another() {
    let agent = RealAgent::start().await;
    let (site, _outrider) = launch(&agent.url, &[]).await;
    let target = watch_target(&site, "5m").await;
    let greedy = token(1);
    let other = token(2);
    // The agent would go on counting each of these for five minutes.
    let spellings = [
        ("GET", target.clone()),
        ("GET", target.replace("index", "%69ndex")),
        ("POST", target.replace("namespaces", "jobs/statuses")),
    ];
    for (method, target) in spellings.iter().cycle().take(360) {
        let headers = [("x-nomad-token", &*greedy)];
        let abandoned = timeout(Duration::from_millis(10), site.open(method, target, &headers, Body::empty())).await;
        assert!(abandoned.is_err());
    }
    let stream =
        async |token| site.open("GET", "/v1/event/stream?topic=Job", &[("x-nomad-token", token)], Body::empty()).await;
    let mut streams = Vec::new();
    let refused = loop {
        match stream(&greedy).await {
            opened if opened.status() == 200 => streams.push(opened),
            refused => break refused,
        }
    };
    assert_eq!((streams.len(), refused.status().as_u16()), (36, 503));
    assert_eq!(refused.headers()["x-outrider-error"], "not-sent");
    assert_eq!(refused.headers()["retry-after"], "5");
    assert!(metric(&site, BLOCKING).await <= 18);

    let mut own = stream(&other).await;
    assert!(within("the greedy one's last stream to break", streams.pop().unwrap().collect()).await.is_err());
    let job = json!({ "ID": "seen", "Type": "batch", "ParameterizedJob": {}, "TaskGroups": [{ "Name": "g", "Tasks": [{ "Name": "t", "Driver": "raw_exec" }] }] });
    assert_eq!(site.post("/v1/jobs", json!({ "Job": job })).await.status, 200);
    read_through(&mut own, r#""Key":"seen""#).await;
}
