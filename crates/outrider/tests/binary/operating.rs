//! Health, metrics and the graceful stop. The agent is a fake, to answer at a chosen moment.

use rustix::process::Signal;
use serde_json::json;
use tokio::net::TcpStream;

use crate::support::{FakeAgent, launch, metric, refusing, until};

#[tokio::test]
async fn it_is_healthy_without_an_agent_and_ready_only_with_a_leader() {
    let (socket, url) = refusing();
    let (site, _outrider) = launch(&url, &["--base-path", "/ops"]).await;
    for (path, status) in [("/healthz", 200), ("/ops/healthz", 200), ("/readyz", 503)] {
        assert_eq!(site.get(path).await.status, status, "{path}");
    }
    let agent = FakeAgent::on(socket.listen(1).unwrap());
    let leader = agent.answer("HTTP/1.1 200 OK\r\ncontent-length: 5\r\n\r\n\"a:1\"");
    tokio::join!(leader, until("readiness", async || site.get("/readyz").await.status == 200));
}

#[tokio::test]
async fn requests_are_counted_and_no_token_reaches_the_metrics_or_the_log() {
    let agent = FakeAgent::start().await;
    let (site, mut outrider) = launch(&agent.url, &[]).await;
    let headers = [("x-nomad-token", "hunter2"), ("authorization", "Bearer hunter2")];
    tokio::join!(site.get_with("/v1/job/hunter2?X-Nomad-Token=hunter2", &headers), agent.answer_once());
    tokio::join!(site.get_with("/v1/job/hunter2", &headers), agent.answer("hunter2 is no HTTP\r\n\r\n"));
    site.get_with("/ui/?ott=hunter2", &[("host", "hunter2.example")]).await;
    for status in [200, 502] {
        assert_eq!(metric(&site, &format!(r#"outrider_api_requests_total{{kind="read",status="{status}"}}"#)).await, 1);
    }
    assert_eq!(metric(&site, "outrider_api_answer_seconds_count").await, 2);
    assert!(!site.get("/metrics").await.text().contains("hunter2"));
    outrider.signal(Signal::TERM);
    outrider.exit().await;
    assert!(outrider.log().contains("No answer") && !outrider.log().contains("hunter2"), "{}", outrider.log());
}

#[tokio::test]
async fn a_stop_ends_reads_at_once_and_waits_for_a_writes_answer() {
    let agent = FakeAgent::start().await;
    let (site, mut outrider) = launch(&agent.url, &[]).await;
    let stop = async {
        let mut calls = [agent.accept().await, agent.accept().await];
        let is_first = calls[0].read_head().await.starts_with("POST");
        calls[1].read_head().await;
        outrider.signal(Signal::TERM);
        until("the port to close", async || TcpStream::connect(&site.authority).await.is_err()).await;
        assert!(calls[usize::from(is_first)].is_hung_up().await);
        calls[usize::from(!is_first)].write("HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n{}").await;
        calls
    };
    let (write, watch, _calls) = tokio::join!(site.post("/v1/jobs", json!({})), site.get("/v1/jobs?index=7"), stop);
    assert_eq!((write.status.as_u16(), watch.status.as_u16()), (200, 503));
    assert!(outrider.exit().await.success());
}
