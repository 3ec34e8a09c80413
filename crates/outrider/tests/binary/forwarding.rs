//! The proxy in front of a real agent.

use axum::body::Body;
use serde_json::json;

use crate::support::{Site, next_chunk, proxy_to_real_agent, read_through};

/// Parameterized, so that nothing runs.
async fn register(site: &Site, id: &str) {
    let task = json!({ "Name": "task", "Driver": "raw_exec", "Config": { "command": "true" } });
    let groups = json!([{ "Name": "group", "Tasks": [task] }]);
    let job = json!({ "ID": id, "Type": "batch", "ParameterizedJob": {}, "TaskGroups": groups });
    site.post("/v1/jobs", json!({ "Job": job })).await.json();
}

#[tokio::test]
async fn a_job_with_any_id_can_be_written_and_read() {
    let (site, _agent) = proxy_to_real_agent().await;
    for (id, encoded) in [
        ("a/b", "a%2Fb"),
        ("a%2Fb", "a%252Fb"),
        ("a/../b", "a%2F..%2Fb"),
        ("a@b?c#d+e", "a%40b%3Fc%23d%2Be"),
        ("🚀.js", "%F0%9F%9A%80.js"),
    ] {
        register(&site, id).await;
        assert_eq!(site.get(&format!("/v1/job/{encoded}")).await.json()["ID"], id);
        assert_eq!(site.get(&format!("/v1/jobs?prefix={encoded}")).await.json()[0]["ID"], id);
    }
}

#[tokio::test]
async fn answers_pass_as_they_are_but_cannot_run_or_be_shared() {
    let (site, agent) = proxy_to_real_agent().await;
    let missing = site.get("/v1/job/missing").await;
    assert_eq!((missing.status.as_u16(), missing.text()), (404, "job not found"));
    assert_ne!(missing.header("x-nomad-index"), "");

    let compressed = site.get_with("/v1/agent/self", &[("accept-encoding", "gzip")]).await;
    assert_eq!(compressed.header("content-encoding"), "gzip");
    assert!(compressed.body.starts_with(&[0x1f, 0x8b]));

    let origin = format!("http://{}", site.authority);
    let direct = Site::at(&agent.url).get_with("/v1/vars", &[("origin", &origin)]).await;
    let proxied = site.get_with("/v1/vars", &[("origin", &origin)]).await;
    assert_eq!(direct.header("access-control-allow-origin"), "*");
    assert_eq!(proxied.header("access-control-allow-origin"), "");
    assert_eq!(proxied.header("x-content-type-options"), "nosniff");
    assert!(proxied.header("content-security-policy").starts_with("sandbox;"));
}

#[tokio::test]
async fn a_blocking_query_is_held_until_a_change() {
    let (site, _agent) = proxy_to_real_agent().await;
    register(&site, "first").await;
    let index = site.get("/v1/jobs").await.header("x-nomad-index").to_owned();
    let watch = |wait| format!("/v1/jobs?index={index}&wait={wait}");

    let (long, short) = (watch("10m"), watch("200ms"));
    let (woken, ()) = tokio::join!(site.get(&long), async {
        assert_eq!(site.get(&short).await.header("x-nomad-index"), index);
        register(&site, "second").await;
    });
    assert_eq!(woken.json()[1]["ID"], "second");
    assert_ne!(woken.header("x-nomad-index"), index);
}

#[tokio::test]
async fn each_event_arrives_while_the_stream_is_open() {
    let (site, _agent) = proxy_to_real_agent().await;
    let mut stream = site.open("GET", "/v1/event/stream?topic=Job", &[], Body::empty()).await;
    assert_eq!(next_chunk(&mut stream).await.trim(), "{}");

    for id in ["first", "second"] {
        register(&site, id).await;
        read_through(&mut stream, &format!(r#""Key":"{id}""#)).await;
    }
}
