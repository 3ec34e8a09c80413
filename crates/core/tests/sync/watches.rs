//! The loop of blocking queries, and who owns it.

use outrider_core::nomad::{Region, api};
use outrider_core::sync::{Activity, Content, Status};

use crate::fake::Target::*;
use crate::fake::Window;

#[test]
fn a_watch_reads_and_then_holds_at_the_index_of_the_answer() {
    let window = Window::showing(&[Job(1)]);
    let paths: Vec<_> = window.sent.iter().map(|sent| &*sent.path).collect();
    assert_eq!(paths, ["job/1?namespace=default", "job/1?namespace=default&index=101&wait=1000ms"]);
    assert_eq!(window.statuses, [Status::Syncing, Status::Current]);
    let report = &window.engine.reports()[0];
    assert_eq!((report.index, report.activity), (Some(101), Activity::Blocking(1_000)));
}

#[test]
fn an_empty_table_blocks_at_index_one_since_zero_never_blocks() {
    let mut window = Window::new(1);
    window.observe(Jobs);
    let blocking: Vec<_> = window.sent_during(900).iter().map(|sent| sent.blocking).collect();
    assert_eq!(blocking, [Some((1, 1_000))]);
}

#[test]
fn identical_watches_share_a_loop_that_ends_with_the_last_of_them() {
    let mut window = Window::showing(&[Jobs, Jobs]);
    assert_eq!((window.sent.len(), window.engine.reports()[0].observers), (2, 2));
    window.release(Jobs);
    assert_eq!(window.open().len(), 1);
    window.release(Jobs);
    assert!(window.open().is_empty() && window.sent_during(60_000).is_empty());
}

#[test]
fn the_page_that_is_left_does_not_abort_the_request_of_the_page_that_is_entered() {
    let mut window = Window::showing(&[Job(1)]);
    let blocking = window.open()[0].id;
    window.observe(Job(1));
    window.release(Job(1));
    assert_eq!(window.open()[0].id, blocking);
    window.change(|cluster| cluster.put_job(1));
    window.within(5, Window::is_live);
}

#[test]
fn the_late_answer_to_an_aborted_request_is_not_taken_for_the_next_one_to_its_url() {
    let mut window = Window::showing(&[]);
    window.network.lag.insert(Job(1), 500);
    window.observe(Job(1));
    window.run(100);
    window.release(Job(1));
    window.observe(Job(1));
    window.run(450);
    assert_eq!((window.shown(Job(1)), window.open().len()), (Content::Unknown, 1));
    window.within(100, Window::is_live);
    assert!(!window.was_ever_stale());
}

#[test]
fn a_record_is_gone_when_it_is_purged_and_back_when_it_is_registered_again() {
    let mut window = Window::showing(&[Job(1)]);
    window.change(|cluster| cluster.purge_job(1));
    window.run(300);
    assert_eq!((window.shown(Job(1)), window.engine.status()), (Content::Missing, Status::Current));
    window.change(|cluster| cluster.put_job(1));
    window.within(5, Window::is_live);
}

#[test]
fn a_deletion_that_is_answered_with_the_old_body_is_noticed_at_once() {
    for target in [Allocation(20), JobAllocations(2)] {
        let mut window = Window::showing(&[target]);
        window.run(30_000);
        window.change(|cluster| cluster.collect_allocation(20));
        window.run(5);
        assert_eq!(window.behind(), [target], "the agent echoes");
        window.within(20, Window::is_live);
    }
}

#[test]
fn a_deletion_that_wakes_nothing_is_noticed_within_seconds() {
    let mut window = Window::showing(&[NodeAllocations]);
    window.run(60_000);
    for id in [20, 10, 11] {
        window.change(|cluster| cluster.collect_allocation(id));
        window.within(3_300, Window::is_live);
    }
    window.run(50);
    window.change(|cluster| cluster.put_allocation(12, 1));
    window.within(5, Window::is_live);
}

#[test]
fn an_endpoint_that_never_blocks_is_read_at_its_own_interval() {
    let mut window = Window::showing(&[]);
    window.observe_other(api::token(&Region::default()).resource());
    let sent: Vec<_> = window.sent_during(16_000).iter().map(|sent| (sent.at, sent.blocking)).collect();
    assert_eq!(sent, [(5_200, None), (10_200, None), (15_200, None)]);
    assert!(!window.was_ever_stale());
}

#[test]
fn an_endpoint_that_an_old_agent_lacks_is_missing_until_it_is_upgraded() {
    let mut window = Window::showing(&[]);
    window.change(|cluster| cluster.is_old = true);
    window.observe(Tallies);
    assert!(window.sent_during(50_000).is_empty());
    assert_eq!((window.shown(Tallies), window.engine.status()), (Content::Missing, Status::Current));
    window.change(|cluster| cluster.is_old = false);
    window.within(11_000, Window::is_live);
}
