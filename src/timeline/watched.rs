//! A timeline that is fed from watches, and its table.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::health::Unavailable;
use outrider_core::nomad::{Allocation, Deployment, Node, NodeKey, Region, Time, api};
use outrider_core::requests::read;
use outrider_core::requests::read::Refresh;
use outrider_core::say;
use outrider_core::sentence::Sentence;
use outrider_core::sync::{List, Remainder, Rows};
use outrider_core::text::Search;
use outrider_core::timeline::{Entry, EntryBuilder, Kind, TimelineEntries};

use crate::live::{Watched, read_each, watch};
use crate::reactive::{Show, memo};
use crate::ui::{Binding, Cell, Choice, Column, Facet, Filters, Live, Say, Table, Tone};

type Row = Arc<Entry>;

/// The most clients whose events are read, those that changed last. Each takes a request.
const MOST_CLIENTS: usize = 30;
/// The allocations that are taken in while a long list of them loads.
const FIRST_SHOWN: usize = 60;

#[derive(Clone, Copy)]
pub struct Timeline {
    pub builder: EntryBuilder,
    timeline: RwSignal<TimelineEntries>,
    /// What could not be read, by what it is.
    gaps: RwSignal<Vec<(&'static str, Sentence)>>,
}

impl Timeline {
    pub fn new(builder: EntryBuilder) -> Self {
        Self { builder, timeline: RwSignal::default(), gaps: RwSignal::default() }
    }

    /// Takes in whatever the reactive `entries` gives.
    pub fn add(self, entries: impl Fn() -> Vec<Entry> + 'static) {
        Effect::new(move || {
            let entries = entries();
            self.timeline.maybe_update(|timeline| timeline.add(entries));
        });
    }

    pub fn add_allocations(self, allocations: Watched<List<Arc<Allocation>>>) {
        Effect::new(move || {
            let all = allocations.so_far().unwrap_or_default();
            self.timeline.maybe_update(|timeline| match allocations.remainder() {
                // Until the list has come, the last to change in it are not known. Its first are the newest.
                Some(Remainder::Loading) => {
                    timeline.add(all.iter().take(FIRST_SHOWN).flat_map(|it| self.builder.allocation(it)))
                }
                _ => timeline.add_allocations(self.builder, &all),
            });
        });
    }

    /// The reactive `cut_at` gives the time at which a source is cut off, if it is. The first counts, since what comes
    /// later is kept.
    pub fn add_cut(self, cut_at: impl Fn() -> Option<Time> + Send + Sync + 'static) {
        let first = memo(move |first: Option<&Option<Time>>| first.copied().flatten().or_else(&cut_at));
        Effect::new(move || first.get().into_iter().for_each(|time| self.timeline.write().leave_out_before(time)));
    }

    /// A list of `most` deployments has been cut off there.
    pub fn add_deployments(self, deployments: Watched<Rows<Arc<Deployment>>>, most: usize) {
        self.add(move || {
            deployments.get().unwrap_or_default().iter().flat_map(|it| self.builder.deployment(it)).collect()
        });
        self.add_cut(move || deployments.get().filter(|all| all.len() >= most)?.iter().map(|it| it.create_time).min());
    }

    /// `since` gives the time from which a client's events matter, if they do. It is reactive. It returns the panel that
    /// says so if the clients can't be read.
    pub fn add_clients(
        self,
        region: &Region,
        since: impl Fn(&NodeKey) -> Option<Time> + Copy + Send + Sync + 'static,
    ) -> AnyView {
        let nodes = watch(api::nodes(region, ""));
        let wanted = move || {
            let mut all: Vec<Arc<Node>> = nodes.whole().unwrap_or_default().to_vec();
            all.retain(|node| since(&node.node_key()).is_some());
            all.sort_by_key(|node| std::cmp::Reverse(node.modify_index));
            let more = (all.len() > MOST_CLIENTS)
                .then(|| say![format!("It covers the {MOST_CLIENTS} clients that changed last.")]);
            (
                all.iter()
                    .take(MOST_CLIENTS)
                    .map(|node| (node.node_key(), Refresh { index: node.modify_index, after: None }))
                    .collect::<Vec<_>>(),
                more,
            )
        };
        let wanted = memo(move |_| wanted());
        let read = read_each(move || wanted.get().0, async |api, key| read::node(api, key).await);
        self.add(move || {
            let told = |node: &api::FullNode| since(&node.node_key()).map(|time| self.builder.node(node, time));
            read.read().values().flatten().flatten().filter_map(told).flatten().collect()
        });
        self.note("clients", move || {
            let failure = read.read().values().find_map(|it| it.as_ref().err().map(Unavailable::from));
            failure.map(|unavailable| unavailable.sentence("a client's events", "node:read")).or_else(|| wanted.get().1)
        });
        view! {
            <Live
                of=nodes
                what="the clients, whose changes are left out"
                needs="node:read"
                is_aside=true
                children=|_| ()
            />
        }
        .into_any()
    }

    /// Says under the table's heading what the reactive `words` give.
    pub fn note(self, about: &'static str, words: impl Fn() -> Option<Sentence> + Send + Sync + 'static) {
        let words = memo(move |_| words());
        Effect::new(move || {
            let words = words.get();
            let mut gaps = self.gaps.write();
            gaps.retain(|(other, _)| *other != about);
            gaps.extend(words.map(|words| (about, words)));
        });
    }

    /// `is_loading` while a source has yet to answer.
    pub fn view(self, is_loading: Signal<bool>) -> AnyView {
        let rows: Signal<Rows<Row>> = Signal::from(memo(move |_| self.timeline.read().newest_first()));
        let reach = Signal::derive(move || {
            let oldest = rows.read().last().map(|entry| say!["It goes back to ", entry.time, ". "]);
            let part = self
                .timeline
                .read()
                .whole_since()
                .map(|time| say!["Of what happened before ", time, " it has only a part. "]);
            let limits = "Nomad keeps about ten events of a task or a client and six versions of a job, and garbage-collects what has ended.";
            self.gaps
                .get()
                .into_iter()
                .fold(say![oldest, part, limits], |all, (_, unavailable)| say![all, " ", unavailable])
        });
        let finds = |entry: &Row, search: &Search| search.matches(&[&entry.sentence.plain(|_| String::new())]);
        let facets = vec![
            Facet::new("Kind", Binding::list("kind"), |entry: &Row| vec![Choice::word(entry.kind.word())])
                .offering(Kind::WORDS),
            Facet::new("Outcome", Binding::list("outcome"), |entry: &Row| {
                vec![Choice::word(if entry.is_trouble { "trouble" } else { "routine" })]
            })
            .offering(&["trouble", "routine"]),
        ];
        let filters = Filters::new("event", finds, facets);
        let shown = filters.apply(rows);
        let kind =
            |entry: &Row| Cell::badge(&(if entry.is_trouble { Tone::Bad } else { Tone::Quiet }, entry.kind.word()));
        let columns = move || {
            vec![
                Column::new("Time", |entry: &Row| Cell::time(entry.time)).width(84),
                Column::new("Kind", kind).width(124).roomy(),
                Column::new("What happened", |entry: &Row| Cell::sentence(entry.sentence.clone())).wrapping(),
            ]
        };
        let empty = filters.empty(
            move || rows.read().is_empty(),
            "No events",
            "Nomad's records hold none. What happens from now on shows here.",
        );
        view! {
            {filters.toolbar(rows, shown)}
            <p class="muted">
                <Say sentence=reach />
            </p>
            <Show
                when=move || !(is_loading.get() && rows.read().is_empty())
                fallback=|| {
                    view! {
                        <p class="loading" aria-busy="true">
                            "Loading…"
                        </p>
                    }
                }
            >
                <Table
                    label="Timeline"
                    rows=shown
                    key=|entry| entry.key.clone()
                    columns=columns()
                    empty=empty.clone()
                />
            </Show>
        }
        .into_any()
    }
}
