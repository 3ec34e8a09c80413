//! A real Nomad agent that lives as long as its owner.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Error, Result, anyhow};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tempfile::TempDir;
use tokio::signal::unix::{SignalKind, signal};

use super::ports::Port;
use super::{Log, program};
use crate::Address;

/// Set to the agent's directory, and inherited by every process that descends from the agent.
const MARKER: &str = "OUTRIDER_DEMO";
/// Nomad gives a task five seconds to stop, and may then wait four more for its last output.
const STOP_TIMEOUT: Duration = Duration::from_secs(10);

/// One server and one client, on free loopback ports and in a temporary directory.
///
/// Dropping it blocks until its tasks, its processes and its files are gone.
pub struct Agent {
    process: Child,
    address: Address,
    log: Log,
    directory: TempDir,
    _ports: [Port; 3],
}

impl Agent {
    /// Returns at once. The agent answers a moment later.
    pub(super) fn spawn(settings: &str) -> Result<Self> {
        let directory = tempfile::Builder::new()
            .prefix("outrider-demo-")
            .permissions(Permissions::from_mode(0o700))
            .tempdir()
            .context("Cannot create the agent's directory")?;
        let root = directory.path();
        let ports = [Port::choose()?, Port::choose()?, Port::choose()?];
        let address = configure(root, &ports, settings).context("Cannot configure the agent")?;
        let log = Log(root.join("agent.log"));
        let stdout = File::create(&log.0)?;
        let stderr = stdout.try_clone()?;

        let process = program::spawn(|command| {
            // With -dev it stops its tasks before it exits. And if its client registers before the
            // server has its keys, it tries again after a second, not after half a minute.
            command.args(["agent", "-dev", "-config"]).arg(root.join("config")).arg("-data-dir").arg(root.join("data"));
            // Its plugins leave their sockets in TMPDIR.
            command.env("TMPDIR", root).env(MARKER, root);
            command.stdin(Stdio::null()).stdout(stdout).stderr(stderr);
            // Out of the terminal's reach: a second Ctrl-C would make it exit and abandon its tasks.
            command.process_group(0);
        })?;
        Ok(Self { process, address, log, directory, _ports: ports })
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    pub fn log(&self) -> &Log {
        &self.log
    }

    /// Waits for the agent to end by itself, and gives its last words.
    pub async fn death(&mut self) -> Error {
        match self.exit().await {
            Ok(status) => anyhow!("The Nomad agent ended ({status}). The end of its log:\n{}", self.log.tail()),
            Err(error) => Error::new(error).context("Cannot watch the Nomad agent"),
        }
    }

    async fn exit(&mut self) -> io::Result<ExitStatus> {
        let mut child_changed = signal(SignalKind::child())?;
        loop {
            if let Some(status) = self.process.try_wait()? {
                return Ok(status);
            }
            child_changed.recv().await;
        }
    }

    fn is_running(&mut self) -> bool {
        matches!(self.process.try_wait(), Ok(None))
    }

    /// Signals fail only for a process that has already ended, which is all that is wanted of them.
    fn stop(&mut self) {
        let pid = Pid::from_child(&self.process);
        if self.is_running() {
            let _ = kill_process(pid, Signal::TERM);
        }
        let deadline = Instant::now() + STOP_TIMEOUT;
        while self.is_running() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(20));
        }
        let _ = kill_process_group(pid, Signal::KILL);
        let _ = self.process.wait();
    }
}

impl Drop for Agent {
    fn drop(&mut self) {
        self.stop();
        let root = self.directory.path();
        #[cfg(target_os = "linux")]
        {
            super::leftovers::kill_marked(MARKER, root.as_os_str());
            super::leftovers::unmount_below(root);
        }
        // `TempDir` would fail in silence.
        if let Err(error) = fs::remove_dir_all(root) {
            tracing::warn!("Cannot remove {}: {error}", root.display());
        }
    }
}

/// Writes the agent's settings, which Nomad merges in the order of their names.
fn configure(root: &Path, ports: &[Port; 3], settings: &str) -> Result<Address> {
    let [http, rpc, serf] = ports.each_ref().map(|port| port.number);
    let interface = if cfg!(target_os = "linux") { "lo" } else { "lo0" };
    let local = serde_json::json!({
        "ports": { "http": http, "rpc": rpc, "serf": serf },
        "client": { "network_interface": interface },
    });

    let config = root.join("config");
    fs::create_dir(&config)?;
    fs::write(config.join("1-loopback.hcl"), include_str!("../../demo/loopback.hcl"))?;
    fs::write(config.join("2-agent.hcl"), include_str!("../../demo/agent.hcl"))?;
    fs::write(config.join("3-local.json"), local.to_string())?;
    fs::write(config.join("4-settings.hcl"), settings)?;
    format!("http://127.0.0.1:{http}").parse()
}
