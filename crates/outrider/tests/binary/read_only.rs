//! `--read-only`, in front of a real agent with a real task.

use axum::body::Body;
use serde_json::json;

use crate::support::{RealAgent, Site, launch, read, until};

#[tokio::test]
async fn it_forwards_reads_by_any_method_and_no_write_by_any() {
    let agent = RealAgent::start().await;
    let direct = Site::at(&agent.url);
    let (site, _outrider) = launch(&agent.url, &["--read-only"]).await;
    let task = json!({ "Name": "t", "Driver": "raw_exec", "Config": { "command": "sleep", "args": ["600"] } });
    let job = json!({ "Job": { "ID": "web", "TaskGroups": [{ "Name": "g", "Tasks": [task] }] } });
    direct.post("/v1/jobs", job.clone()).await.json();
    let allocation = async || site.get("/v1/job/web/allocations").await.json()[0].clone();
    until("it to run", async || allocation().await["ClientStatus"] == "running").await;
    let id = allocation().await["ID"].as_str().unwrap().to_owned();

    site.post("/v1/job/web/plan", job).await.json();
    site.post("/v1/search", json!({ "Prefix": "w", "Context": "jobs" })).await.json();
    let handshake = [("connection", "upgrade"), ("upgrade", "websocket")];
    let restart = format!("client/allocation/{id}/restart");
    for (method, path, headers) in [
        ("DELETE", "job/web", &[][..]),
        ("POST", "jobs", &[]),
        ("GET", &restart, &[]),
        ("GET", "client/gc", &[]),
        ("GET", "job/web%2Faction", &[]),
        ("GET", &format!("client/allocation/{id}/exec"), &handshake),
        ("GET", "jobs", &handshake),
    ] {
        let answer = read(site.open(method, &format!("/v1/{path}"), headers, "{}".into()).await).await;
        assert!(answer.status == 403 && answer.text().contains("read-only"), "{method} {path}: {}", answer.text());
    }
    assert_eq!(allocation().await["TaskStates"]["t"]["Restarts"], 0);

    // The agent itself does take that write by GET.
    direct.open("GET", &format!("/v1/{restart}"), &[], Body::from("{}")).await;
    until("a restart", async || allocation().await["TaskStates"]["t"]["Restarts"] == 1).await;
}
