//! A real Nomad agent that lives as long as its owner.

use std::fs::{self, File, Permissions};
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Error, Result, anyhow};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use tempfile::TempDir;
use tokio::signal::unix::{SignalKind, signal};

use super::program;
use crate::Address;

/// Set to the agent's directory, and inherited by every process that descends from the agent.
const MARKER: &str = "OUTRIDER_DEMO";
const LOG: &str = "agent.log";
const LOG_TAIL: usize = 20;
/// Nomad gives a task five seconds to stop, and may then wait four more for its last output.
const STOP_TIMEOUT: Duration = Duration::from_secs(10);

/// One server and one client, on free loopback ports and in a temporary directory.
///
/// Dropping it blocks until its tasks, its processes and its files are gone.
pub struct Agent {
    process: Child,
    address: Address,
    directory: TempDir,
}

impl Agent {
    /// Returns at once. The agent answers a moment later.
    pub fn spawn() -> Result<Self> {
        let directory = tempfile::Builder::new()
            .prefix("outrider-demo-")
            .permissions(Permissions::from_mode(0o700))
            .tempdir()
            .context("Cannot create the agent's directory")?;
        let root = directory.path();
        let address = configure(root).context("Cannot configure the agent")?;
        let log = File::create(root.join(LOG))?;
        let (stdout, stderr) = (log.try_clone()?, log);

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
        Ok(Self { process, address, directory })
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    /// Waits for the agent to end by itself, and gives its last words.
    pub async fn death(&mut self) -> Error {
        match self.exit().await {
            Ok(status) => anyhow!("The Nomad agent ended ({status}). The end of its log:\n{}", self.log_tail()),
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

    fn log_tail(&self) -> String {
        let log = fs::read(self.directory.path().join(LOG)).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        log.lines().skip(log.lines().count().saturating_sub(LOG_TAIL)).collect::<Vec<_>>().join("\n")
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
fn configure(root: &Path) -> Result<Address> {
    // All three stay bound until the last is chosen, so that they differ.
    let free = || TcpListener::bind((Ipv4Addr::LOCALHOST, 0));
    let sockets = [free()?, free()?, free()?];
    let [http, rpc, serf] = sockets.map(|socket| socket.local_addr().map(|address| address.port()));
    let (http, rpc, serf) = (http?, rpc?, serf?);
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
    format!("http://127.0.0.1:{http}").parse()
}
