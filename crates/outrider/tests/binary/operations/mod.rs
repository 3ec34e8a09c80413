//! The core's operations, and the commands that stand for them, against a real agent.

mod administration;
mod allocations;
mod drains;
mod exec;
mod jobs;
mod meta;
mod rolling;
mod search;
mod variables;

use std::cell::RefCell;

use outrider_core::cli::Cli;
use outrider_core::nomad::api::FullJob;
use outrider_core::nomad::{JobKey, Region};
use outrider_core::operations::job::Seen;
use outrider_core::requests::{Client, Request, Sending, read};
use outrider_core::sync::Reply;
use outrider_protocol::ErrorCode;
use serde_json::{Value, json};

use crate::support::{self, RealAgent, Site, percent_encoded, until};

/// Text that a field would change: blanks at its ends, and every kind of line end.
const AWKWARD: &str = " one\r\ntwo\nthree\rfour <&> é \n";
const STAY_UP: &str = "exec sleep 600";

struct Cluster {
    site: Site,
    agent: RealAgent,
    /// The secret that requests are made with. It is empty while ACLs are off.
    token: String,
    /// The body of the last write.
    written: RefCell<String>,
    /// The paths of the writes that operations have sent.
    writes: RefCell<Vec<String>>,
}

impl Client for Cluster {
    fn send(&self, Request { method, path, body }: Request) -> Sending {
        self.writes.borrow_mut().extend((method != "GET").then(|| path.clone()));
        body.iter().for_each(|body| _ = self.written.replace(body.clone()));
        let site = self.site.clone();
        let token = self.token.clone();
        Box::pin(async move {
            let headers = [("x-nomad-token", &*token)];
            let response = site.open(method, &format!("/v1/{path}"), &headers, body.unwrap_or_default().into()).await;
            let answer = support::read(response).await;
            let error = ErrorCode::parse(answer.header(ErrorCode::HEADER));
            Ok(Reply {
                status: answer.status.as_u16(),
                index: None,
                next: None,
                error,
                is_prefetched: false,
                body: answer.body.into(),
            })
        })
    }
}

impl Cluster {
    async fn start() -> Self {
        Self::of(RealAgent::start().await)
    }

    /// It has the management token.
    async fn with_acls() -> Self {
        let cluster = Self::of(RealAgent::start_with("acl { enabled = true }").await);
        let token = cluster.post("acl/bootstrap", json!({})).await["SecretID"].as_str().unwrap().into();
        let cluster = Self { token, ..cluster };
        until("a ready client", async || cluster.get("nodes").await[0]["Status"] == "ready").await;
        cluster
    }

    fn of(agent: RealAgent) -> Self {
        let site = Site::at(&agent.url);
        Self { site, agent, token: String::new(), written: RefCell::default(), writes: RefCell::default() }
    }

    async fn get(&self, path: &str) -> Value {
        self.site.get_with(&format!("/v1/{path}"), &[("x-nomad-token", &self.token)]).await.json()
    }

    /// `null` for an answer with no body.
    async fn post(&self, path: &str, body: Value) -> Value {
        let target = format!("/v1/{path}");
        let headers = [("x-nomad-token", &*self.token)];
        let answer = support::read(self.site.open("POST", &target, &headers, body.to_string().into()).await).await;
        assert!(answer.status.is_success(), "{path}: {}", answer.text());
        if answer.body.is_empty() { Value::Null } else { answer.json() }
    }

    async fn register(&self, job: Value) {
        self.post("jobs", json!({ "Job": job })).await;
    }

    async fn stored(&self, id: &str) -> Value {
        self.get(&format!("job/{}", percent_encoded(id))).await
    }

    async fn job(&self, id: &str) -> FullJob {
        read::job(self, &key(id)).await.unwrap().unwrap()
    }

    async fn seen(&self, id: &str) -> Seen {
        Seen::new(&self.job(id).await)
    }

    /// Waits until the job's evaluations are complete, and its allocations have these statuses, in alphabetical order.
    async fn until_settled(&self, id: &str, statuses: &[&str]) {
        until(&format!("{id} to be {statuses:?}"), async || {
            let evaluations = read::evaluations(self, &key(id)).await.unwrap();
            let allocations = read::allocations(self, &key(id)).await.unwrap();
            let mut now: Vec<_> = allocations.iter().map(|it| it.status.word()).collect();
            now.sort_unstable();
            evaluations.iter().all(|it| it.status.word() != "pending") && now == statuses
        })
        .await;
    }

    /// Gives `command` to a shell, as a person would.
    async fn paste(&self, command: &Cli) {
        let script = format!("nomad() {{ command \"${{NOMAD_BIN:-nomad}}\" \"$@\"; }}\n{command}");
        let mut shell = tokio::process::Command::new("bash");
        let output = shell.args(["-c", &script]).env("NOMAD_ADDR", &self.agent.url).output().await.unwrap();
        assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

fn key(id: &str) -> JobKey {
    JobKey { region: Region::default(), namespace: "default".into(), id: id.into() }
}

/// A job with the one group `web`, whose one task runs `script`.
fn job(id: &str, kind: &str, script: &str) -> Value {
    let task = json!({
        "Name": "app",
        "Driver": "raw_exec",
        "Config": { "command": "/bin/sh", "args": ["-c", script] },
        "Resources": { "CPU": 10, "MemoryMB": 16 },
    });
    json!({ "ID": id, "Type": kind, "TaskGroups": [{ "Name": "web", "Tasks": [task] }] })
}
