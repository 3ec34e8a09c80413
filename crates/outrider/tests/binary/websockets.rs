//! The tunnel. The agent is a fake, to see each byte and each hang-up.

use crate::support::{Call, FakeAgent, proxy_to};

const HANDSHAKE: &str = "connection: keep-alive, Upgrade\r\nupgrade: WebSocket\r\nsec-websocket-key: key\r\n";
const ACCEPTED: &str =
    "HTTP/1.1 101 Switching Protocols\r\nconnection: Upgrade\r\nupgrade: websocket\r\nsec-websocket-accept: ok\r\n\r\n";

/// The browser's side and the agent's.
async fn tunnel() -> (Call, Call) {
    let agent = FakeAgent::start().await;
    let mut browser = Call(proxy_to(&agent.url).await.start("GET /v1/exec", HANDSHAKE).await);
    let call = agent.answer(ACCEPTED).await;
    browser.read_head().await;
    (browser, call)
}

#[tokio::test]
async fn the_handshake_passes_under_the_prefix_without_its_origin_and_bytes_follow() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&format!("{}/nomad", agent.url)).await;
    let headers = format!("{HANDSHAKE}origin: http://{}\r\n", site.authority);
    let mut browser = Call(site.start("GET /v1/job/a%2Fb/action?task=c", &headers).await);

    let mut call = agent.accept().await;
    let head = call.read_head().await;
    assert!(head.starts_with("GET /nomad/v1/job/a%2Fb/action?task=c "), "{head}");
    for line in ["connection: upgrade\r\n", "upgrade: websocket\r\n", "sec-websocket-key: key\r\n"] {
        assert!(head.contains(line), "{head}");
    }
    assert!(!head.contains("origin"), "{head}");

    call.write(&format!("{ACCEPTED}early")).await;
    let head = browser.read_head().await;
    for line in ["HTTP/1.1 101 ", "connection: upgrade\r\n", "upgrade: websocket\r\n", "sec-websocket-accept: ok\r\n"] {
        assert!(head.contains(line), "{head}");
    }
    assert_eq!(browser.read_through("early").await, "early");
    browser.write("reply").await;
    assert_eq!(call.read_through("reply").await, "reply");
}

#[tokio::test]
async fn either_sides_end_ends_the_other_after_its_last_bytes() {
    let (browser, call) = tunnel().await;
    let (other_browser, other_call) = tunnel().await;
    for (mut ending, mut other) in [(browser, call), (other_call, other_browser)] {
        ending.write("last").await;
        drop(ending);
        assert_eq!(other.read_through("last").await, "last");
        assert!(other.is_hung_up().await);
    }
}

#[tokio::test]
async fn a_side_that_ignores_the_others_end_is_cut_off() {
    let (browser, mut call) = tunnel().await;
    drop(browser);
    call.write_until_refused().await;
}

#[tokio::test]
async fn hanging_up_in_the_handshake_closes_what_the_agent_then_accepts() {
    let agent = FakeAgent::start().await;
    let browser = proxy_to(&agent.url).await.start("GET /v1/exec", HANDSHAKE).await;
    let mut call = agent.accept().await;
    call.read_head().await;

    drop(browser);
    call.write(ACCEPTED).await;
    assert!(call.is_hung_up().await);
}

#[tokio::test]
async fn a_refusal_passes_as_it_is() {
    let agent = FakeAgent::start().await;
    let mut browser = Call(proxy_to(&agent.url).await.start("GET /v1/exec", HANDSHAKE).await);
    let _call = agent.answer("HTTP/1.1 403 Forbidden\r\ncontent-length: 17\r\n\r\nPermission denied").await;
    let answer = browser.read_through("Permission denied").await;
    assert!(answer.starts_with("HTTP/1.1 403 ") && !answer.contains("upgrade"), "{answer}");
}

#[tokio::test]
async fn no_other_protocol_is_asked_of_the_agent() {
    let agent = FakeAgent::start().await;
    let site = proxy_to(&agent.url).await;
    for (request, headers) in [
        ("GET /v1/exec", "connection: upgrade\r\nupgrade: h2c\r\n"),
        ("GET /v1/exec", "upgrade: websocket\r\n"),
        ("POST /v1/exec", HANDSHAKE),
    ] {
        let _browser = site.start(request, headers).await;
        let head = agent.answer_once().await;
        assert!(!head.contains("upgrade"), "{head}");
    }
}
