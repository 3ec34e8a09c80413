//! How often a watch asks.

use outrider_core::nomad::Namespace;
use outrider_core::sync::{Millis, Query, Reply, Rows};

use crate::fake::Target::*;
use crate::fake::{Link, Window};

/// The requests for a job of `padding` bytes, during ten seconds of changes.
fn requests_under_churn(padding: usize) -> usize {
    let mut window = Window::showing(&[]);
    window.change(|cluster| cluster.padding = padding);
    window.observe(Job(1));
    for _ in 0..500 {
        window.change(|cluster| cluster.put_job(1));
        window.run(20);
    }
    assert!(!window.was_ever_stale());
    window.sent.len()
}

/// The requests in a minute for a list that takes `work` to parse.
fn requests_for_a_slow_list(work: Millis) -> usize {
    let mut window = Window::showing(&[]);
    let body = vec![b'0'; usize::try_from(work).unwrap() * 1_000];
    window.network.link =
        Link::Answering(Reply { status: 200, index: Some(7), next: None, error: None, is_prefetched: false, body });
    let clock = window.clock.clone();
    let query: Query<Rows<std::sync::Arc<Namespace>>> = Query::list("namespaces".into(), move |_| {
        clock.pass(work);
        Ok(Vec::new())
    });
    window.observe_other(query.resource());
    window.run(60_000);
    window.sent.len()
}

#[test]
fn the_first_change_after_a_quiet_spell_shows_at_once_though_the_list_is_long() {
    let mut window = Window::showing(&[]);
    window.change(|cluster| cluster.padding = 120_000);
    window.observe(Jobs);
    window.run(60_000);
    window.change(|cluster| cluster.put_job(1));
    window.within(5, Window::is_live);
}

#[test]
fn under_churn_a_small_answer_is_read_ten_times_a_second_and_a_big_one_less_often() {
    assert!((95..=101).contains(&requests_under_churn(0)));
    assert!((36..=42).contains(&requests_under_churn(240_000)));
}

#[test]
fn a_list_that_is_slow_to_parse_leaves_most_of_the_time_free() {
    assert!((28..=31).contains(&requests_for_a_slow_list(200)));
}

#[test]
fn a_long_parse_is_not_taken_for_a_sleep_that_calls_for_another() {
    assert_eq!(requests_for_a_slow_list(6_000), 3);
}

#[test]
fn a_list_that_other_jobs_keep_waking_slows_down_and_still_shows_its_own_change() {
    let mut window = Window::showing(&[JobAllocations(1)]);
    window.change(|cluster| cluster.put_allocation(10, 1));
    for _ in 0..1_000 {
        window.change(|cluster| cluster.put_allocation(20, 2));
        window.run(20);
    }
    assert!(window.sent.len() < 40, "{}", window.sent.len());
    window.change(|cluster| cluster.put_allocation(10, 1));
    window.within(900, Window::is_live);
}

#[test]
fn a_server_that_never_blocks_or_gives_no_index_is_asked_about_once_a_second() {
    for index in [None, Some(0), Some(7)] {
        let mut window = Window::showing(&[]);
        window.network.link = Link::Answering(Reply {
            status: 200,
            index,
            next: None,
            error: None,
            is_prefetched: false,
            body: "[]".into(),
        });
        window.observe(Jobs);
        assert!((59..=80).contains(&window.sent_during(60_000).len()), "{index:?}");
    }
}
