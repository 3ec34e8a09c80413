//! What a big list asks for, and how soon it is right.

use outrider_core::nomad::{Region, api};
use outrider_core::sync::{Activity, Content, Limits, List, Query, Remainder, Status};

use crate::target::Target::{self, *};
use crate::window::{Streams, Window};

/// How many rows it has, and why it has no more.
fn length<P>(window: &Window, query: &Query<List<P>>) -> (usize, Option<Remainder>) {
    let Content::Found(list) = window.engine.read(query) else { panic!("the list is not there") };
    (list.so_far().len(), list.remainder())
}

#[test]
fn the_first_page_shows_before_the_rest_and_says_that_it_is_a_part() {
    let mut window = Window::new(&[Placements], 1);
    window.run(40);
    let query = api::placements(&Region::default(), "");
    assert_eq!((length(&window, &query), window.engine.status()), ((3, Some(Remainder::Loading)), Status::Syncing));
    window.is_live_within(300);
}

#[test]
fn a_list_is_read_once_though_its_first_page_comes_before_the_windows_permits() {
    let pages = |permits_after| {
        let mut window = Window::new(&[Placements], 1);
        window.engine.set_limits(Limits::shared(0));
        window.run(permits_after);
        window.cluster.report(10, "running");
        window.engine.set_limits(Limits::shared(4));
        window.run(3_000);
        assert!(window.is_streaming());
        window.requests().iter().filter(|path| path.contains("resources=true")).count()
    };
    assert_eq!(pages(300), pages(0));
}

#[test]
fn a_clients_report_costs_no_request() {
    let mut window = Window::showing(&[Allocations, Placements, Nodes]);
    window.requests();
    window.cluster.report(10, "running");
    window.cluster.report(11, "failed");
    window.cluster.put_node(9);
    window.is_live_within(100);
    assert_eq!(window.requests(), [""; 0]);
    assert!(window.is_streaming());
}

#[test]
fn what_the_scheduler_changes_is_read_again_and_nothing_else() {
    let mut window = Window::showing(&[Allocations]);
    window.requests();
    window.cluster.schedule(10);
    window.cluster.schedule(19);
    window.is_live_within(300);
    let requests = window.requests();
    assert!(requests.len() <= 2 && requests.iter().all(|path| !path.contains("per_page")), "{requests:?}");
}

#[test]
fn a_tally_is_read_again_only_when_a_status_changes() {
    let mut window = Window::showing(&[Tallies]);
    window.requests();
    window.cluster.report(10, "pending");
    window.run(500);
    assert_eq!(window.requests(), [""; 0]);
    window.cluster.report(10, "running");
    window.is_live_within(100);
}

#[test]
fn a_purge_takes_the_job_and_its_placements_at_once() {
    let mut window = Window::showing(&[Jobs, Tallies, Placements, Allocations]);
    window.cluster.purge_job(1);
    window.is_live_within(100);
}

#[test]
fn what_goes_without_an_event_is_found_by_the_index_and_a_quiet_list_is_not_read_again() {
    let mut window = Window::showing(&[Allocations, Nodes]);
    window.requests();
    window.run(600_000);
    assert_eq!(window.requests(), [""; 0]);
    window.cluster.purge_node(1);
    window.is_live_within(1_800);
}

#[test]
fn lists_share_a_stream_and_its_permit_for_as_long_as_one_needs_it() {
    let mut window = Window::new(&[Tallies, Nodes], 1);
    window.engine.set_limits(Limits::shared(2));
    window.is_live_within(1_000);
    window.observe(Jobs);
    window.observe(Placements);
    window.is_live_within(300);
    assert_eq!(window.open_streams().len(), 2);
    assert!(window.is_streaming());

    window.release(Tallies);
    window.requests();
    window.cluster.report(10, "failed");
    window.is_live_within(100);
    assert_eq!(window.requests(), [""; 0], "the job list has taken an allocation for news");

    window.release(Jobs);
    window.release(Placements);
    window.run(100);
    assert_eq!(window.open_streams().len(), 1);
}

#[test]
fn a_list_whose_request_failed_is_not_misled_by_the_dead_stream_that_it_shared() {
    let mut window = Window::showing(&[Tallies, Placements]);
    assert_eq!(window.open_streams().len(), 1);
    window.refuses_rereads = Some(502);
    window.cluster.report(10, "running");
    window.run(100);
    window.starve_streams();
    window.refuses_rereads = None;
    window.run(3_000);
    window.release(Placements);
    window.cluster.report(11, "running");
    window.is_live_within(1_600);
}

#[test]
fn a_list_whose_request_failed_goes_back_to_the_shared_stream_once_that_is_heard_again() {
    let mut window = Window::showing(&[Tallies, Placements]);
    window.engine.set_limits(Limits::shared(1));
    window.refuses_rereads = Some(502);
    window.cluster.report(10, "running");
    window.run(100);
    window.refuses_rereads = None;
    window.run(31_000);
    assert!(window.is_streaming());
}

#[test]
fn a_list_that_joins_an_old_stream_is_read_once() {
    let mut window = Window::showing(&[Tallies]);
    window.requests();
    window.observe(Placements);
    for _ in 0..50 {
        window.cluster.report(10, "pending");
        window.run(20);
    }
    assert!(window.is_live());
    let first_pages =
        window.requests().into_iter().filter(|it| it.contains("per_page=1000") && !it.contains("next_token"));
    assert_eq!(first_pages.count(), 1);
}

#[test]
fn lists_give_up_their_own_streams_for_a_wider_one_when_permits_are_short() {
    for permits in [2, 3] {
        let mut window = Window::showing(&[Jobs, Placements]);
        window.engine.set_limits(Limits::shared(permits));
        for target in [Tallies, Nodes] {
            window.observe(target);
            window.run(1_000);
        }
        assert!(window.is_streaming(), "{permits}");
        window.cluster.put_job(7);
        window.cluster.report(10, "failed");
        window.requests();
        window.is_live_within(200);
        window.run(3_000);
        assert!(!window.requests().iter().any(|path| path.starts_with("event/")), "they take turns");
    }
}

#[test]
fn a_cut_stream_is_made_up_for_unnoticed() {
    let mut window = Window::showing(&[Allocations, Placements, Jobs, Tallies]);
    window.run(20_000);
    window.cut(true);
    window.cluster.report(10, "failed");
    window.cluster.put_job(7);
    window.is_live_within(400);
    assert!(!window.was_stale);
}

#[test]
fn a_stream_without_heartbeats_is_given_up() {
    let mut window = Window::showing(&[Nodes]);
    window.starve_streams();
    window.run(36_000);
    window.cluster.put_node(1);
    window.is_live_within(100);
}

#[test]
fn blocking_queries_take_over_where_the_stream_is_refused() {
    for (streams, target) in
        [Streams::StaySilent, Streams::AreForbidden].into_iter().flat_map(|it| Target::ALL.map(|to| (it, to)))
    {
        let mut window = Window::new(&[target], 1);
        window.streams = streams;
        window.is_live_within(1_300);
        window.run(600_000);
        window.requests();
        window.run(30_000);
        assert!(window.requests().len() < 20, "{streams:?} {target:?}");
        window.cluster.put_job(9);
        window.cluster.put_node(9);
        window.cluster.schedule(19);
        window.is_live_within(1_200);
        assert!(!window.was_stale, "{streams:?} {target:?}");
    }
}

#[test]
fn a_list_without_a_permit_polls_and_takes_the_stream_up_again() {
    let mut window = Window::showing(&[Nodes]);
    window.engine.set_limits(Limits::shared(0));
    window.run(100);
    window.cluster.put_node(1);
    window.is_live_within(1_200);
    window.engine.set_limits(Limits::shared(1));
    window.run(200);
    assert_eq!(window.engine.reports()[0].activity, Activity::Streaming);
}

#[test]
fn an_outage_is_told_until_the_list_has_been_read_again() {
    let mut window = Window::showing(&[Placements]);
    window.is_down = true;
    window.cut(false);
    window.run(1_200);
    window.cluster.report(17, "failed");
    assert!(matches!(window.engine.status(), Status::Stale { .. }));
    window.run(10_000);
    window.is_down = false;
    while window.engine.status() != Status::Current {
        window.run(20);
    }
    assert!(window.is_live());
}

#[test]
fn more_events_than_can_wait_are_replaced_by_a_pass() {
    let mut window = Window::showing(&[Placements]);
    (0..30_000).for_each(|_| window.cluster.report(10, "running"));
    window.requests();
    window.is_live_within(200);
    assert!(window.requests().iter().any(|path| path.contains("next_token")));
}

#[test]
fn past_its_limit_a_list_is_cut_and_grows_no_further() {
    let (mut window, query) = (Window::new(&[], 1), api::placements(&Region::default(), "").limited_to(5));
    window.engine.observe(query.resource());
    window.run(1_000);
    window.cluster.schedule(30);
    window.run(1_000);
    assert_eq!((length(&window, &query), window.engine.status()), ((5, Some(Remainder::OverLimit)), Status::Current));

    (10..=15).for_each(|id| window.cluster.report(id, "failed"));
    window.run(16_000);
    assert_eq!(length(&window, &query), (4, None));
}

#[test]
fn pages_that_go_backwards_are_given_up_for_one_answer() {
    let mut window = Window::new(&[Nodes], 1);
    window.cluster.pages_go_back = true;
    (5..=30).for_each(|id| window.cluster.put_node(id));
    window.is_live_within(500);
}

#[test]
fn where_a_proxy_refuses_to_read_some_rows_the_list_is_read_instead() {
    for status in [403, 414] {
        let mut window = Window::showing(&[Jobs]);
        window.refuses_rereads = Some(status);
        for id in 5..10 {
            window.was_stale = false;
            window.cluster.put_job(id);
            window.is_live_within(1_500);
            window.run(1_000);
        }
        assert!(!window.was_stale, "it is still tried");
    }
}

#[test]
fn a_tab_that_is_shown_again_reads_only_the_lists_that_have_moved() {
    let mut window = Window::showing(&[Placements, Nodes]);
    window.engine.set_visible(false);
    window.cluster.purge_node(1);
    window.run(60_000);
    window.requests();
    window.engine.set_visible(true);
    window.is_live_within(300);
    let pages: Vec<_> = window.requests().into_iter().filter(|path| path.contains("per_page=1000")).collect();
    assert!(!pages.is_empty() && pages.iter().all(|path| path.starts_with("nodes")), "{pages:?}");
}

#[test]
fn a_cached_list_that_has_grown_is_not_called_whole_by_its_new_first_page() {
    let (mut window, resource) = (Window::showing(&[Nodes]), Nodes.resource());
    window.engine.release(resource.path());
    window.cluster.put_node(0);
    window.engine.observe(&resource);
    window.run(40);
    assert_eq!(length(&window, &api::nodes(&Region::default(), "")).1, Some(Remainder::Loading));
    window.is_live_within(300);
}
