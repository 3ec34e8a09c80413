//! Operations on a client.

use serde_json::{Value, json};

use super::{Call, Client, Failure};
use crate::nomad::api::path;
use crate::nomad::{Map, NodeKey, Span, json};
use crate::text::Text;
use crate::urls::escape;

/// When a drain stops what has not moved by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deadline {
    After(Span),
    Never,
    Now,
}

/// Starts a drain, or changes the terms of one that is under way.
pub async fn drain(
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

pub async fn cancel_drain(client: &dyn Client, node: &NodeKey, is_eligible: bool) -> Result<(), Failure> {
    Call::post(endpoint(node, "drain"), &json!({ "DrainSpec": null, "MarkEligible": is_eligible })).send(client).await
}

pub async fn set_eligibility(client: &dyn Client, node: &NodeKey, is_eligible: bool) -> Result<(), Failure> {
    let body = json!({ "Eligibility": if is_eligible { "eligible" } else { "ineligible" } });
    Call::post(endpoint(node, "eligibility"), &body).send(client).await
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
