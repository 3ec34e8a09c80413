//! The requests of a top-level list: its pages, some of its rows, its index and its events.

use super::api::path;
use super::{Namespace, Region};
use crate::sync::{Change, Event, Feed, Held, Part, Parts};
use crate::text::{Text, literal_pattern};

/// An index above any real one, so that the stream doesn't begin with its whole buffer.
const ONLY_NEW_EVENTS: &str = "4611686018427387904";

pub type Changes<P> = Result<Vec<Change<P>>, String>;

/// A top-level list, which the server can page and filter.
#[derive(Clone)]
pub struct Source {
    endpoint: &'static str,
    region: Region,
    /// Empty for a list that has none.
    namespace: Text,
    params: Vec<(&'static str, String)>,
    conditions: Vec<String>,
}

impl Source {
    pub fn new(endpoint: &'static str, region: &Region, namespace: &str) -> Self {
        let (region, namespace) = (region.clone(), namespace.into());
        Self { endpoint, region, namespace, params: Vec::new(), conditions: Vec::new() }
    }

    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.params.push((name, value.into()));
        self
    }

    /// An empty `expression` leaves it as it is.
    pub fn matching(mut self, expression: &str) -> Self {
        if !expression.is_empty() {
            self.conditions.push(if self.conditions.is_empty() {
                expression.into()
            } else {
                format!("({expression})")
            });
        }
        self
    }

    pub fn path(&self, more: &[(&str, &str)]) -> String {
        let filter = self.conditions.join(" and ");
        let own = self.params.iter().map(|(name, value)| (*name, &**value));
        let all = [("namespace", &*self.namespace), ("filter", &filter)].into_iter().chain(own).chain(more.to_vec());
        path(self.endpoint, &self.region, &all.collect::<Vec<_>>())
    }

    pub fn part(&self, part: Part) -> String {
        match part {
            Part::Page(rows, token) => self.path(&[("per_page", &rows.to_string()), ("next_token", token)]),
            // The server finds a prefix by an index.
            Part::Only([key]) if key.kind == "allocation" => self.path(&[("prefix", &key.id)]),
            Part::Only(keys) => {
                let mut narrowed = self.clone();
                narrowed.conditions.iter_mut().take(1).for_each(|first| *first = format!("({first})"));
                narrowed.conditions.insert(0, one_of("ID", keys.iter().map(|key| &*key.id)));
                narrowed.path(&[])
            }
        }
    }

    pub fn first(&self, rows: usize) -> String {
        self.part(Part::Page(rows, ""))
    }

    /// A small answer with the list's index.
    pub fn check(&self) -> String {
        Self::new(self.endpoint, &self.region, &self.namespace).path(&[("per_page", "1")])
    }

    pub fn stream(&self, topics: &[&str]) -> String {
        let start = path("event/stream", &self.region, &[("namespace", &self.namespace), ("index", ONLY_NEW_EVENTS)]);
        topics.iter().fold(start, |path, topic| format!("{path}&topic={}", crate::params::escape(topic)))
    }

    pub fn feed<P: Parts>(
        &self,
        topics: &[&str],
        react: impl Fn(&Event, &Held) -> Changes<P> + Send + Sync + 'static,
    ) -> Feed {
        let own = self.clone();
        // The server expands `*` when the stream opens, and leaves out the namespaces that are made later.
        let feed = Feed::new(self.stream(topics), move |part| own.part(part), react);
        if &*self.namespace == "*" { feed.renewed_by::<Namespace>() } else { feed }
    }
}

/// An expression that holds where `field` is one of `values`, whatever characters those have.
pub fn one_of<'a>(field: &str, values: impl Iterator<Item = &'a str>) -> String {
    let patterns: Vec<_> = values.map(literal_pattern).collect();
    format!("{field} matches `^({})$`", patterns.join("|"))
}
