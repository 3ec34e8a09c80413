use leptos::prelude::*;
use outrider_core::nomad::{Agent, Check, CheckFilter, Service};
use outrider_core::text::Text;

use crate::live::watch;
use crate::reactive::memo;
use crate::ui::{Cell, Tone};

pub const CHECK_EVERY: std::time::Duration = std::time::Duration::from_secs(2);

/// The address of Consul's UI, if the agent has one and the token may ask.
pub fn consul_url() -> Memo<String> {
    let agent = watch(Agent::own());
    memo(move |_| agent.get().and_then(|agent| agent.consul_url().map(str::to_owned)).unwrap_or_default())
}

pub fn provider(service: &Service, consul_url: Memo<String>) -> Cell {
    if service.is_nomads() { Cell::text("Nomad") } else { Cell::outside(&consul_url.read(), "Consul") }
}

pub fn tags(tags: &[Text]) -> Cell {
    tags.iter().map(|tag| Cell::tag(Tone::Quiet, tag)).collect()
}

pub fn result(check: &Check) -> (Tone, &str) {
    match &*check.status {
        "success" => (Tone::Good, "passing"),
        "failure" => (Tone::Bad, "failing"),
        "pending" => (Tone::Busy, "pending"),
        other => (Tone::Strange, other),
    }
}

/// The worst result among the checks that `filter` picks, and how many have it.
pub fn health(checks: &[Check], filter: &CheckFilter) -> Cell {
    let own: Vec<_> = checks.iter().filter(|check| filter.admits(check)).map(result).collect();
    let rank =
        |(tone, _): &&(Tone, &str)| [Tone::Bad, Tone::Strange, Tone::Busy, Tone::Good].iter().position(|it| it == tone);
    own.iter().min_by_key(rank).map_or(Cell::muted("no checks"), |worst| {
        Cell::badge(worst) + Cell::muted(format!("{} of {}", own.iter().filter(|it| *it == worst).count(), own.len()))
    })
}
