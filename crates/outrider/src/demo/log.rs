//! The file that an agent writes its output to.

use std::fs;
use std::path::PathBuf;

const TAIL_LINES: usize = 20;

#[derive(Clone)]
pub struct Log(pub(super) PathBuf);

impl Log {
    pub fn tail(&self) -> String {
        let text = self.text();
        text.lines().skip(text.lines().count().saturating_sub(TAIL_LINES)).collect::<Vec<_>>().join("\n")
    }

    /// Nomad prints this at every log level, once it holds all its ports.
    pub(super) fn shows_start(&self) -> bool {
        self.text().contains("Nomad agent started")
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.0).unwrap_or_default()).into_owned()
    }
}
