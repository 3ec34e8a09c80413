//! What holds whatever the person, the cluster and the network do. [`Window`] adds its rules about connections.

use std::collections::BTreeMap;

use outrider_core::sync::{Content, Limits, Millis, Status};
use proptest::prelude::*;

use crate::fake::{Cluster, Contents, Link, Target, Window, text};
use crate::seeded;

/// The longest that a lost request is waited for, and a little more.
const RECOVERY: Millis = 65_000;

#[derive(Clone, Debug)]
enum Act {
    Observe(Target),
    /// One of the watched targets.
    Release(usize),
    Show(bool),
    Limit(Limits),
    Resync,
    PutJob(u32),
    PurgeJob(u32),
    PutAllocation(u32),
    CollectAllocation(u32),
    Latency(Millis),
    Link(Link),
    Restart,
    Sleep(Millis),
    Rebuild,
}

/// Each act, and the time that passes after it.
type Script = Vec<(Act, Millis)>;

fn job() -> impl Strategy<Value = u32> {
    1..=2_u32
}

fn allocation() -> impl Strategy<Value = u32> {
    prop::sample::select(&[10, 11, 20])
}

fn target() -> impl Strategy<Value = Target> {
    prop_oneof![
        prop::sample::select(&[Target::Jobs, Target::Tallies, Target::NodeAllocations]),
        job().prop_map(Target::Job),
        job().prop_map(Target::Summary),
        job().prop_map(Target::JobAllocations),
        allocation().prop_map(Target::Allocation),
    ]
}

fn person() -> impl Strategy<Value = Act> {
    let limits = prop_oneof![5 => (0..=4_usize).prop_map(Limits::shared), 1 => Just(Limits::MULTIPLEXED)];
    prop_oneof![
        6 => target().prop_map(Act::Observe),
        4 => (0..12_usize).prop_map(Act::Release),
        1 => prop::bool::weighted(0.7).prop_map(Act::Show),
        2 => limits.prop_map(Act::Limit),
        1 => Just(Act::Resync),
    ]
}

fn cluster() -> impl Strategy<Value = Act> {
    prop_oneof![
        job().prop_map(Act::PutJob),
        job().prop_map(Act::PurgeJob),
        allocation().prop_map(Act::PutAllocation),
        allocation().prop_map(Act::CollectAllocation),
    ]
}

fn fault() -> impl Strategy<Value = Act> {
    let links = vec![
        Link::Up,
        Link::Flaky,
        Link::Down,
        Link::Silent,
        Link::Stalled,
        Link::CutsAfter(1_500),
        Link::DropsAfter(1_500),
        Link::Answering(text(403, "Permission denied")),
        Link::Answering(text(200, "<html>Sign in</html>")),
    ];
    prop_oneof![
        2 => prop::sample::select(links).prop_map(Act::Link),
        1 => prop::sample::select(vec![Act::Link(Link::Up), Act::Link(Link::Flaky), Act::Restart]),
        1 => (5..2_000_u64).prop_map(Act::Latency),
        1 => (100..60_000_u64).prop_map(Act::Sleep),
    ]
}

fn script(act: impl Strategy<Value = Act>) -> impl Strategy<Value = Script> {
    prop::collection::vec((act, prop_oneof![4 => 0..30_u64, 4 => 0..400_u64, 1 => 0..4_000_u64]), 0..80)
}

fn window() -> impl Strategy<Value = (Vec<Target>, bool)> {
    (prop::collection::vec(target(), 0..10), prop::bool::weighted(0.1))
}

fn open((targets, is_big): (Vec<Target>, bool), latency: Millis) -> Window {
    let mut window = Window::showing(&[]);
    window.network.latency = 1..=latency;
    window.change(|cluster| cluster.padding = if is_big { 17_000 } else { 0 });
    targets.into_iter().for_each(|target| window.observe(target));
    window
}

fn play(window: &mut Window, script: Script) {
    for (act, pause) in script {
        match act {
            Act::Observe(target) => window.observe(target),
            Act::Release(nth) => window.targets().into_iter().cycle().skip(nth).take(1).for_each(|t| window.release(t)),
            Act::Show(visible) => window.set_visible(visible),
            Act::Limit(limits) => window.set_limits(limits),
            Act::Resync => {
                window.engine.resync();
                window.step();
            }
            Act::PutJob(id) => window.change(|cluster| cluster.put_job(id)),
            Act::PurgeJob(id) => window.change(|cluster| cluster.purge_job(id)),
            Act::PutAllocation(id) => window.change(|cluster| cluster.put_allocation(id, id / 10)),
            Act::CollectAllocation(id) => window.change(|cluster| cluster.collect_allocation(id)),
            Act::Latency(most) => window.network.latency = 1..=most,
            Act::Link(link) => window.network.link = link,
            Act::Restart => window.disconnect(Link::Down),
            Act::Sleep(time) => window.sleep(time),
            Act::Rebuild => {
                window.disconnect(Link::Up);
                window.network.agent.cluster = Cluster::default();
            }
        }
        window.run(pause);
    }
}

fn heal(window: &mut Window) {
    (window.network.link, window.network.latency) = (Link::Up, 1..=20);
    window.set_visible(true);
}

/// No panel showed a record older than it had before, lost one that existed, or got one back that was seen to go.
fn check_history(window: &Window) {
    let listed = |rows: &Contents| match rows {
        Content::Found(rows) => rows.iter().copied().collect(),
        _ => BTreeMap::new(),
    };
    let mut buried = BTreeMap::new();
    for redraw @ (target, before, after) in &window.redraws {
        let (old, new, kind) = (listed(before), listed(after), target.shows_jobs());
        for (id, index) in &new {
            assert!(old.get(id) <= Some(index), "{id} went back in time: {redraw:?}");
            assert!(buried.get(&(kind, *id)) < Some(index), "{id} came back: {redraw:?}");
        }
        for (id, index) in old.into_iter().filter(|(id, _)| *after != Content::Unknown && !new.contains_key(id)) {
            let mut deletions = window.network.agent.cluster.deletions.iter();
            let deletion = deletions.find(|deletion| (deletion.0, deletion.1) == (kind, id) && deletion.2 > index);
            let (.., at) = deletion.unwrap_or_else(|| panic!("{id} vanished, though it exists: {redraw:?}"));
            // A job can leave the tallies and still exist, so they prove nothing to the other panels.
            if *target != Target::Tallies {
                buried.entry((kind, id)).and_modify(|latest: &mut u64| *latest = *at.max(latest)).or_insert(*at);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn once_faults_stop_the_screen_equals_the_cluster_and_stays_so(
        start in window(),
        script in script(prop_oneof![
            8 => person(), 10 => cluster(), 5 => fault(), 1 => Just(Act::Rebuild),
        ]),
    ) {
        let mut window = open(start, 200);
        play(&mut window, script);
        heal(&mut window);
        window.within(RECOVERY, |window| window.is_live());
        for job in [1, 2] {
            window.change(|cluster| cluster.put_job(job));
            window.change(|cluster| cluster.put_allocation(job * 10, job));
        }
        window.within(RECOVERY, |window| window.is_live());

        let seconds = window.now() / 1_000 + 1;
        prop_assert!(window.sent.len() as u64 <= 200 + 60 * seconds, "{} requests in {seconds} s", window.sent.len());
        prop_assert!(window.network.agent.peak <= 48);
    }

    #[test]
    fn with_no_faults_the_screen_is_right_within_seconds_and_never_stale(
        start in window(),
        script in script(prop_oneof![1 => person(), 2 => cluster()]),
    ) {
        let mut window = open(start, 60);
        play(&mut window, script);
        window.set_visible(true);
        window.run(4_000);
        // The tallies sleep through a purge between two requests, and the job list makes up for that.
        prop_assert!(window.behind().iter().all(|target| *target == Target::Tallies), "{:?}", window.behind());
        prop_assert!(!window.was_ever_stale());
    }

    #[test]
    fn the_store_keeps_nothing_once_no_watch_and_no_cached_page_holds_it(
        start in window(),
        script in script(prop_oneof![4 => person(), 6 => cluster(), 1 => fault()]),
    ) {
        let mut window = open(start, 200);
        play(&mut window, script);
        while let Some(target) = window.targets().pop() {
            window.release(target);
        }
        prop_assert!(window.open().is_empty());
        for unknown in 100..148 {
            window.observe(Target::Job(unknown));
            window.release(Target::Job(unknown));
        }
        prop_assert_eq!(window.engine.records(), 0);
    }

    #[test]
    fn no_navigation_comes_near_the_agents_limit_of_connections(
        start in window(),
        stay in 0..30_000_u64,
        script in prop::collection::vec((person(), 0..250_u64), 0..200),
    ) {
        let mut window = open(start, 5);
        window.run(stay);
        play(&mut window, script);
        prop_assert!(window.network.agent.peak <= 36, "{} connections", window.network.agent.peak);
    }

    #[test]
    fn a_long_outage_is_never_called_current(
        start in window(),
        stay in 0..30_000_u64,
        outage in prop::sample::select(vec![Link::Down, Link::Silent, Link::Stalled, Link::Answering(text(502, ""))]),
        script in prop::collection::vec((person(), 0..3_000_u64), 0..30),
    ) {
        let mut window = open(start, 20);
        window.run(stay);
        window.network.link = outage;
        // A blocking query that is lost looks like one that waits, until its wait is over.
        window.run(34_000);
        for act in script {
            play(&mut window, vec![act]);
            let reports = window.engine.reports();
            prop_assert!(reports.iter().all(|report| report.status != Status::Current), "{reports:#?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_record_goes_back_in_time_and_no_deleted_one_returns(
        targets in prop::collection::vec((target(), prop_oneof![Just(0), 0..900_u64]), 4..14),
        script in prop::collection::vec((prop_oneof![4 => person(), 20 => cluster(), 1 => fault()], 0..150_u64), 80),
    ) {
        let mut window = open((targets.iter().map(|(target, _)| *target).collect(), false), 100);
        window.network.lag.extend(targets);
        play(&mut window, script);
        check_history(&window);
    }
}
