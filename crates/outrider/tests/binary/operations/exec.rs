use outrider_core::exec;
use outrider_core::nomad::Secret;
use outrider_core::requests::read;
use tokio_tungstenite::tungstenite::Message;

use super::{Cluster, STAY_UP, job, key};
use crate::support::{Session, WebSocket, proxy_to};

#[tokio::test]
async fn a_command_runs_by_the_pages_token_or_by_one_that_a_gateway_adds() {
    let cluster = Cluster::with_acls().await;
    cluster.register(job("api", "service", STAY_UP)).await;
    cluster.until_settled("api", &["running"]).await;
    let allocations = read::allocations(&cluster, &key("api")).await.unwrap();
    let path = exec::command_path(&allocations[0], "app", &exec::words("/bin/sh -c 'exit 7'").unwrap());
    let site = proxy_to(&cluster.agent.url).await;
    let open = async |secret: Option<&Secret>, headers: &[(&'static str, &str)]| {
        let (path, handshake) = exec::opening(&path, secret);
        let mut socket = WebSocket::open_with(&site, &format!("/v1/{path}"), headers).await.unwrap();
        if let Some(handshake) = handshake {
            socket.send(handshake.parse().unwrap()).await;
        }
        socket
    };

    let secret = Secret::parse(&cluster.token).unwrap();
    let bearer = format!("Bearer {}", cluster.token);
    assert_eq!(Session(open(Some(&secret), &[]).await).exit_code().await, 7);
    for header in [("x-nomad-token", &*cluster.token), ("authorization", &bearer)] {
        assert_eq!(Session(open(None, &[header]).await).exit_code().await, 7);
    }
    let refusal = open(None, &[]).await.next().await;
    assert!(
        matches!(&refusal, Some(Message::Close(Some(it))) if it.reason.contains("Permission denied")),
        "{refusal:?}"
    );
}
