//! Job templates. As in the stock UI, each is a variable under `nomad/job-templates/`.

use serde_json::json;

use super::{Call, Client, Failure};
use crate::nomad::api::variable_path;
use crate::nomad::{Map, Region, VariableKey};
use crate::text::Text;

pub const PREFIX: &str = "nomad/job-templates/";

/// What Nomad allows in a variable's path, less the prefix.
const LONGEST_NAME: usize = 128 - PREFIX.len();

/// The key of the template `name`, if that can be one's name.
pub fn key(region: &Region, namespace: &str, name: &str) -> Result<VariableKey, String> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_~".contains(c);
    if name.is_empty() || name.len() > LONGEST_NAME || !name.chars().all(is_allowed) {
        return Err(format!("A name has 1 to {LONGEST_NAME} letters, digits, or “-”, “_” and “~”."));
    }
    Ok(VariableKey { region: region.clone(), namespace: namespace.into(), path: format!("{PREFIX}{name}").into() })
}

pub fn name(key: &VariableKey) -> &str {
    key.path.strip_prefix(PREFIX).unwrap_or(&key.path)
}

/// Writes a template that was read at `index`; or, with 0, one that must not exist yet.
pub async fn save(client: &dyn Client, key: &VariableKey, index: u64, items: &Map<Text>) -> Result<(), Failure> {
    Call::post(variable_path(key, &[("cas", &index.to_string())]), &json!({ "Items": items })).send(client).await
}

pub async fn delete(client: &dyn Client, key: &VariableKey, index: u64) -> Result<(), Failure> {
    Call::delete(variable_path(key, &[("cas", &index.to_string())])).send(client).await
}
