//! Lists the page's watches, with their state and their index.

use leptos::prelude::*;
use outrider_core::nomad::Span;
use outrider_core::sync::{Activity, Clock, Millis, Refusal, Report, Rows, Status};

use crate::live::{BrowserClock, Session};
use crate::reactive::memo;
use crate::ui::units::count;
use crate::ui::{Cell, Column, Table, Tone};

#[component]
pub fn Inspector() -> impl IntoView {
    let session = Session::get();
    let overview = session.overview();
    let watches = Signal::derive(move || Rows::from(overview.read().watches.as_slice()));
    let columns = vec![
        Column::new("Watch", |watch: &Report| Cell::code(readable(&watch.path)) + problem(watch)).wrapping(),
        Column::new("State", state).width(150),
        Column::new("Index", |watch: &Report| watch.index.map(Cell::text).unwrap_or_default()).number(80),
    ];
    let summary = memo(move |_| {
        let overview = overview.read();
        let sharing = match overview.other_windows {
            None => "over HTTP/2".into(),
            Some(0) => "over HTTP/1.1".into(),
            Some(others) => format!("beside {}", count(others, "other window")),
        };
        let readers = match overview.readers {
            (0, _) => String::new(),
            (all, streams) => format!(" · {} of logs, files or usage, {streams} streaming", count(all, "reader")),
        };
        let permits = count(overview.permits + overview.readers.1, "connection");
        format!("May keep {permits} open {sharing} · {}{readers}", count(overview.records, "record"))
    });
    view! {
        <Table label="Watches" rows=watches key=|watch| watch.path.clone() columns />
        <footer>
            <span class="muted">{summary}</span>
            <button on:click=move |_| session.resync()>"Read again"</button>
        </footer>
    }
}

fn readable(path: &str) -> String {
    const LONGEST: usize = 140;
    let path = js_sys::decode_uri_component(path).map_or_else(|_| path.into(), String::from);
    path.chars().take(LONGEST).chain((path.chars().count() > LONGEST).then_some('…')).collect()
}

fn state(watch: &Report) -> Cell {
    // In tenths of a second, or whole ones, so that the figure can be read while it changes.
    let span = |millis: Millis| {
        let step = if millis < 1_000 { 100 } else { 1_000 };
        Span(i64::try_from(millis / step * step).unwrap_or(0).saturating_mul(1_000_000))
    };
    let (tone, word, detail) = match (watch.activity, &watch.status) {
        (_, Status::Refused(_)) => (Tone::Quiet, "refused", None),
        (Activity::Retrying, _) => (Tone::Warning, "retrying", None),
        (_, Status::Stale { .. }) => (Tone::Warning, "overdue", None),
        (_, Status::Behind { since }) => {
            (Tone::Warning, "behind", Some(span(BrowserClock.now().saturating_sub(*since))))
        }
        (Activity::Blocking(wait), _) => (Tone::Good, "blocking", Some(span(wait))),
        (Activity::Streaming, _) => (Tone::Good, "streaming", None),
        (Activity::Polling(every), _) => (Tone::Good, "polling", Some(span(every))),
        (Activity::Waiting(pause), _) => (Tone::Good, "waiting", Some(span(pause))),
        (Activity::Reading, _) => (Tone::Busy, "reading", None),
        (Activity::Paused, _) => (Tone::Quiet, "paused", None),
    };
    Cell::badge(&(tone, word)) + detail.map(Cell::muted).unwrap_or_default()
}

fn problem(watch: &Report) -> Cell {
    match &watch.status {
        Status::Stale { fault, .. } => Cell::trouble(fault),
        Status::Refused(Refusal::Forbidden(message) | Refusal::Invalid(message)) => Cell::muted(message),
        _ => Cell::default(),
    }
}
