//! What a timeline leaves out, and that it says so.

use outrider_core::nomad::{Time, api};
use outrider_core::timeline::{Entry, EntryBuilder, Kind, TimelineEntries};
use serde_json::json;

use crate::answer::read_rows;
use crate::samples::job_key;

const BUILDER: EntryBuilder = EntryBuilder { names_jobs: false };

fn entry(kind: Kind, millis: i64) -> Entry {
    let key = format!("{kind:?} {millis}").into();
    Entry { time: Time::from_millis(millis), kind, key, sentence: "It happened".into(), is_trouble: false }
}

#[test]
fn a_storm_of_one_kind_pushes_out_no_other() {
    let mut timeline = TimelineEntries::default();
    timeline.add([entry(Kind::Deployment, 1), entry(Kind::Deployment, 1), entry(Kind::Version, 0)]);
    assert_eq!((timeline.newest_first().len(), timeline.whole_since()), (1, None));
    let storm = || (2..1_502).map(|millis| entry(Kind::Restart, millis));
    timeline.add(storm());
    let all = timeline.newest_first();
    assert_eq!((all.len(), all[0].time, &all[1_000].kind), (1_001, Time::from_millis(1_501), &Kind::Deployment));
    assert_eq!(timeline.whole_since(), Some(Time::from_millis(501)));
}

#[test]
fn of_many_allocations_it_has_those_that_changed_last() {
    let allocation = |n: i64| json!({ "ID": format!("a{n}"), "ModifyIndex": n, "CreateTime": n * 1_000_000, "ModifyTime": n * 1_000_000 });
    let up_to = |last| read_rows(api::job_allocations(&job_key()), &(1..=last).map(allocation).collect());
    let mut timeline = TimelineEntries::default();
    timeline.add_allocations(BUILDER, &up_to(400));
    timeline.add_allocations(BUILDER, &up_to(410));
    assert_eq!((timeline.newest_first().len(), timeline.whole_since()), (310, Some(Time::from_millis(101))));
    // As after a spell in a hidden tab.
    timeline.add_allocations(BUILDER, &up_to(800));
    assert_eq!(timeline.whole_since(), Some(Time::from_millis(501)));
}
