//! What an event stream is asked for.

use crate::sync::request::at_index;
use crate::text::Text;

#[derive(Clone, PartialEq, Eq)]
pub struct Topics {
    /// The stream's path, with its region and its namespace.
    pub scope: Text,
    /// Each as it stands in a URL: a topic, or a topic and a key.
    pub names: Vec<Text>,
    /// Whether the scope leaves out no namespace.
    pub is_cluster_wide: bool,
    /// What the namespace `*` stood for. The server expands it once, and leaves out those that are made later.
    pub namespaces: Vec<Text>,
}

impl Topics {
    /// The request for the events from `index` on.
    pub fn path(&self, index: u64) -> String {
        self.names.iter().fold(at_index(&self.scope, index), |path, name| format!("{path}&topic={name}"))
    }

    /// Whether its stream has every event that `other`'s would.
    pub fn covers(&self, other: &Self) -> bool {
        (&self.scope, &self.namespaces) == (&other.scope, &other.namespaces)
            && other.names.iter().all(|name| self.names.contains(name))
    }

    /// Whether it has all of those, and more.
    pub fn is_wider_than(&self, other: &Self) -> bool {
        self.covers(other) && !other.covers(self)
    }

    /// Whether it has asked for events of `topic`, of any key or of one.
    pub fn has(&self, topic: &str) -> bool {
        self.names.iter().any(|name| name.split("%3A").next() == Some(topic))
    }
}
