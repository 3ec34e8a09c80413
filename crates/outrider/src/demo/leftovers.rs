//! Clears away what an agent leaves when it crashes or is killed. Nomad is built so that tasks
//! survive that, in sessions of their own, where no signal to a process group finds them.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use rustix::mount::{UnmountFlags, unmount};
use rustix::process::{Pid, Signal, kill_process};

const KILL_TIMEOUT: Duration = Duration::from_secs(5);

/// Kills each process that was started with this variable. It repeats, since one may have just forked.
pub fn kill_marked(name: &str, value: &OsStr) {
    let marker = [name.as_bytes(), b"=", value.as_encoded_bytes()].concat();
    let deadline = Instant::now() + KILL_TIMEOUT;
    // A process shows no variables while it is in `exec`, so one empty search proves nothing.
    let mut empty_searches = 0;
    while empty_searches < 3 {
        let processes = marked(&marker);
        empty_searches = if processes.is_empty() { empty_searches + 1 } else { 0 };
        if !processes.is_empty() && Instant::now() > deadline {
            return tracing::warn!("Cannot end these processes of the demo: {processes:?}");
        }
        for process in processes {
            // One that survives is found again.
            let _ = kill_process(process, Signal::KILL);
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

fn marked(marker: &[u8]) -> Vec<Pid> {
    let if_marked = |entry: fs::DirEntry| {
        let process = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let environment = fs::read(entry.path().join("environ")).ok()?;
        environment.split(|&byte| byte == 0).any(|variable| variable == marker).then_some(process)
    };
    fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(if_marked).collect()
}

/// An agent that runs as root mounts a small file system for each task's secrets.
pub fn unmount_below(directory: &Path) {
    let (Ok(parent), Ok(entries)) = (directory.metadata(), directory.read_dir()) else { return };
    for entry in entries.flatten() {
        // This follows no link, so the walk stays inside the directory.
        match entry.metadata() {
            Ok(child) if child.is_dir() && child.dev() == parent.dev() => unmount_below(&entry.path()),
            Ok(child) if child.is_dir() => {
                if let Err(error) = unmount(entry.path(), UnmountFlags::DETACH | UnmountFlags::NOFOLLOW) {
                    tracing::warn!("Cannot unmount {}: {error}", entry.path().display());
                }
            }
            _ => {}
        }
    }
}
