//! Operations on an allocation and its tasks.

use serde_json::{Value, json};

use crate::nomad::api::path;
use crate::nomad::{Allocation, ClientStatus, json};
use crate::params::escape;
use crate::requests::{Call, Client, Failure};

/// Which tasks to restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restart<'a> {
    Running,
    /// Those that have finished too, in the order of their lifecycle.
    All,
    Task(&'a str),
}

/// Whether a request can reach its tasks. One that is lost or unknown keeps the states that they last had.
pub fn is_within_reach(allocation: &Allocation) -> bool {
    !matches!(allocation.status, ClientStatus::Lost | ClientStatus::Unknown)
}

/// [What follows](super::consequence::of_stopping_an_allocation) depends on its job's type.
pub async fn stop(client: &dyn Client, allocation: &Allocation) -> Result<(), Failure> {
    let region = &allocation.region;
    let namespace = ("namespace", &*allocation.namespace);
    let own = format!("allocation/{}", escape(&allocation.id));
    let decode = |body: &[u8]| Ok((json::one::<Allocation>(body, region)?, json::parse::<Value>(body)?));
    let now = Call::get(&path(&own, region, &[namespace])).find_by(client, decode).await?;
    // Nomad would reschedule a batch job's allocation that has finished its work.
    let Some((_, whole)) = now.filter(|(now, _)| now.is_wanted()) else {
        return Err(Failure::Conflict("It has ended, been stopped or disconnected since you saw it.".into()));
    };
    // As `nomad alloc stop` does. Without it, Nomad replaces the allocation whatever its `reschedule` block says.
    let is_batch = whole.pointer("/Job/Type").is_some_and(|kind| kind == "batch");
    let params = [namespace, ("reschedule", if is_batch { "true" } else { "" })];
    Call::post(path(&format!("{own}/stop"), region, &params), &json!({})).send(client).await
}

pub async fn restart(client: &dyn Client, allocation: &Allocation, tasks: Restart<'_>) -> Result<(), Failure> {
    let body = match tasks {
        Restart::Running => json!({}),
        Restart::All => json!({ "AllTasks": true }),
        Restart::Task(name) => json!({ "TaskName": name }),
    };
    Call::post(endpoint(allocation, "restart"), &body).send(client).await
}

/// `signal` is a name such as `SIGHUP`, in any case and with or without its `SIG`.
pub async fn signal(client: &dyn Client, allocation: &Allocation, task: &str, signal: &str) -> Result<(), Failure> {
    let Some(signal) = signal_name(signal) else {
        return Err(Failure::Failed(format!("“{signal}” is not a signal that Nomad knows.")));
    };
    let body = json!({ "Task": task, "Signal": signal });
    Call::post(endpoint(allocation, "signal"), &body).send(client).await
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

fn endpoint(allocation: &Allocation, verb: &str) -> String {
    let endpoint = format!("client/allocation/{}/{verb}", escape(&allocation.id));
    path(&endpoint, &allocation.region, &[("namespace", &allocation.namespace)])
}
