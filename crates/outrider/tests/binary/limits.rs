//! The limits on bodies, headers and connections. The agent is a fake, to see that nothing reaches it.

use axum::body::Body;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;

use crate::support::{Call, FakeAgent, NOWHERE, launch, metric, proxy_to, read_through, until};

#[tokio::test]
async fn a_body_past_the_limit_is_refused_whether_or_not_it_says_its_length() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let mut declared = Call(site.start("POST /v1/jobs", "content-length: 16777217\r\n").await);
    assert!(declared.read_through("16 MiB at most").await.starts_with("HTTP/1.1 413"));

    let mut chunked = Call(site.start("POST /v1/jobs", "transfer-encoding: chunked\r\n").await);
    chunked.write(&format!("1000001\r\n{}", "x".repeat(0x100_0001))).await;
    assert!(chunked.read_head().await.starts_with("HTTP/1.1 413"));

    let (_, first) = tokio::join!(site.open("POST", "/v1/search", &[], Body::from("{}")), agent.answer_once());
    assert!(first.starts_with("POST /v1/search ") && first.contains("content-length: 2\r\n"), "{first}");
}

#[tokio::test]
async fn headers_past_the_limit_are_refused() {
    let site = proxy_to(NOWHERE).await;
    for (size, status) in [(60_000, "HTTP/1.1 200"), (200_000, "HTTP/1.1 431")] {
        let mut browser = Call(TcpStream::connect(&site.authority).await.unwrap());
        // It may be refused before all is written.
        let _ = browser
            .0
            .write_all(format!("GET /healthz HTTP/1.1\r\ncookie: {}\r\n\r\n", "x".repeat(size)).as_bytes())
            .await;
        assert!(browser.read_through("\r\n").await.starts_with(status));
    }
}

#[tokio::test]
async fn one_address_gets_half_of_the_connections() {
    let (site, _outrider) = launch(NOWHERE, &["--max-connections", "10"]).await;
    let is_served = async || {
        let mut browser = Call(TcpStream::connect(&site.authority).await.unwrap());
        let _ = browser.0.write_all(b"GET /healthz HTTP/1.1\r\n\r\n").await;
        (!browser.is_hung_up().await).then_some(browser)
    };
    let mut open = Vec::new();
    while let Some(browser) = is_served().await {
        open.push(browser);
    }
    assert_eq!(open.len(), 5);
    open.pop();
    until("room for another", async || is_served().await.is_some()).await;
}

#[tokio::test]
async fn downloads_leave_room_for_a_click_and_outlast_the_streams_around_them() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let open = async |target, person: usize| {
        let token = person.to_string();
        let headers = [("x-nomad-token", &*token)];
        tokio::join!(site.open("GET", target, &headers, Body::empty()), agent.answer("HTTP/1.1 200 OK\r\n\r\n"))
    };
    let mut downloads = Vec::new();
    for person in [0; 9].into_iter().chain(1..=15) {
        downloads.push(open("/v1/client/fs/stream/a?origin=start&offset=0&follow=false", person).await);
    }
    let mut logs = Vec::new();
    for person in 100..112 {
        logs.push(open("/v1/client/fs/logs/a?follow=true", person).await);
    }
    assert_eq!(metric(&site, r#"outrider_connections{kind="stream"}"#).await, 36);
    assert_eq!(site.get("/v1/client/fs/logs/a?follow=true").await.status, 503);

    let (click, _) = tokio::join!(site.get_with("/v1/jobs", &[("x-nomad-token", "0")]), agent.answer_once());
    assert_eq!(click.status, 200);
    for (download, call) in &mut downloads {
        call.write("more").await;
        read_through(download, "more").await;
    }
}
