//! The built binary, run as from a terminal.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};

use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

use super::{Site, until};

/// Takes a free port unless `arguments` choose one.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_outrider"));
    command.args(arguments).env("NOMAD_ADDR", super::NOWHERE);
    for name in ["CACERT", "CAPATH", "CLIENT_CERT", "CLIENT_KEY", "TLS_SERVER_NAME", "SKIP_VERIFY"] {
        command.env_remove(format!("NOMAD_{name}"));
    }
    if !arguments.contains(&"--listen") {
        command.args(["--listen", "127.0.0.1:0"]);
    }
    command
}

pub struct Outrider {
    process: Child,
    directory: TempDir,
}

impl Outrider {
    pub fn spawn(command: &mut Command) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let output = |name| File::create(directory.path().join(name)).unwrap();
        let temporary = directory.path().join("tmp");
        fs::create_dir(&temporary).unwrap();
        command.stdout(output("stdout")).stderr(output("stderr")).env("TMPDIR", temporary).process_group(0);
        Self { process: command.spawn().unwrap(), directory }
    }

    /// Its `TMPDIR`, which no other process shares.
    pub fn temporary(&self) -> PathBuf {
        self.directory.path().join("tmp")
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.process)
    }

    pub fn stdout(&self) -> String {
        fs::read_to_string(self.directory.path().join("stdout")).unwrap()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.directory.path().join("stderr")).unwrap()
    }

    /// Waits for it to print its URL.
    pub async fn site(&mut self) -> Site {
        until("the URL", async || {
            assert_eq!(self.process.try_wait().unwrap(), None, "{}", self.log());
            self.stdout().contains("/ui/\n")
        })
        .await;
        Site::at(self.stdout().split_whitespace().find(|word| word.ends_with("/ui/")).unwrap())
    }

    /// To its whole process group, as a terminal does.
    pub fn signal(&self, signal: Signal) {
        kill_process_group(self.pid(), signal).unwrap();
    }

    pub async fn exit(&mut self) -> ExitStatus {
        until("its exit", async || self.process.try_wait().unwrap().is_some()).await;
        self.process.wait().unwrap()
    }
}

impl Drop for Outrider {
    /// Gently, so that a demo cleans up even after a failed assertion.
    fn drop(&mut self) {
        if let Ok(None) = self.process.try_wait() {
            self.signal(Signal::TERM);
            self.process.wait().unwrap();
        }
        if std::thread::panicking() {
            eprintln!("Outrider's log:\n{}", self.log());
        }
    }
}
