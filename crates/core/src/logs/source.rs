//! The things that can be read as streams, and the requests for them.

use crate::nomad::api::path;
use crate::nomad::{AllocationKey, NodeKey, Region};
use crate::params::escape;
use crate::text::Text;

/// One of a task's two outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Channel {
    Stdout,
    Stderr,
}

impl Channel {
    pub fn word(self) -> &'static str {
        match self {
            Self::Stdout => "stdout",
            Self::Stderr => "stderr",
        }
    }

    /// The one that `word` names, or else both.
    pub fn chosen_by(word: &str) -> Vec<Self> {
        let both = [Self::Stdout, Self::Stderr];
        both.into_iter().find(|channel| channel.word() == word).map_or(both.into(), |one| vec![one])
    }
}

/// A place in a [`Source`]. Unlike an offset from either end, it stays the same while a log grows and rotates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The number of the log's file. A plain file has only 0.
    pub file: u32,
    pub offset: u64,
}

impl Position {
    #[must_use]
    pub fn plus(self, bytes: usize) -> Self {
        Self { offset: self.offset.saturating_add(bytes as u64), ..self }
    }
}

/// Bytes on a client that can be read from any distance before their end.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// A task's output, through all of its rotated files.
    Log(AllocationKey, Text, Channel),
    /// A file, by its path in the allocation's directory.
    File(AllocationKey, Text),
}

impl Source {
    /// The request for all that it has now.
    pub fn whole(&self) -> String {
        self.request("start", 0, false)
    }

    /// The request for its last `back` bytes, and for what is written later if it is to `follow`.
    pub(super) fn tail(&self, back: u64, follow: bool) -> String {
        self.request("end", back, follow)
    }

    /// The request for its last `back` bytes as they are, with no frames round them. See [`last_lines`](super::last_lines).
    pub fn plain_tail(&self, back: u64) -> String {
        self.tail(back, false) + "&plain=true"
    }

    /// The request for `length` bytes of a file as they are. A log has no such request.
    pub(super) fn part(&self, offset: u64, length: usize) -> Option<String> {
        let Self::File(allocation, file) = self else { return None };
        let params = [("path", &**file), ("offset", &offset.to_string()), ("limit", &length.to_string())];
        Some(path(&format!("client/fs/readat/{}", escape(&allocation.id)), &allocation.region, &params))
    }

    /// The number of the file that a frame names.
    pub fn file_number(&self, file: &str) -> u32 {
        match self {
            Self::Log(..) => file.rsplit('.').next().and_then(|number| number.parse().ok()).unwrap_or(0),
            Self::File(..) => 0,
        }
    }

    fn request(&self, origin: &str, offset: u64, follow: bool) -> String {
        let (endpoint, allocation, names) = match self {
            Self::Log(allocation, task, channel) => {
                ("logs", allocation, vec![("task", &**task), ("type", channel.word())])
            }
            Self::File(allocation, file) => ("stream", allocation, vec![("path", &**file)]),
        };
        let offset = offset.to_string();
        let follow = follow.to_string();
        let params = [&names, &[("origin", origin), ("offset", &offset), ("follow", &follow)][..]].concat();
        path(&format!("client/fs/{endpoint}/{}", escape(&allocation.id)), &allocation.region, &params)
    }
}

/// An agent whose own log is streamed. That has no past: what is logged between two requests is lost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Monitored {
    Client(NodeKey),
    /// By its name among the members: `<name>.<region>`.
    Server(Region, Text),
}

impl Monitored {
    pub fn request(&self, level: &str) -> String {
        let (region, agent) = match self {
            Self::Client(node) => (&node.region, ("node_id", &*node.id)),
            Self::Server(region, name) => (region, ("server_id", &**name)),
        };
        path("agent/monitor", region, &[agent, ("log_level", level)])
    }
}
