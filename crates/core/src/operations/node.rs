//! Operations on a client.

use serde_json::{Value, json};

use crate::nomad::api::{FullNode, path};
use crate::nomad::{Map, NodeKey, Span, Time, json};
use crate::params::escape;
use crate::requests::{Call, Client, Failure, read};
use crate::text::Text;

/// When a drain stops what has not moved by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deadline {
    After(Span),
    Never,
    Now,
}

impl Deadline {
    /// The one that ends at `end`. Nomad takes only a duration, and counts it anew at each change of a drain.
    pub fn until(end: Time, now: Time) -> Self {
        Some(end.since(now)).filter(|left| left.0 > 0).map_or(Self::Now, Self::After)
    }
}

/// Starts a drain, unless one is under way.
pub async fn drain(
    client: &dyn Client,
    node: &NodeKey,
    deadline: Deadline,
    keep_system_jobs: bool,
) -> Result<(), Failure> {
    if current(client, node).await?.detail.drain.is_some() {
        return Err(Failure::Conflict("A drain has begun since you saw it, and was left unchanged.".into()));
    }
    send_terms(client, node, deadline, keep_system_jobs).await
}

/// Changes the drain that was `seen`, unless it has ended or has other terms by now.
pub async fn change_drain(
    client: &dyn Client,
    seen: &FullNode,
    deadline: Deadline,
    keep_system_jobs: bool,
) -> Result<(), Failure> {
    if same_drain(client, seen).await?.detail.drain != seen.detail.drain {
        return Err(Failure::Conflict("The drain has changed since you saw it. Review it, and try again.".into()));
    }
    send_terms(client, &seen.node_key(), deadline, keep_system_jobs).await
}

async fn current(client: &dyn Client, node: &NodeKey) -> Result<FullNode, Failure> {
    read::node(client, node)
        .await?
        .ok_or_else(|| Failure::Conflict("The client has been purged since you saw it.".into()))
}

/// Reads the client, unless the drain that was `seen` is over.
async fn same_drain(client: &dyn Client, seen: &FullNode) -> Result<FullNode, Failure> {
    let now = current(client, &seen.node_key()).await?;
    let began = |node: &FullNode| node.detail.drain.as_ref().map(|drain| drain.started_at);
    match began(&now) {
        None => Err(Failure::Conflict("The drain has ended since you saw it.".into())),
        other if other != began(seen) => {
            Err(Failure::Conflict("The drain has ended since you saw it, and another has begun.".into()))
        }
        _ => Ok(now),
    }
}

async fn send_terms(
    client: &dyn Client,
    node: &NodeKey,
    deadline: Deadline,
    keep_system_jobs: bool,
) -> Result<(), Failure> {
    let nanos = match deadline {
        Deadline::After(span) => span.0,
        Deadline::Never => 0,
        Deadline::Now => -1,
    };
    let terms = json!({ "Deadline": nanos, "IgnoreSystemJobs": keep_system_jobs });
    Call::post(endpoint(node, "drain"), &json!({ "DrainSpec": terms })).send(client).await
}

/// Cancels the drain that was `seen`, unless it has ended. Nomad would still make the client eligible.
pub async fn cancel_drain(client: &dyn Client, seen: &FullNode, is_eligible: bool) -> Result<(), Failure> {
    same_drain(client, seen).await?;
    let body = json!({ "DrainSpec": null, "MarkEligible": is_eligible });
    Call::post(endpoint(&seen.node_key(), "drain"), &body).send(client).await
}

pub async fn set_eligibility(client: &dyn Client, node: &NodeKey, is_eligible: bool) -> Result<(), Failure> {
    let body = json!({ "Eligibility": if is_eligible { "eligible" } else { "ineligible" } });
    Call::post(endpoint(node, "eligibility"), &body).send(client).await
}

/// Adds a key to its metadata, unless the client has that already.
pub async fn add_meta(client: &dyn Client, node: &NodeKey, key: &str, value: &str) -> Result<(), Failure> {
    match read::any(client, &meta_path(node), parse_meta).await?.as_ref().and_then(|meta| meta.get(key)) {
        Some(old) => Err(Failure::Conflict(meta_key_is_taken(old))),
        None => set_meta(client, node, key, Some(value)).await,
    }
}

pub fn meta_key_is_taken(value: &str) -> String {
    format!("It has that key already, with the value “{value}”. Change it in its row.")
}

/// Sets one key of its metadata, or with `None` removes it.
pub async fn set_meta(client: &dyn Client, node: &NodeKey, key: &str, value: Option<&str>) -> Result<(), Failure> {
    Call::post(meta_path(node), &json!({ "Meta": { key: value } })).send(client).await
}

/// The client's own account of its metadata. The servers hear of a change up to ten seconds later.
pub fn meta_path(node: &NodeKey) -> String {
    path("client/metadata", &node.region, &[("node_id", &node.id)])
}

/// Reads the answer at [`meta_path`].
pub fn parse_meta(body: &[u8]) -> Result<Map<Text>, String> {
    let answer: Value = json::parse(body)?;
    let pairs = answer.get("Meta").and_then(Value::as_object).into_iter().flatten();
    Ok(pairs.filter_map(|(key, value)| Some((key.as_str().into(), value.as_str()?.into()))).collect())
}

fn endpoint(node: &NodeKey, verb: &str) -> String {
    path(&format!("node/{}/{verb}", escape(&node.id)), &node.region, &[])
}
