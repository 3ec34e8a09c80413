//! Finds the `nomad` program.

use std::env;
use std::process::{Child, Command};

use anyhow::{Context, Result};

/// Starts `NOMAD_BIN`, or else the `nomad` on `PATH`, as `configure` describes.
pub fn spawn(configure: impl FnOnce(&mut Command)) -> Result<Child> {
    let chosen = env::var_os("NOMAD_BIN").filter(|path| !path.is_empty());
    let mut command = Command::new(chosen.as_deref().unwrap_or("nomad".as_ref()));
    // The caller's variables describe their real cluster, and tasks would inherit its tokens.
    for (name, _) in env::vars_os() {
        if ["NOMAD_", "CONSUL_", "VAULT_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            command.env_remove(name);
        }
    }
    configure(&mut command);

    command.spawn().with_context(|| match chosen {
        Some(path) => format!("Cannot run {}, which NOMAD_BIN names", path.display()),
        None => "The demo needs the `nomad` program: put it on PATH, or name it in NOMAD_BIN".to_owned(),
    })
}
