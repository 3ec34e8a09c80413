//! Several addresses. The one that fails is a fake, so that it fails at a chosen moment; the other is a real agent.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use serde_json::json;

use crate::support::{FakeAgent, RealAgent, launch, metric, refusing, until};

#[tokio::test]
async fn a_write_that_could_not_be_sent_goes_to_the_next_agent() {
    let (_socket, down) = refusing();
    let agent = RealAgent::start().await;
    let (site, outrider) = launch(&down, &["--address", &agent.url]).await;
    assert_eq!(site.post("/v1/namespace/made", json!({ "Name": "made" })).await.status, 200);
    assert_eq!(site.get("/v1/namespace/made").await.json()["Name"], "made");
    assert_eq!(metric(&site, "outrider_failovers_total").await, 1);
    assert!(outrider.log().contains(&format!("Changing to the Nomad agent at {}", agent.url)), "{}", outrider.log());
}

#[tokio::test]
async fn once_a_request_was_sent_only_a_read_goes_to_the_next() {
    let first = FakeAgent::start().await;
    let agent = RealAgent::start().await;
    let cut = Arc::new(AtomicU32::new(0));
    let (site, _outrider) = launch(&first.url, &["--address", &agent.url]).await;
    let counted = cut.clone();
    // It looks well, and hangs up on anything else.
    tokio::spawn(async move {
        loop {
            let mut call = first.accept().await;
            if call.read_head().await.starts_with("GET /v1/status/leader") {
                call.write("HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: 5\r\n\r\n\"a:1\"").await;
            } else {
                counted.fetch_add(1, Ordering::Relaxed);
            }
        }
    });
    for answer in [site.post("/v1/namespace/once", json!({ "Name": "once" })).await, site.get("/v1/client/gc").await] {
        assert!(answer.status == 502 && answer.text().starts_with("No answer"), "{}", answer.text());
    }
    assert_eq!(site.get("/v1/namespaces").await.json().as_array().unwrap().len(), 1);
    assert_eq!(cut.load(Ordering::Relaxed), 3);
}

#[tokio::test]
async fn an_agent_that_hangs_is_left() {
    let silent = FakeAgent::start().await;
    let agent = RealAgent::start().await;
    let (site, _outrider) = launch(&silent.url, &["--address", &agent.url]).await;
    let (stuck, ()) = tokio::join!(
        site.get("/v1/jobs"),
        until("a failover", async || metric(&site, "outrider_failovers_total").await == 1)
    );
    assert!(stuck.status == 200 || stuck.text().contains("changing to another"), "{}", stuck.text());
    assert_eq!(site.get("/v1/jobs").await.status, 200);
}
