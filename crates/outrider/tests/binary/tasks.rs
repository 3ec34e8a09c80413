//! Exec, actions and logs, with a real task on a real agent.

use std::fs;

use axum::body::Body;
use serde_json::{Value, json};
use tempfile::NamedTempFile;
use tokio_tungstenite::tungstenite::Message;

use crate::support::{
    Outrider, RealAgent, Relay, Session, Site, WebSocket, command, proxy_to, read_through, until, within,
};

/// Says "started", and then repeats what is added to its file `local/in`.
const ECHO: &str = "echo started > local/in; exec tail -n +1 -f local/in";

/// The job `echo` has one task, `app`. Returns its allocation's ID once that runs.
async fn agent_with_task() -> (RealAgent, String) {
    let agent = RealAgent::start().await;
    let direct = Site::at(&agent.url);
    let action = json!({ "Name": "greet", "Command": "/bin/sh", "Args": ["-c", "echo hello; read _; exit 5"] });
    let config = json!({ "command": "/bin/sh", "args": ["-c", ECHO] });
    let task = json!({ "Name": "app", "Driver": "raw_exec", "Config": config, "Actions": [action] });
    let job = json!({ "ID": "echo", "TaskGroups": [{ "Name": "group", "Tasks": [task] }] });
    direct.post("/v1/jobs", json!({ "Job": job })).await.json();

    let mut allocation = Value::Null;
    until("the task to run", async || {
        allocation = direct.get("/v1/job/echo/allocations").await.json()[0].clone();
        allocation["ClientStatus"] == "running"
    })
    .await;
    (agent, allocation["ID"].as_str().unwrap().to_owned())
}

async fn assert_round_trip(site: &Site, allocation: &str) {
    let mut session = Session::exec(site, allocation, "app", r#"read word; echo "<$word>"; read _; exit 3"#).await;
    session.type_in("ping\n").await;
    session.read_through("<ping>").await;
    session.type_in("\n").await;
    assert_eq!(session.exit_code().await, 3);
    within("the end", async { while session.0.next().await.is_some() {} }).await;
}

#[tokio::test]
async fn exec_takes_input_and_gives_output_and_an_exit_code_over_http_and_https() {
    let (agent, allocation) = agent_with_task().await;
    assert_round_trip(&proxy_to(&agent.url).await, &allocation).await;

    let (relay, certificate) = Relay::tls(&agent.url).await;
    let roots = NamedTempFile::new().unwrap();
    fs::write(&roots, certificate).unwrap();
    let mut outrider = Outrider::spawn(command(&["--address", &relay.url]).env("SSL_CERT_FILE", roots.path()));
    assert_round_trip(&outrider.site().await, &allocation).await;
}

#[tokio::test]
async fn an_action_runs() {
    let (agent, allocation) = agent_with_task().await;
    let target = format!("/v1/job/echo/action?action=greet&task=app&allocID={allocation}&tty=true");
    let mut session = Session::open(&proxy_to(&agent.url).await, &target).await;
    session.read_through("hello").await;
    session.type_in("\n").await;
    assert_eq!(session.exit_code().await, 5);
}

#[tokio::test]
async fn the_agents_close_code_and_its_refusal_reach_the_browser() {
    let (agent, allocation) = agent_with_task().await;
    let site = proxy_to(&agent.url).await;
    let Some(Message::Close(Some(close))) = Session::exec(&site, &allocation, "other", "true").await.0.next().await
    else {
        panic!("no close frame")
    };
    assert_eq!(u16::from(close.code), 1011);
    assert!(close.reason.contains("task not found"), "{close}");

    assert_eq!(WebSocket::open(&site, "/v1/job/missing").await.err(), Some(404));
}

#[tokio::test]
async fn a_followed_log_arrives_line_by_line_and_ends_with_the_browser() {
    let (agent, allocation) = agent_with_task().await;
    let relay = Relay::plain(&agent.url).await;
    let target = format!("/v1/client/fs/logs/{allocation}?task=app&type=stdout&follow=true&plain=true");
    let mut log = proxy_to(&relay.url).await.open("GET", &target, &[], Body::empty()).await;
    read_through(&mut log, "started\n").await;

    let direct = proxy_to(&agent.url).await;
    for line in ["first", "second"] {
        let script = format!(r#"echo {line} >> "$NOMAD_TASK_DIR/in""#);
        assert_eq!(Session::exec(&direct, &allocation, "app", &script).await.exit_code().await, 0);
        read_through(&mut log, line).await;
    }

    assert_eq!(relay.open_connections(), 1);
    drop(log);
    until("the agent's request to end", async || relay.open_connections() == 0).await;
}
