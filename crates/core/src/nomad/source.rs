//! The requests of a top-level list: its pages, some of its rows, its index and its events.

use outrider_protocol::TRIM_EVENTS;

use super::Region;
use super::api::{namespaces, path};
use crate::params::escape;
use crate::sync::{Change, CurrentRows, Event, Feed, Key, Millis, Namespaces, Part, Parts, Resource};
use crate::text::{Text, literal_pattern};

/// How often a token's right to a namespace's events is looked at again.
const ACCESS_POLL: Millis = 60_000;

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
            Part::Only(keys) => self.among(keys).path(&[]),
            Part::Ended => self.ended().path(&[]),
            Part::EndedAmong(keys) => self.ended().among(keys).path(&[]),
        }
    }

    pub fn first(&self, rows: usize) -> String {
        self.part(Part::Page(rows, ""))
    }

    /// A small answer with the list's index.
    pub fn check(&self) -> String {
        Self::new(self.endpoint, &self.region, &self.namespace).brief().path(&[("per_page", "1")])
    }

    /// For a list that is read by [`part`](Self::part), and measured against its own table's index.
    pub fn feed<P: Parts>(
        &self,
        topics: &[&str],
        react: impl Fn(&Event, &CurrentRows) -> Changes<P> + Send + Sync + 'static,
    ) -> Feed {
        let own = self.clone();
        self.feed_with(topics, &[self.endpoint], move |part| own.part(part), react)
    }

    /// `tables` are the endpoints whose indexes its stream must reach.
    pub fn feed_with<P: Parts>(
        &self,
        topics: &[&str],
        tables: &[&'static str],
        path: impl Fn(Part) -> String + Send + Sync + 'static,
        react: impl Fn(&Event, &CurrentRows) -> Changes<P> + Send + Sync + 'static,
    ) -> Feed {
        let topics = topics.iter().map(|topic| escape(topic).to_string().into()).collect();
        let indexes =
            tables.iter().map(|table| Resource::index(Self::new(table, &self.region, &self.namespace).check()));
        let feed = Feed::new(stream(&self.region, &self.namespace), topics, indexes.collect(), path, react);
        if self.is_of_all_namespaces() { feed.across(self.namespaces()) } else { feed }
    }

    pub fn is_of_all_namespaces(&self) -> bool {
        &*self.namespace == "*"
    }

    /// Events require `read-job`, as a namespace's allocations do. For its jobs, `list-jobs` is enough.
    fn namespaces(&self) -> Namespaces {
        let [for_access, for_scope] = [self.region.clone(), self.region.clone()];
        Namespaces {
            list: namespaces(&self.region).resource().clone(),
            // Nomad ignores `access`. It makes this another watch than that of the index.
            access: Box::new(move |name| {
                let one = Self::new("allocations", &for_access, name).with("access", "true").brief();
                Resource::index(one.path(&[("per_page", "1")])).polled(ACCESS_POLL)
            }),
            scope: Box::new(move |name| stream(&for_scope, name).into()),
            lists_unreadable: self.endpoint == "jobs",
        }
    }

    /// At least the rows that may go with no event.
    fn ended(&self) -> Self {
        self.clone().brief().first_matching(match self.endpoint {
            "allocations" => r#"ClientStatus != "running""#.into(),
            "nodes" => r#"(Status == "down" or SchedulingEligibility == "ineligible")"#.into(),
            _ => r#"Status == "dead""#.into(),
        })
    }

    fn among(&self, keys: &[Key]) -> Self {
        self.clone().first_matching(one_of("ID", keys.iter().map(|key| &*key.id)))
    }

    /// The server stops at the first condition that fails, so the narrowest goes there.
    fn first_matching(mut self, expression: String) -> Self {
        self.conditions.iter_mut().take(1).for_each(|first| *first = format!("({first})"));
        self.conditions.insert(0, expression);
        self
    }

    /// Without what makes a row long.
    fn brief(self) -> Self {
        if self.endpoint == "allocations" { self.with("task_states", "false") } else { self }
    }
}

fn stream(region: &Region, namespace: &str) -> String {
    path("event/stream", region, &[("namespace", namespace), TRIM_EVENTS])
}

/// An expression that holds where `field` is one of `values`, whatever characters those have.
pub fn one_of<'a>(field: &str, values: impl Iterator<Item = &'a str>) -> String {
    let patterns: Vec<_> = values.map(literal_pattern).collect();
    format!("{field} matches `^({})$`", patterns.join("|"))
}
