//! Operations on an allocation and its tasks.

use serde_json::json;

use super::{Call, Client, Failure};
use crate::nomad::Allocation;
use crate::nomad::api::path;
use crate::urls::escape;

/// Which tasks to restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restart<'a> {
    Running,
    /// Those that have finished too, in the order of their lifecycle.
    All,
    Task(&'a str),
}

/// The scheduler then places another, if the job still wants one.
pub async fn stop(client: &dyn Client, allocation: &Allocation) -> Result<(), Failure> {
    Call::post(endpoint("allocation", allocation, "stop"), &json!({})).send(client).await
}

pub async fn restart(client: &dyn Client, allocation: &Allocation, tasks: Restart<'_>) -> Result<(), Failure> {
    let body = match tasks {
        Restart::Running => json!({}),
        Restart::All => json!({ "AllTasks": true }),
        Restart::Task(name) => json!({ "TaskName": name }),
    };
    Call::post(endpoint("client/allocation", allocation, "restart"), &body).send(client).await
}

/// `signal` is a name such as `SIGHUP`, in any case and with or without its `SIG`.
pub async fn signal(client: &dyn Client, allocation: &Allocation, task: &str, signal: &str) -> Result<(), Failure> {
    let Some(signal) = signal_name(signal) else {
        return Err(Failure::Failed(format!("“{signal}” is no signal that Nomad knows.")));
    };
    let body = json!({ "Task": task, "Signal": signal });
    Call::post(endpoint("client/allocation", allocation, "signal"), &body).send(client).await
}

/// The signals that can be sent. Some drivers send SIGINT in place of a name that they don't know.
pub const SIGNALS: &[&str] = &[
    "SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGKILL", "SIGUSR1", "SIGUSR2", "SIGSTOP", "SIGCONT", "SIGABRT",
    "SIGALRM", "SIGWINCH", "SIGTSTP", "SIGTTIN", "SIGTTOU", "SIGPIPE", "SIGPROF", "SIGTRAP",
];

fn signal_name(typed: &str) -> Option<&'static str> {
    let typed = typed.trim().to_ascii_uppercase();
    SIGNALS.iter().copied().find(|name| *name == typed || name.strip_prefix("SIG") == Some(&typed))
}

fn endpoint(root: &str, allocation: &Allocation, verb: &str) -> String {
    let endpoint = format!("{root}/{}/{verb}", escape(&allocation.id));
    path(&endpoint, &allocation.region, &[("namespace", &allocation.namespace)])
}
