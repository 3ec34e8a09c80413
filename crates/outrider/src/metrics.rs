//! What `/metrics` says. No label holds a path, an address or a token.

use std::time::Duration;

use axum::http::StatusCode;
use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::limiter::FairLimiter;

pub const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Label = (&'static str, &'static str);

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Answered {
    kind: &'static str,
    status: u16,
}

pub struct Metrics {
    registry: Registry,
    requests: Family<Answered, Counter>,
    answer_seconds: Histogram,
    connections: Family<[Label; 1], Gauge>,
    /// Each with its label among the connections.
    limiters: Vec<(&'static str, FairLimiter)>,
    pub polls: Counter,
    pub refusals: Counter,
}

impl Metrics {
    pub fn new(limiters: Vec<(&'static str, FairLimiter)>, failovers: Counter) -> Self {
        let requests = Family::default();
        let connections = Family::default();
        let polls = Counter::default();
        let refusals = Counter::default();
        let answer_seconds = Histogram::new(exponential_buckets(0.001, 4.0, 8));
        let mut registry = Registry::with_prefix("outrider");
        let build = Family::<[Label; 1], Gauge>::default();
        build.get_or_create(&[("version", env!("CARGO_PKG_VERSION"))]).set(1);
        registry.register("build", "The version that runs", build);
        registry.register("api_requests", "API requests that were answered, by kind and status", requests.clone());
        registry.register(
            "api_answer_seconds",
            "Time to the headers, for plain reads and writes",
            answer_seconds.clone(),
        );
        registry.register(
            "connections",
            "Connections in use: from browsers, and to the agent by kind",
            connections.clone(),
        );
        registry.register("polls", "Reads that stood in for a blocking query, for lack of a connection", polls.clone());
        registry.register(
            "refusals",
            "Requests and connections that were turned away for lack of room",
            refusals.clone(),
        );
        registry.register("failovers", "Changes from one agent to another", failovers);
        Self { registry, requests, answer_seconds, connections, limiters, polls, refusals }
    }

    /// `took` is for a plain read or a write.
    pub fn answered(&self, kind: &'static str, status: StatusCode, took: Option<Duration>) {
        self.requests.get_or_create(&Answered { kind, status: status.as_u16() }).inc();
        took.iter().for_each(|took| self.answer_seconds.observe(took.as_secs_f64()));
    }

    pub fn text(&self) -> String {
        for (kind, limiter) in &self.limiters {
            self.connections.get_or_create(&[("kind", kind)]).set(limiter.in_use() as i64);
        }
        let mut text = String::new();
        // Writing to a string doesn't fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &self.registry);
        text
    }
}
