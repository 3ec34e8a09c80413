//! Outages, proxies, sleeps and rebuilt clusters.

use outrider_core::nomad::{Region, api};
use outrider_core::sync::{Fault, Limits, Millis, Status};

use crate::fake::Target::*;
use crate::fake::{Cluster, Link, Window};

fn is_stale(window: &Window) -> bool {
    matches!(window.engine.status(), Status::Stale { .. })
}

fn rebuild(window: &mut Window) {
    window.network.agent.cluster = Cluster::default();
    window.network.agent.cluster.put_job(1);
}

#[test]
fn a_stopped_agent_is_reported_at_once_and_the_content_stays() {
    let mut window = Window::showing(&[Jobs]);
    window.run(20_000);
    let stopped = window.now();
    window.disconnect(Link::Down);
    window.within(15, is_stale);
    window.run(60_000);
    let fault = Fault::Unreachable("connection refused".into());
    assert_eq!(window.engine.status(), Status::Stale { since: stopped + 5, fault });
    assert_eq!(window.behind(), []);
}

#[test]
fn an_outage_keeps_its_start_when_more_requests_fail_and_the_next_has_its_own() {
    let mut window = Window::showing(&[Jobs]);
    window.observe_other(api::token(&Region::default()).resource());
    for _ in 0..2 {
        window.run(22_000);
        let stopped = window.now();
        window.statuses.clear();
        window.disconnect(Link::Down);
        window.run(30_000);
        assert!(window.engine.reports().iter().all(|report| matches!(report.status, Status::Stale { .. })));
        let fault = Fault::Unreachable("connection refused".into());
        assert_eq!(window.statuses, [Status::Current, Status::Stale { since: stopped + 5, fault }]);
        window.network.link = Link::Up;
        window.within(2_100, Window::is_live);
    }
}

#[test]
fn the_screen_is_current_within_about_two_seconds_of_the_agents_return() {
    for outage in [100, 3_000, 600_000] {
        let mut window = Window::showing(&[Jobs, Tallies, Job(1), Summary(1), JobAllocations(1), NodeAllocations]);
        window.disconnect(Link::Down);
        window.run(outage);
        window.change(|cluster| cluster.put_allocation(12, 1));
        window.network.link = Link::Up;
        window.within(2_100, Window::is_live);
    }
}

#[test]
fn retries_carry_no_index_back_off_to_two_seconds_and_start_short_in_the_next_outage() {
    let mut window = Window::showing(&[Jobs]);
    for _ in 0..2 {
        window.disconnect(Link::Down);
        let sent = window.sent_during(30_000);
        let pauses: Vec<Millis> = sent.windows(2).map(|pair| pair[1].at - pair[0].at - 10).collect();
        assert!(sent.iter().all(|sent| sent.blocking.is_none()));
        assert!(pauses[0] <= 250 && pauses[3..].iter().all(|pause| (1_000..=2_000).contains(pause)), "{pauses:?}");
        window.network.link = Link::Up;
        window.run(3_000);
    }
}

#[test]
fn the_tokens_poll_reveals_a_network_that_goes_silent_and_its_return() {
    for outage in [10_000, 100_000, 333_000] {
        let mut window = Window::showing(&[Jobs, Job(1)]);
        window.observe_other(api::token(&Region::default()).resource());
        window.run(120_000);
        window.network.link = Link::Silent;
        window.within(8_600, is_stale);
        window.run(outage);
        window.change(|cluster| cluster.put_job(2));
        window.network.link = Link::Up;
        window.within(12_500, Window::is_live);
    }
}

#[test]
fn coming_online_ends_the_backoff() {
    let mut window = Window::showing(&[Jobs]);
    window.disconnect(Link::Down);
    window.run(30_000);
    window.network.link = Link::Up;
    window.engine.resync();
    window.step();
    window.within(10, Window::is_live);
}

#[test]
fn a_proxy_that_cuts_or_drops_long_requests_shortens_the_wait_and_shows_no_outage() {
    for link in [Link::CutsAfter(10_000), Link::BreaksAfter(10_000), Link::DropsAfter(10_000)] {
        let mut window = Window::showing(&[Jobs, Job(1)]);
        window.network.link = link;
        window.run(120_000);
        let waits: Vec<_> = window.sent_during(120_000).iter().map(|sent| sent.wait()).collect();
        assert!(waits.iter().all(|wait| matches!(wait, Some(2_000..10_000))), "{waits:?}");
        window.change(|cluster| cluster.put_job(1));
        window.within(20, Window::is_live);
        assert!(!window.was_ever_stale());
    }
}

#[test]
fn behind_a_proxy_that_drops_idle_requests_a_change_shows_within_three_seconds_or_the_page_is_not_live() {
    for limit in [500, 3_000, 10_000] {
        for delay in (0..90_000).step_by(1_300) {
            let mut window = Window::showing(&[Jobs]);
            window.network.link = Link::DropsAfter(limit);
            window.run(delay);
            window.change(|cluster| cluster.put_job(1));
            window.run(3_000);
            assert!(window.behind().is_empty() || window.engine.status() != Status::Current, "{limit} {delay}");
            window.within(5_000, Window::is_live);
        }
    }
}

#[test]
fn a_proxy_that_allows_no_blocking_query_leaves_a_poll() {
    for link in [Link::CutsAfter(50), Link::BreaksAfter(50)] {
        let mut window = Window::showing(&[Jobs]);
        window.network.link = link;
        assert!(window.sent_during(60_000).len() <= 124);
        window.change(|cluster| cluster.put_job(1));
        window.within(1_100, Window::is_live);
        assert!(!window.was_ever_stale());
    }
}

#[test]
fn one_broken_connection_does_not_shorten_the_wait() {
    let mut window = Window::showing(&[Jobs, Job(1)]);
    window.run(300_000);
    window.change(|cluster| cluster.put_job(1));
    window.run(300);
    window.disconnect(Link::Up);
    window.run(60_000);
    assert_eq!(window.sent.last().unwrap().wait(), Some(25_000));
}

#[test]
fn the_wait_is_long_again_once_a_proxy_has_stopped_cutting() {
    let mut window = Window::showing(&[Jobs]);
    window.network.link = Link::CutsAfter(10_000);
    window.run(120_000);
    window.network.link = Link::Up;
    window.run(2_100_000);
    assert_eq!(window.sent.last().unwrap().wait(), Some(25_000));
}

#[test]
fn an_agent_that_falls_silent_is_stale_since_its_last_answer() {
    let mut window = Window::showing(&[Jobs]);
    window.network.link = Link::Silent;
    window.within(8_000, is_stale);
    assert_eq!(window.engine.status(), Status::Stale { since: 100, fault: Fault::Slow });
}

#[test]
fn one_slow_read_does_not_leave_a_watch_behind() {
    let mut window = Window::showing(&[]);
    window.network.lag.insert(Job(1), 4_000);
    window.observe(Job(1));
    window.run(100);
    window.network.lag.clear();
    window.run(10_000);
    window.statuses.clear();
    window.run(60_000);
    assert!(window.is_live() && window.statuses.iter().all(|it| *it == Status::Current), "{:?}", window.statuses);
}

#[test]
fn a_body_that_never_comes_is_stale_until_one_does() {
    let mut window = Window::showing(&[Jobs]);
    window.network.link = Link::Stalled;
    window.within(5_000, is_stale);
    window.statuses.clear();
    window.run(180_000);
    assert!(!window.statuses.contains(&Status::Current), "{:?}", window.statuses);
}

#[test]
fn an_overdue_poll_does_not_become_current_by_getting_a_permit() {
    let mut window = Window::showing(&[Job(1), Job(2), Summary(1), Summary(2), Allocation(10), Jobs]);
    window.set_limits(Limits::shared(0));
    window.network.link = Link::Silent;
    window.run(6_000);
    window.set_limits(Limits::shared(4));
    window.run(6_000);
    assert!(window.engine.reports().iter().all(|report| matches!(report.status, Status::Stale { .. })));
}

#[test]
fn an_agent_that_takes_long_over_every_read_is_given_longer() {
    let mut window = Window::showing(&[]);
    window.network.lag.insert(Jobs, 25_000);
    window.observe(Jobs);
    window.within(60_000, |window| window.behind().is_empty());
}

#[test]
fn after_a_sleep_everything_is_read_afresh() {
    let mut window = Window::showing(&[Jobs, Job(1)]);
    window.run(60_000);
    window.change(|cluster| cluster.put_job(1));
    window.sleep(6_000);
    assert_eq!(window.engine.status(), Status::Syncing);
    assert!(window.open().iter().all(|sent| sent.blocking.is_none()));
    window.within(10, Window::is_live);
}

#[test]
fn a_rebuilt_cluster_is_followed_from_its_lower_index() {
    let mut window = Window::showing(&[Jobs, Job(1), JobAllocations(1)]);
    window.run(60_000);
    window.disconnect(Link::Down);
    window.run(1_000);
    rebuild(&mut window);
    window.network.link = Link::Up;
    window.within(2_100, Window::is_live);
    window.run(300);
    window.change(|cluster| cluster.put_job(1));
    window.within(5, Window::is_live);
}

#[test]
fn a_watch_that_rests_through_a_rebuild_does_not_hold_at_the_old_index() {
    let mut window = Window::showing(&[Allocation(10), Jobs]);
    window.run(60_000);
    window.change(|cluster| {
        cluster.padding = 120_000;
        cluster.put_job(2);
    });
    window.run(100);
    window.disconnect(Link::Up);
    rebuild(&mut window);
    window.within(2_100, Window::is_live);
}

#[test]
fn watches_that_notice_a_rebuild_in_turn_do_not_keep_aborting_each_other() {
    let mut window =
        Window::showing(&[Jobs, Job(1), Job(2), Summary(1), Summary(2), JobAllocations(1), Allocation(10)]);
    window.run(60_000);
    window.disconnect(Link::Down);
    window.run(10_000);
    rebuild(&mut window);
    (window.network.link, window.network.agent.peak) = (Link::Up, 0);
    window.run(3_000);
    assert!(window.is_live() && window.network.agent.peak <= 5, "{}", window.network.agent.peak);
}
