//! What "Live" is worth under strain: streams that lag, garbage collection, and tokens that can't read every namespace.

use outrider_core::sync::{Limits, Millis, Status};

use crate::cluster::OTHERS_JOB;
use crate::target::Target::{self, *};
use crate::window::Window;

/// `count` running allocations of 2.4 kB, ten to a job, besides the usual ones.
fn crowded(targets: &[Target], count: u32) -> Window {
    let mut window = Window::new(targets, 1);
    window.cluster.padding = 2_300;
    for id in 100..100 + count {
        window.cluster.put_job(id / 10);
        window.cluster.schedule(id);
        window.cluster.report(id, "running");
    }
    window.cluster.put_job(OTHERS_JOB);
    window.cluster.schedule(60);
    window.cluster.frames.clear();
    window
}

/// Changes one allocation ten times a second.
fn churn(window: &mut Window, id: u32, time: Millis) {
    for _ in 0..time / 100 {
        window.cluster.report(id, "running");
        window.run(100);
    }
}

fn has_read_a_page(window: &Window) -> bool {
    window.requests().iter().any(|path| path.contains("per_page"))
}

#[test]
fn a_stream_that_cannot_keep_up_is_called_behind_within_three_seconds_and_is_given_up_for_a_read() {
    let mut window = Window::showing(&[Placements]);
    window.stream_rate = 1_000;
    (0..200).for_each(|_| window.cluster.report(10, "running"));
    window.cluster.report(11, "failed");
    let failed = window.now();
    window.run(3_000);
    assert!(matches!(window.engine.status(), Status::Behind { since } if since <= failed && since + 1_100 > failed));
    // The stream would take 40 s.
    window.is_live_within(2_000);
}

#[test]
fn a_stream_that_has_died_without_a_word_is_resumed_and_no_page_is_read() {
    for target in Target::ALL {
        let mut window = Window::showing(&[target]);
        window.starve_streams();
        window.requests();
        window.cluster.report(10, "failed");
        window.cluster.put_job(1);
        window.cluster.put_node(1);
        window.is_live_within(1_600);
        assert!(!has_read_a_page(&window) && !window.was_behind, "{target:?}");
    }
}

#[test]
fn a_dead_stream_whose_events_have_left_the_servers_buffer_is_made_up_for_by_a_read() {
    let mut window = Window::showing(&[Placements]);
    window.starve_streams();
    window.cluster.report(11, "failed");
    (0..200).for_each(|_| window.cluster.report(10, "running"));
    window.is_live_within(1_800);
}

#[test]
fn a_quiet_job_on_a_busy_cluster_stays_live_and_is_not_read_again() {
    let mut window = Window::showing(&[Allocations]);
    window.latency = 150;
    window.requests();
    churn(&mut window, 20, 120_000);
    assert!(window.is_live() && !window.was_behind && !has_read_a_page(&window));
}

#[test]
fn collected_rows_go_within_ten_seconds_and_no_page_is_read_though_other_changes_hide_the_collection() {
    for delay in (0..6_000).step_by(700) {
        let mut window = Window::showing(&[Allocations, Nodes]);
        (11..=14).for_each(|id| window.cluster.report(id, "failed"));
        churn(&mut window, 10, delay);
        window.requests();
        (11..=13).for_each(|id| window.cluster.collect(id));
        churn(&mut window, 10, 7_000);
        assert!(window.is_live() && !window.was_behind && !has_read_a_page(&window), "{delay}");
    }
}

#[test]
fn of_many_ended_rows_a_sample_is_read_until_some_have_gone() {
    let mut window = crowded(&[AllAllocations], 2_000);
    (100..1_600).for_each(|id| window.cluster.report(id, "failed"));
    window.cluster.frames.clear();
    window.is_live_within(2_000);
    churn(&mut window, 10, 10_000);
    window.requests();
    churn(&mut window, 10, 30_000);
    assert!(window.requests().iter().all(|path| path.contains("filter=ID")));

    (1_000..1_200).for_each(|id| window.cluster.collect(id));
    churn(&mut window, 10, 7_000);
    assert!(window.is_live() && !window.was_behind && !has_read_a_page(&window));
}

#[test]
fn a_token_for_one_of_two_namespaces_has_its_changes_at_once_and_pays_little_for_the_others() {
    for sees_other in [false, true] {
        let mut window = crowded(&[AllAllocations], 2_000);
        (window.cluster.is_token_narrow, window.cluster.sees_other) = (true, sees_other);
        window.is_live_within(1_500);
        let before = window.downloaded;
        churn(&mut window, 60, 30_000);
        let rate = (window.downloaded - before) / 30;
        assert!(rate < 20_000 && !window.was_behind, "{rate} bytes a second");
        assert!(window.open_streams().iter().all(|path| path.contains("namespace=default")));
        window.cluster.report(100, "failed");
        window.is_live_within(100);
    }
}

#[test]
fn where_its_streams_have_no_permit_it_costs_200_kb_a_second_and_says_that_it_is_behind() {
    let mut window = crowded(&[AllAllocations], 500);
    window.cluster.is_token_narrow = true;
    window.is_live_within(1_500);
    window.engine.set_limits(Limits::shared(0));
    let before = window.downloaded;
    churn(&mut window, 60, 60_000);
    let rate = (window.downloaded - before) / 60;
    assert!(rate < 205_000 && window.was_behind, "{rate} bytes a second");
}

#[test]
fn a_short_list_that_keeps_changing_turns_to_the_event_stream() {
    let mut window = crowded(&[Placements], 30);
    window.is_live_within(500);
    window.cluster.report(100, "running");
    window.run(5_000);
    assert_eq!(window.open_streams(), [""; 0], "it fits one answer");

    churn(&mut window, 100, 3_000);
    let before = window.downloaded;
    churn(&mut window, 100, 30_000);
    let rate = (window.downloaded - before) / 30;
    assert!(rate < 50_000 && window.is_live() && !window.was_behind, "{rate} bytes a second");
}

#[test]
fn a_quiet_stream_on_a_busy_cluster_is_seldom_resumed_and_its_death_shows_at_the_next_heartbeat() {
    let mut window = Window::showing(&[Allocations]);
    churn(&mut window, 20, 60_000);
    window.requests();
    churn(&mut window, 20, 300_000);
    let opened = window.requests().iter().filter(|path| path.starts_with("event/")).count();
    assert!(opened <= 6 && window.is_live() && !window.was_behind, "{opened} streams");

    window.starve_streams();
    window.cluster.report(10, "failed");
    churn(&mut window, 20, 36_000);
    assert!(window.is_live());
}

#[test]
fn a_change_of_rights_has_a_list_read_again_though_its_index_stays() {
    let mut window = crowded(&[AllAllocations], 200);
    window.is_live_within(1_500);
    for is_narrow in [true, false] {
        window.cluster.is_token_narrow = is_narrow;
        assert!(!window.is_live());
        window.engine.invalidate();
        window.is_live_within(4_000);
    }
}
