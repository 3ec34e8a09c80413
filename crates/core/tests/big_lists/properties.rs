//! Whatever the cluster and the network do, a big list ends equal to the server's.

use outrider_core::sync::{Limits, Millis};
use proptest::prelude::*;

use crate::cluster::Cluster;
use crate::seeded;
use crate::window::{Streams, Target, Window};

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
    Down(bool),
    Rebuild,
    Slots(usize),
    Show(bool),
    Observe(Target),
    Release(Target),
}

/// The changes that have events.
fn announced() -> impl Strategy<Value = Act> {
    let status = prop::sample::select(&["pending", "running", "failed"]);
    prop_oneof![
        1 => (1..7_u32).prop_map(Act::PutJob),
        1 => (1..7_u32).prop_map(Act::PutNode),
        2 => (10..23_u32).prop_map(Act::Schedule),
        4 => (10..23_u32, status).prop_map(|(id, status)| Act::Report(id, status)),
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
        (10..23_u32).prop_map(Act::Collect)
    ]
}

fn fault() -> impl Strategy<Value = Act> {
    prop_oneof![
        prop::sample::select(vec![Act::CutStreams, Act::StarveStreams, Act::Rebuild]),
        prop::sample::select(vec![Streams::Work, Streams::StaySilent, Streams::AreForbidden]).prop_map(Act::Streams),
        any::<bool>().prop_map(Act::Down),
        (0..=4_usize).prop_map(Act::Slots),
        prop::bool::weighted(0.7).prop_map(Act::Show),
    ]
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
            Act::Rebuild => {
                window.cluster = Cluster::usual();
                window.cut(false);
            }
            Act::Slots(slots) => window.engine.set_limits(Limits::shared(slots)),
            Act::Show(is_visible) => window.engine.set_visible(is_visible),
            Act::Observe(target) => window.observe(target),
            Act::Release(target) => window.release(target),
        }
        window.run(pause);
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
        script in script(prop_oneof![6 => announced(), 2 => silent(), 2 => fault(), 1 => moving()]),
        latency in 0..300_u64,
        seed in any::<u64>(),
    ) {
        let mut window = Window::new(&targets, seed);
        window.latency = latency;
        play(&mut window, script);
        window.is_down = false;
        window.engine.set_visible(true);
        window.is_live_within(45_000);
    }
}
