//! The browser's six connections, and the agent's hundred.

use outrider_core::sync::{Activity, Limits, Status};

use crate::fake::Target::{self, *};
use crate::fake::{Link, Window};

const JOB_PAGE: [Target; 7] = [Job(1), Summary(1), JobAllocations(1), Jobs, Tallies, Allocation(10), Allocation(11)];

fn blocking(window: &Window) -> Vec<Target> {
    window.open().iter().filter(|sent| sent.blocking.is_some()).filter_map(|sent| Target::of(&sent.path)).collect()
}

#[test]
fn the_wait_starts_at_a_second_and_grows_to_under_thirty() {
    let mut window = Window::showing(&[Jobs]);
    window.run(400_000);
    let waits: Vec<_> = window.sent.iter().filter_map(|sent| sent.wait()).collect();
    assert!(waits.is_sorted() && waits.len() < 30, "{waits:?}");
    assert_eq!((waits[0], waits[waits.len() - 1]), (1_000, 25_000));
}

#[test]
fn minutes_of_quick_navigation_leave_few_connections_at_the_agent() {
    for stay in [120, 400, 1_500, 5_000] {
        let mut window = Window::showing(&[]);
        for job in 0..60 {
            let page = [Job(job), Summary(job), JobAllocations(job), Allocation(job)];
            page.into_iter().for_each(|target| window.observe(target));
            window.run(stay);
            assert!(window.is_live());
            page.into_iter().for_each(|target| window.release(target));
        }
        assert!(window.network.agent.peak <= 20, "{} at {stay} ms a page", window.network.agent.peak);
    }
}

#[test]
fn a_window_whose_long_holds_are_aborted_again_and_again_polls_instead() {
    let mut window = Window::showing(&JOB_PAGE);
    window.run(60_000);
    for _ in 0..60 {
        window.set_limits(Limits::shared(0));
        window.set_limits(Limits::shared(4));
        window.run(200);
    }
    assert!(window.network.agent.peak <= 24, "{}", window.network.agent.peak);
    assert_eq!(blocking(&window), []);
    window.within(30_000, |window| blocking(window).len() == 4);
}

#[test]
fn a_hidden_window_asks_nothing_and_catches_up_when_it_is_shown() {
    let mut window = Window::showing(&JOB_PAGE);
    window.set_visible(false);
    window.change(|cluster| cluster.put_allocation(10, 1));
    assert!(window.sent_during(600_000).is_empty());
    assert_eq!(window.engine.status(), Status::Paused);
    window.set_visible(true);
    assert_eq!(window.engine.status(), Status::Syncing);
    window.within(20, Window::is_live);
}

#[test]
fn watches_without_a_permit_stay_within_about_a_second() {
    for permits in 0..=4 {
        let mut window = Window::showing(&JOB_PAGE);
        window.set_limits(Limits::shared(permits));
        for pause in [0, 330, 7_010, 40_000] {
            window.run(pause);
            window.change(|cluster| cluster.put_job(1));
            window.change(|cluster| cluster.put_allocation(10, 1));
            window.within(1_100, Window::is_live);
        }
        assert!(!window.was_ever_stale());
    }
}

#[test]
fn a_poll_of_a_big_list_asks_for_its_index_and_reads_it_only_when_that_has_moved() {
    let mut window = Window::showing(&[]);
    window.change(|cluster| cluster.padding = 20_000);
    window.set_limits(Limits::shared(0));
    window.observe(Jobs);
    let quiet = window.sent_during(10_500);
    assert!(quiet.len() == 10 && quiet.iter().all(|sent| sent.path.ends_with("per_page=1")), "{quiet:#?}");
    window.change(|cluster| cluster.put_job(2));
    window.within(600, Window::is_live);
}

#[test]
fn a_new_page_loads_at_once_though_every_connection_is_taken() {
    let mut window = Window::showing(&JOB_PAGE);
    window.network.link = Link::Silent;
    window.within(2_000, |window| window.open().len() == 5);
    window.run(10);
    window.network.link = Link::Up;
    window.observe(Job(2));
    window.within(10, |window| !window.behind().contains(&Job(2)));
}

#[test]
fn a_permit_goes_to_a_list_at_first_and_then_to_the_watch_that_changes() {
    let mut window = Window::showing(&[]);
    window.set_limits(Limits::shared(1));
    [Allocation(10), JobAllocations(2)].into_iter().for_each(|target| window.observe(target));
    window.run(200);
    assert_eq!(blocking(&window), [JobAllocations(2)]);
    assert_eq!(window.engine.reports()[0].activity, Activity::Polling(1_000));
    window.change(|cluster| cluster.put_allocation(10, 1));
    window.within(3_000, |window| blocking(window) == [Allocation(10)]);
}

#[test]
fn over_http2_every_watch_holds() {
    let mut window = Window::showing(&JOB_PAGE);
    window.set_limits(Limits::MULTIPLEXED);
    assert_eq!(blocking(&window).len(), JOB_PAGE.len());
}

#[test]
fn a_lower_limit_aborts_the_reads_beyond_it_too() {
    let mut window = Window::showing(&[]);
    window.set_limits(Limits::MULTIPLEXED);
    JOB_PAGE.into_iter().for_each(|target| window.observe(target));
    window.set_limits(Limits::shared(4));
    assert_eq!(window.open().len(), 5);
    window.within(20, Window::is_live);
}
