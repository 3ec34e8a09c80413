//! Whatever the cluster and the network do, a big list ends equal to the server's, and is not called live before.

use std::collections::BTreeSet;

use outrider_core::sync::{Limits, Millis, Status};
use proptest::prelude::*;

use crate::seeded;
use crate::target::{Contents, Target};
use crate::window::{Streams, Window};

#[derive(Clone, Debug)]
enum Act {
    PutJob(u32),
    PutNode(u32),
    Schedule(u32),
    Report(u32, &'static str),
    PurgeJob(u32),
    PurgeNode(u32),
    Collect(u32),
    CutStreams,
    StarveStreams,
    Streams(Streams),
    DelayStreams(Millis),
    ThrottleStreams(usize),
    Down(bool),
    Rebuild,
    Permits(usize),
    Show(bool),
    Observe(Target),
    Release(Target),
}

fn allocation() -> impl Strategy<Value = u32> {
    prop_oneof![3 => 10..23_u32, 1 => 60..63_u32]
}

/// The changes that have events.
fn announced() -> impl Strategy<Value = Act> {
    let status = prop::sample::select(&["pending", "running", "failed"]);
    prop_oneof![
        1 => (1..7_u32).prop_map(Act::PutJob),
        1 => (1..7_u32).prop_map(Act::PutNode),
        2 => allocation().prop_map(Act::Schedule),
        4 => (allocation(), status).prop_map(|(id, status)| Act::Report(id, status)),
    ]
}

/// Lists come and go, and so begin to share a stream at any byte of it.
fn moving() -> impl Strategy<Value = Act> {
    let target = || prop::sample::select(&Target::ALL);
    prop_oneof![target().prop_map(Act::Observe), target().prop_map(Act::Release)]
}

fn silent() -> impl Strategy<Value = Act> {
    prop_oneof![
        (1..7_u32).prop_map(Act::PurgeJob),
        (1..7_u32).prop_map(Act::PurgeNode),
        allocation().prop_map(Act::Collect)
    ]
}

fn fault() -> impl Strategy<Value = Act> {
    prop_oneof![
        prop::sample::select(vec![Act::CutStreams, Act::StarveStreams, Act::Rebuild]),
        prop::sample::select(vec![Streams::Work, Streams::StaySilent, Streams::AreForbidden]).prop_map(Act::Streams),
        any::<bool>().prop_map(Act::Down),
        (0..=4_usize).prop_map(Act::Permits),
        prop::bool::weighted(0.7).prop_map(Act::Show),
    ]
}

fn lag() -> impl Strategy<Value = Act> {
    prop_oneof![
        prop::sample::select(vec![0, 0, 700, 2_000, 12_000]).prop_map(Act::DelayStreams),
        prop::sample::select(vec![usize::MAX, usize::MAX, 100, 1_000]).prop_map(Act::ThrottleStreams),
        Just(Act::StarveStreams),
    ]
}

/// Garbage collection takes failed allocations, and the clients that are down.
fn collection() -> impl Strategy<Value = Act> {
    prop_oneof![4 => allocation().prop_map(Act::Collect), 1 => (1..4_u32).prop_map(|id| Act::PurgeNode(2 * id))]
}

fn script(act: impl Strategy<Value = Act>) -> impl Strategy<Value = Vec<(Act, Millis)>> {
    prop::collection::vec((act, prop_oneof![8 => 0..60_u64, 4 => 0..400_u64, 1 => 0..4_000_u64]), 0..60)
}

fn play(window: &mut Window, script: Vec<(Act, Millis)>) {
    for (act, pause) in script {
        match act {
            Act::PutJob(id) => window.cluster.put_job(id),
            Act::PutNode(id) => window.cluster.put_node(id),
            Act::Schedule(id) => window.cluster.schedule(id),
            Act::Report(id, status) => window.cluster.report(id, status),
            Act::PurgeJob(id) => window.cluster.purge_job(id),
            Act::PurgeNode(id) => window.cluster.purge_node(id),
            Act::Collect(id) => window.cluster.collect(id),
            Act::CutStreams => window.cut(true),
            Act::StarveStreams => window.starve_streams(),
            Act::Streams(streams) => window.streams = streams,
            Act::Down(is_down) => {
                window.is_down = is_down;
                window.cut(false);
            }
            Act::DelayStreams(delay) => window.stream_delay = delay,
            Act::ThrottleStreams(rate) => window.stream_rate = rate,
            Act::Rebuild => window.rebuild(),
            Act::Permits(permits) => window.engine.set_limits(Limits::shared(permits)),
            Act::Show(is_visible) => window.engine.set_visible(is_visible),
            Act::Observe(target) => window.observe(target),
            Act::Release(target) => window.release(target),
        }
        window.run(pause);
    }
}

fn heal(window: &mut Window) {
    window.is_down = false;
    (window.stream_delay, window.stream_rate) = (0, usize::MAX);
    window.engine.set_visible(true);
}

/// What every list ought to have shown, each from its time until the next one's.
#[derive(Default)]
struct History {
    truths: Vec<(Millis, [Contents; 6])>,
}

impl History {
    /// Lets `time` pass. Under "Live", each row must be as it was at some moment in the last 3 s, or 10 s if it was collected.
    fn watch(&mut self, window: &mut Window, time: Millis) {
        self.truths.push((window.now(), Target::ALL.map(|target| target.truth(&window.cluster))));
        for _ in 0..time / 100 {
            window.run(100);
            if window.engine.status() == Status::Current {
                window.targets().iter().for_each(|target| self.check(window, *target));
            }
        }
    }

    fn check(&self, window: &Window, target: Target) {
        let (shown, is_whole) = target.shown(&window.engine).expect("a live list is there");
        assert!(is_whole, "{target:?} is live, and partial");
        let since = |age: Millis| {
            let first = self.truths.iter().rposition(|(time, _)| time + age <= window.now()).unwrap_or(0);
            self.truths[first..].iter().map(|(_, all)| &all[target as usize])
        };
        let ids: BTreeSet<_> = since(3_000).flat_map(Contents::keys).chain(shown.keys()).collect();
        for id in ids {
            let collected = &window.cluster.collected;
            let age = match target {
                // A job's counts lose a collected allocation only at the routine read.
                Target::Tallies if collected.iter().any(|(table, it)| (*table, it / 10) == ("allocations", *id)) => {
                    15_000
                }
                Target::Nodes if collected.contains(&("nodes", *id)) => 10_000,
                Target::Allocations | Target::AllAllocations if collected.contains(&("allocations", *id)) => 10_000,
                _ => 3_000,
            };
            assert!(
                since(age).any(|truth| truth.get(id) == shown.get(id)),
                "at {} {target:?} shows {:?} for {id}: {:#?}",
                window.now(),
                shown.get(id),
                window.engine.reports(),
            );
        }
    }
}

/// It has less time than the first routine pass, so the events alone must do it.
fn keeps_up_by_events(mut window: Window, latency: Millis, changes: Vec<(Act, Millis)>) -> Result<(), TestCaseError> {
    window.latency = latency;
    play(&mut window, changes);
    window.run(3_000);
    prop_assert!(window.behind().is_empty(), "{:#?}", window.behind());
    prop_assert!(!window.was_stale);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn events_and_pages_in_any_order_leave_the_list_right(
        targets in prop::sample::subsequence(&Target::ALL, 1..=4),
        changes in prop::collection::vec((announced(), 0..100_u64), 0..60),
        latency in 0..150_u64,
        seed in any::<u64>(),
    ) {
        keeps_up_by_events(Window::new(&targets, seed), latency, changes)?;
    }

    #[test]
    fn a_list_that_joins_a_stream_misses_no_event(
        changes in prop::collection::vec((prop_oneof![5 => announced(), 1 => moving()], 0..100_u64), 0..60),
        latency in 0..150_u64,
        seed in any::<u64>(),
    ) {
        let mut window = Window::new(&[Target::Tallies], seed);
        window.is_live_within(3_000);
        keeps_up_by_events(window, latency, changes)?;
    }

    #[test]
    fn after_churn_collections_purges_cut_streams_and_restarts_the_list_is_right(
        targets in prop::sample::subsequence(&Target::ALL, 1..=5),
        script in script(prop_oneof![6 => announced(), 2 => silent(), 2 => fault(), 1 => lag(), 1 => moving()]),
        latency in 0..300_u64,
        seed in any::<u64>(),
    ) {
        let mut window = Window::new(&targets, seed);
        window.latency = latency;
        play(&mut window, script);
        heal(&mut window);
        window.is_live_within(45_000);
    }

    #[test]
    fn whenever_the_header_says_live_the_page_equals_the_api_as_of_three_seconds_ago(
        targets in prop::sample::subsequence(&Target::ALL, 1..=4),
        script in script(prop_oneof![
            12 => announced(), 4 => collection(), 3 => lag(), 1 => fault(), 1 => moving(), 1 => (1..7_u32).prop_map(Act::PurgeJob),
        ]),
        (is_token_narrow, sees_other) in any::<(bool, bool)>(),
        latency in 0..200_u64,
        seed in any::<u64>(),
    ) {
        let (mut window, mut history) = (Window::new(&targets, seed), History::default());
        (window.cluster.is_token_narrow, window.cluster.sees_other) = (is_token_narrow, sees_other);
        window.latency = latency;
        history.watch(&mut window, 4_000);
        for (act, pause) in script.into_iter().filter(|(act, _)| !matches!(act, Act::Rebuild)) {
            play(&mut window, vec![(act, 0)]);
            history.watch(&mut window, pause * 2);
        }
        history.watch(&mut window, 12_000);
        heal(&mut window);
        window.is_live_within(45_000);
    }
}
