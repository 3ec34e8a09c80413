//! What a list of 20,000 allocations costs to take in and to keep current, beside the plain way of doing each.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

#[path = "../tests/stubs/mod.rs"]
mod stubs;

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use outrider_core::lists::{Arrangement, Difference, Entry, SortKey};
use outrider_core::nomad::{Allocation, JobKey, Region, api};
use outrider_core::sync::{Content, Engine, Limits, Reply, RequestKind, Rows};
use serde_json::{Value, json};
use stubs::{Frozen, Sent};

const ROWS: u64 = 20_000;
const ROUNDS: usize = 9;

fn allocation(number: u64, index: u64) -> Value {
    let event = |kind| json!({ "Type": kind, "Time": index << 30, "DisplayMessage": kind, "Details": {}, "ExitCode": 0, "KillError": "" });
    json!({
        "ID": format!("{:08x}-0000-4000-8000-{number:012x}", number.wrapping_mul(0x9e37_79b9) as u32),
        "Name": format!("big.web[{number}]"), "Namespace": "default", "JobID": "big", "TaskGroup": "web",
        "NodeID": format!("{:036}", number % 1_000), "NodeName": format!("sim-{:05}", number % 1_000),
        "ClientStatus": "running", "DesiredStatus": "run", "ModifyIndex": index, "CreateTime": number << 30,
        "TaskStates": { "app": { "State": "running", "Restarts": index % 7, "Events": (["Received", "Task Setup", "Started"].map(event)) } },
    })
}

fn median(mut work: impl FnMut()) -> Duration {
    let mut times = [(); ROUNDS].map(|()| {
        let began = Instant::now();
        work();
        began.elapsed()
    });
    times.sort_unstable();
    times[ROUNDS / 2]
}

fn report(what: &str, ours: Duration, instead: &str, plain: Duration) {
    let ratio = plain.as_secs_f64() / ours.as_secs_f64();
    println!("{what:<36}{ours:>10.2?}   {instead:<34}{plain:>10.2?}{ratio:>8.1}x");
}

fn main() {
    let query =
        api::job_allocations(&JobKey { region: Region::default(), namespace: "default".into(), id: "big".into() });
    let body = Value::from_iter((0..ROWS).map(|number| allocation(number, 1))).to_string();
    println!("{ROWS} allocations, {} MB; the median of {ROUNDS}", body.len() / 1_000_000);
    let sent = Sent::default();
    let answered = Reply { status: 200, index: Some(1), ..Reply::default() };
    let load = || {
        let mut engine = Engine::new(Frozen, &sent, 1);
        engine.set_limits(Limits::shared(4));
        engine.observe(query.resource());
        engine.step();
        body.as_bytes().chunks(128 << 10).for_each(|slice| engine.received(sent.last(RequestKind::Read), slice));
        engine.finished(sent.last(RequestKind::Read), Ok(answered.clone()));
        engine
    };
    let whole = median(|| drop(black_box(load())));
    let tree = median(|| drop(black_box(serde_json::from_str::<Value>(&body).unwrap())));
    report("parse in slices, and store", whole, "parse into a tree", tree);

    let mut engine = load();
    engine.step();
    engine.received(sent.last(RequestKind::Stream), b"{}\n");
    engine.step();
    engine.finished(sent.last(RequestKind::Index), Ok(Reply { body: "[]".into(), ..answered.clone() }));
    let mut index = 1;
    let mut change = || -> Rows<Arc<Allocation>> {
        index += 1;
        let event = json!({ "Topic": "Allocation", "Type": "", "Payload": { "Allocation": allocation(index, index) } });
        engine.received(
            sent.last(RequestKind::Stream),
            format!("{}\n", json!({ "Index": index, "Events": [event] })).as_bytes(),
        );
        engine.step();
        let Content::Found(rows) = engine.read(&query) else { panic!("the list is not there") };
        let rows = rows.so_far().clone();
        assert_eq!(rows[index as usize].modify_index, index, "the event was not applied");
        rows
    };
    report("apply an event, and read the list", median(|| drop(change())), "take the list again", whole);

    let lists: Vec<_> = (0..=ROUNDS).map(|_| change()).collect();
    let sort = |arrangement: &mut Arrangement, old: &[Arc<Allocation>], new: &[Arc<Allocation>]| {
        let entry = |at: usize| Entry { key: new[at].id.clone(), sort_key: Some(SortKey::text(&new[at].node_name)) };
        arrangement.update(&Difference::between(old, new), &entry, false);
    };
    let anew = median(|| sort(&mut Arrangement::new(Some(false)), &[], &lists[0]));
    let (mut arrangement, mut steps) = (Arrangement::new(Some(false)), lists.windows(2));
    sort(&mut arrangement, &[], &lists[0]);
    let again = median(|| steps.next().map(|step| sort(&mut arrangement, &step[0], &step[1])).unwrap());
    report("sort after a change", again, "sort anew", anew);
}
