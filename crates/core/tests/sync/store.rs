//! One entry for each record, whichever answers speak of it and in whatever order.

use std::sync::Arc;

use outrider_core::nomad::{Region, api};
use outrider_core::sync::{Content, Limits, Reply, Status};

use crate::fake::Target::{self, *};
use crate::fake::{Cluster, Contents, Link, Window, text};

fn cached(window: &Window, target: Target) -> Contents {
    target.read(&window.engine)
}

/// What `target` has shown since the redraws were last cleared.
fn history(window: &Window, target: Target) -> Vec<Contents> {
    window.redraws.iter().filter(|redraw| redraw.0 == target).map(|redraw| redraw.2.clone()).collect()
}

/// Opens `target` so that its first answer tells of the cluster as it is now, and arrives half a second late.
fn observe_late(window: &mut Window, target: Target) {
    window.network.lag.insert(target, 500);
    window.observe(target);
    window.run(10);
    window.network.lag.clear();
    window.redraws.clear();
}

#[test]
fn a_change_that_one_watch_brings_shows_in_every_list() {
    let mut window = Window::showing(&[Allocation(10), JobAllocations(1)]);
    window.network.lag.insert(JobAllocations(1), 900);
    window.change(|cluster| cluster.put_allocation(10, 1));
    window.within(5, Window::is_live);
}

#[test]
fn a_lists_short_form_never_erases_the_detail() {
    let mut window = Window::showing(&[Job(1), Jobs]);
    window.release(Job(1));
    window.change(|cluster| cluster.put_job(1));
    window.run(10);
    let Content::Found(jobs) = window.engine.read(&api::jobs(&Region::default(), "", false)) else { panic!("no list") };
    let Content::Found(job) = window.engine.read(&api::job(&jobs.so_far()[0].job_key())) else { panic!("no job") };
    assert_eq!((job.modify_index, job.detail.groups.len()), (106, 1));
}

#[test]
fn an_unchanged_record_keeps_its_pointer_and_redraws_nothing() {
    let mut window = Window::showing(&[Jobs]);
    let first = |window: &Window| match window.engine.read(&api::jobs(&Region::default(), "", false)) {
        Content::Found(jobs) => jobs.so_far()[0].short.clone(),
        _ => panic!("no list"),
    };
    let before = first(&window);
    window.change(|cluster| cluster.put_job(2));
    window.run(300);
    assert!(Arc::ptr_eq(&before, &first(&window)));

    let blocking = window.open().remove(0);
    window.engine.finished(blocking.id, Ok(window.network.agent.cluster.get(&blocking.path)));
    assert!(window.engine.take_changed().is_empty());
}

#[test]
fn an_older_answer_never_overwrites_a_newer_record() {
    let mut window = Window::showing(&[Allocation(10)]);
    observe_late(&mut window, JobAllocations(1));
    window.change(|cluster| cluster.put_allocation(10, 1));
    window.run(2_000);
    assert_eq!(history(&window, Allocation(10)), [Content::Found(vec![(10, 106)])]);
    assert_eq!(history(&window, JobAllocations(1)), [Content::Found(vec![(10, 106), (11, 104)])]);
}

#[test]
fn an_older_answer_never_brings_a_deleted_record_back() {
    let mut window = Window::showing(&[Job(1)]);
    observe_late(&mut window, Jobs);
    window.change(|cluster| cluster.purge_job(1));
    window.run(2_000);
    assert_eq!(history(&window, Jobs), [Content::Found(vec![(2, 105)])]);
}

#[test]
fn an_older_answer_never_brings_back_a_record_that_left_a_list_whose_index_fell() {
    let mut window = Window::showing(&[NodeAllocations]);
    window.run(700);
    observe_late(&mut window, Allocation(20));
    window.change(|cluster| cluster.collect_allocation(20));
    window.run(2_000);
    assert_eq!(history(&window, Allocation(20)), [Content::Missing]);
}

#[test]
fn an_older_answer_never_removes_a_record_that_was_registered_again() {
    for (slow, quick) in [(Jobs, Job(1)), (Job(1), Jobs)] {
        let mut window = Window::showing(&[slow, quick]);
        window.network.lag.insert(slow, 500);
        window.network.latency = 0..=0;
        window.release(quick);
        window.change(|cluster| cluster.purge_job(1));
        window.change(|cluster| cluster.put_job(1));
        window.observe(quick);
        window.run(10);
        window.redraws.clear();
        window.run(2_000);
        let has_job = |rows: &Contents| matches!(rows, Content::Found(rows) if rows[0].0 == 1);
        assert!(window.redraws.iter().all(|redraw| has_job(&redraw.2)), "{:?}", window.redraws);
        assert!(window.is_live());
    }
}

#[test]
fn a_record_that_vanishes_leaves_every_list_and_page_at_once() {
    let mut window = Window::showing(&[JobAllocations(1), NodeAllocations, Allocation(10)]);
    window.change(|cluster| cluster.collect_allocation(10));
    window.run(5);
    assert_eq!(window.behind(), []);
}

#[test]
fn a_record_that_leaves_a_filtered_list_still_exists() {
    let mut window = Window::showing(&[Job(1)]);
    let filtered = api::jobs(&Region::default(), "Status == running", false);
    window.observe_other(filtered.resource());
    window.run(200);
    window.engine.finished(window.open()[1].id, Ok(text(200, "[]")));
    assert_eq!(window.engine.read(&filtered), Content::Found(outrider_core::sync::List::Whole([].into())));
    assert_eq!(cached(&window, Job(1)), Content::Found(vec![(1, 101)]));
}

#[test]
fn related_lists_go_with_their_owner() {
    let mut window = Window::showing(&[Jobs, JobAllocations(1), JobAllocations(2)]);
    [JobAllocations(1), JobAllocations(2)].into_iter().for_each(|target| window.release(target));
    window.change(|cluster| cluster.purge_job(1));
    window.run(5);
    assert_eq!(cached(&window, JobAllocations(1)), Content::Unknown);
    assert_eq!(cached(&window, JobAllocations(2)), Content::Found(vec![(20, 105)]));
    assert_eq!(window.engine.records(), 3);
}

#[test]
fn allocations_that_outlive_their_job_do_not_flicker_each_time_that_it_is_found_gone() {
    let mut window = Window::showing(&[Job(1), JobAllocations(1)]);
    window.set_limits(Limits::shared(0));
    window.change(|cluster| cluster.purge_job(1));
    window.run(2_000);
    window.redraws.clear();
    window.run(10_000);
    assert_eq!(window.redraws, []);
    assert!(window.is_live());
}

#[test]
fn going_back_shows_the_cached_page_at_once_and_refreshes_it() {
    let mut window = Window::showing(&[Job(1)]);
    window.release(Job(1));
    window.change(|cluster| cluster.put_job(1));
    window.observe(Job(1));
    assert_eq!((window.shown(Job(1)), window.engine.status()), (Content::Found(vec![(1, 101)]), Status::Syncing));
    window.within(10, Window::is_live);
}

#[test]
fn a_job_that_is_back_in_the_list_does_not_open_as_gone() {
    let mut window = Window::showing(&[Job(1), Jobs]);
    window.release(Job(1));
    window.change(|cluster| cluster.purge_job(1));
    window.run(300);
    assert_eq!(cached(&window, Job(1)), Content::Missing);
    window.change(|cluster| cluster.put_job(1));
    window.run(300);
    window.observe(Job(1));
    assert_eq!(window.shown(Job(1)), Content::Unknown);
}

#[test]
fn the_cache_forgets_the_oldest_pages_and_never_a_watched_one() {
    let mut window = Window::showing(&[Summary(1)]);
    window.release(Summary(1));
    window.observe(Summary(1));
    for id in 100..300 {
        window.change(|cluster| cluster.put_job(id));
        window.observe(Job(id));
        window.run(10);
        window.release(Job(id));
    }
    assert_eq!(window.engine.records(), 1 + 48 * 2);
    assert_eq!((cached(&window, Job(251)), window.behind()), (Content::Unknown, vec![]));
    assert_ne!(cached(&window, Job(252)), Content::Unknown);
}

#[test]
fn the_cache_does_not_keep_a_huge_list() {
    let mut window = Window::showing(&[]);
    let rows: Vec<_> = (0..50_001).map(|name| format!(r#"{{"Name":"{name}"}}"#)).collect();
    let query = api::namespaces(&Region::default());
    window.observe_other(query.resource());
    window.engine.finished(window.open()[0].id, Ok(text(200, &format!("[{}]", rows.join(",")))));
    assert_eq!(window.engine.records(), 50_001);
    window.engine.release(query.resource().path());
    assert_eq!(window.engine.records(), 0);
}

#[test]
fn a_rebuilt_cluster_empties_the_cache() {
    let mut window = Window::showing(&[Jobs, Allocation(10)]);
    window.release(Allocation(10));
    window.disconnect(Link::Up);
    window.network.agent.cluster = Cluster::default();
    window.within(20, Window::is_live);
    assert_eq!(window.engine.records(), 0);
}

#[test]
fn an_index_that_may_fall_is_no_sign_of_a_rebuild() {
    let mut window = Window::showing(&[Tallies, NodeAllocations, Allocation(10)]);
    window.release(Allocation(10));
    window.change(|cluster| cluster.purge_job(2));
    window.change(|cluster| cluster.collect_allocation(20));
    window.run(10_000);
    assert!(window.is_live());
    assert_eq!(cached(&window, Allocation(10)), Content::Found(vec![(10, 103)]));
}

/// Opens `target`, and answers its first read with `prefetched`.
fn observe_with(window: &mut Window, target: Target, prefetched: Reply) {
    window.network.link = Link::Silent;
    window.observe(target);
    let first = window.open().into_iter().find(|sent| Target::of(&sent.path) == Some(target)).unwrap();
    window.network.link = Link::Up;
    window.engine.finished(first.id, Ok(Reply { is_prefetched: true, ..prefetched }));
}

#[test]
fn a_prefetched_answer_is_shown_and_is_not_called_live_until_it_has_been_read_again() {
    let mut window = Window::showing(&[]);
    let prefetched = window.network.agent.cluster.get(JobAllocations(1).resource().path());
    window.change(|cluster| cluster.put_allocation(10, 1));
    observe_with(&mut window, JobAllocations(1), prefetched);
    assert_eq!(cached(&window, JobAllocations(1)), Content::Found(vec![(10, 103), (11, 104)]));
    assert_eq!(window.engine.status(), Status::Syncing);
    window.step();
    window.within(200, Window::is_live);
}

#[test]
fn a_prefetched_answer_never_overwrites_a_newer_record() {
    let mut window = Window::showing(&[Allocation(10)]);
    let prefetched = window.network.agent.cluster.get(JobAllocations(1).resource().path());
    window.change(|cluster| cluster.put_allocation(10, 1));
    window.run(300);
    observe_with(&mut window, JobAllocations(1), prefetched);
    assert_eq!(cached(&window, JobAllocations(1)), Content::Found(vec![(10, 106), (11, 104)]));
}
