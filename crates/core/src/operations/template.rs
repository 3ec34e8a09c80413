//! Job templates. As in the stock UI, each is a variable under `nomad/job-templates/`.

pub use super::variable::{delete, save};
use crate::nomad::{Region, VariableKey};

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
