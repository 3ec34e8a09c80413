//! The proxy under faults. The agent is a fake here: these tests must break a connection at a chosen
//! byte, or see the moment at which it closes.

use axum::body::Body;
use http_body_util::BodyExt;
use serde_json::json;
use tokio::io::AsyncWriteExt;

use crate::support::{Call, FakeAgent, Outrider, command, metric, next_chunk, proxy_to, read, refusing, until, within};

const KEPT_ALIVE: &str = "HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n";
const FIRST_CHUNK: &str = "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n5\r\nfirst\r\n";

#[tokio::test]
async fn an_abandoned_request_is_counted_until_the_agent_has_answered() {
    for request in ["GET /v1/jobs", "GET /v1/jobs?index=7&wait=1ms", "PUT /v1/jobs"] {
        let agent = FakeAgent::start().await;
        let site = proxy_to(&agent.url).await;
        let in_use = async |kind| metric(&site, &format!(r#"outrider_connections{{kind="{kind}"}}"#)).await;
        let mut browser = Call(site.start(request, "").await);
        let mut call = agent.accept().await;
        call.read_head().await;

        browser.0.shutdown().await.unwrap();
        assert!(browser.is_hung_up().await);
        until("it to make way for clicks", async || in_use("short").await == 0).await;
        assert_eq!(in_use("held").await, 1, "{request}");
        call.write(FIRST_CHUNK).await;
        assert!(call.is_hung_up().await);
        until("the permit to be free", async || in_use("held").await == 0).await;
    }
}

#[tokio::test]
async fn hanging_up_before_a_logs_headers_ends_the_agents_request() {
    for query in ["follow=true", "origin=end&offset=512", "origin=start"] {
        let agent = FakeAgent::start().await;
        let browser = proxy_to(&agent.url).await.start(&format!("GET /v1/client/fs/logs/a?{query}"), "").await;
        let mut call = agent.accept().await;
        call.read_head().await;

        drop(browser);
        assert!(call.is_hung_up().await);
    }
}

#[tokio::test]
async fn a_connection_is_used_again_after_each_kind_of_answer_that_has_an_end() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let (_, mut call) = tokio::join!(site.get("/v1/jobs"), agent.answer(KEPT_ALIVE));
    for (method, answer, body) in [
        ("GET", "HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n[]", "[]"),
        ("GET", &format!("{FIRST_CHUNK}1;name=value\r\n!\r\n0\r\ntrailer: 1\r\n\r\n"), "first!"),
        ("HEAD", "HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\n", ""),
        ("DELETE", "HTTP/1.1 204 No Content\r\n\r\n", ""),
        ("GET", KEPT_ALIVE, ""),
    ] {
        let browser = async { read(site.open(method, "/v1/jobs", &[], Body::empty()).await).await };
        let (received, ()) = tokio::join!(browser, async {
            assert!(call.read_head().await.starts_with(method));
            call.0.set_nodelay(true).unwrap();
            for byte in answer.bytes() {
                call.0.write_u8(byte).await.unwrap();
                tokio::task::yield_now().await;
            }
        });
        assert_eq!((received.status.is_success(), received.text()), (true, body));
    }
}

#[tokio::test]
async fn bytes_after_an_answer_never_reach_the_next_request() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let two = format!("{KEPT_ALIVE}HTTP/1.1 200 OK\r\ncontent-length: 6\r\n\r\nsecret");
    let (_, _call) = tokio::join!(site.get("/v1/jobs"), agent.answer(&two));
    assert_eq!(tokio::join!(site.get("/v1/jobs"), agent.answer_once()).0.text(), "");
}

#[tokio::test]
async fn a_refusal_passes_though_the_agent_has_not_read_the_body() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let upload = site.open("POST", "/v1/jobs", &[], vec![b' '; 16 << 20].into());
    let (answer, _call) = tokio::join!(upload, agent.answer("HTTP/1.1 403 Forbidden\r\ncontent-length: 0\r\n\r\n"));
    assert_eq!(answer.status(), 403);
    assert_eq!(tokio::join!(site.get("/v1/jobs"), agent.answer_once()).0.status, 200);
}

#[tokio::test]
async fn headers_that_never_end_are_refused() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let (answer, _call) = tokio::join!(site.get("/v1/jobs"), async {
        let mut call = agent.answer("HTTP/1.1 200 OK\r\nlong: ").await;
        let _ = call.0.write_all(&vec![b'x'; 400_000]).await;
        call
    });
    assert!(answer.status == 502 && answer.text().ends_with("its headers are too long"), "{}", answer.text());
}

#[tokio::test]
async fn hanging_up_in_a_silent_stream_ends_the_agents_request() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let (mut stream, mut call) =
        tokio::join!(site.open("GET", "/v1/event/stream", &[], Body::empty()), agent.answer(FIRST_CHUNK));
    assert_eq!(next_chunk(&mut stream).await, "first");

    drop(stream);
    assert!(call.is_hung_up().await);
}

#[tokio::test]
async fn an_answer_that_breaks_off_does_not_look_complete() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let (mut answer, call) = tokio::join!(site.open("GET", "/v1/jobs", &[], Body::empty()), agent.answer(FIRST_CHUNK));
    assert_eq!(next_chunk(&mut answer).await, "first");

    drop(call);
    assert!(within("the end of the body", answer.collect()).await.is_err());
}

#[tokio::test]
async fn an_upload_that_breaks_off_is_not_sent_and_is_no_outage() {
    let agent = FakeAgent::start().await;
    let mut outrider = Outrider::spawn(&mut command(&["--address", &agent.url]));
    let site = outrider.site().await;
    let mut browser = Call(site.start("POST /v1/jobs", "content-length: 1000\r\n").await);
    browser.write("the start").await;
    browser.0.shutdown().await.unwrap();
    while !browser.is_hung_up().await {}

    let (_, first_to_arrive) = tokio::join!(site.get("/v1/nodes"), agent.answer_once());
    assert!(first_to_arrive.starts_with("GET /v1/nodes "), "{first_to_arrive}");
    assert!(!outrider.log().contains("WARN"), "{}", outrider.log());
}

#[tokio::test]
async fn a_write_that_dies_on_a_reused_connection_is_not_sent_again() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let browser = async {
        site.get("/v1/jobs").await;
        site.post("/v1/job/a/periodic/force", json!({})).await
    };
    let (answer, ()) = tokio::join!(browser, async {
        agent.answer(KEPT_ALIVE).await.read_through("{}").await;
    });
    assert_eq!(answer.status, 502);
    assert!(answer.text().starts_with(&format!("No answer from the Nomad agent at {}: ", agent.url)));
    assert_eq!(answer.header("x-outrider-error"), "no-answer");

    let (_, next_to_arrive) = tokio::join!(site.get("/v1/next"), agent.answer_once());
    assert!(next_to_arrive.starts_with("GET /v1/next "), "{next_to_arrive}");
}

#[tokio::test]
async fn an_idle_connection_is_given_back() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    let (_, mut call) = tokio::join!(site.get("/v1/jobs"), agent.answer(KEPT_ALIVE));
    assert!(call.is_hung_up().await);
}

#[tokio::test]
async fn an_outage_is_named_in_each_answer_and_once_in_the_log() {
    let (socket, url) = refusing();
    let mut outrider = Outrider::spawn(&mut command(&["--address", &url]));
    let site = outrider.site().await;

    let explanation = format!("Cannot reach the Nomad agent at {url}: connection refused");
    for _ in 0..3 {
        let answer = site.get_with("/v1/jobs?filter=secret", &[("x-nomad-token", "secret")]).await;
        assert_eq!((answer.status.as_u16(), answer.text()), (502, explanation.as_str()));
        assert_eq!(answer.header("content-type"), "text/plain; charset=utf-8");
        assert_eq!(answer.header("x-outrider-error"), "not-sent");
    }
    let agent = FakeAgent::on(socket.listen(1).unwrap());
    for _ in 0..3 {
        tokio::join!(site.get("/v1/jobs"), agent.answer_once());
    }

    let log = outrider.log();
    assert_eq!((log.matches(&explanation).count(), log.matches("is back").count()), (1, 1), "{log}");
    assert!(!log.contains("secret"), "{log}");
}
