use std::sync::Arc;

use outrider_core::logs::{Channel, MOST_SOURCES, Selection};
use outrider_core::nomad::Allocation;
use serde_json::json;

fn allocation(number: usize, status: &str) -> Arc<Allocation> {
    let task = json!({ "State": if status == "running" { "running" } else { "dead" }, "Failed": status == "failed" });
    let record =
        json!({ "ID": number.to_string(), "CreateTime": number, "ClientStatus": status, "TaskStates": { "t": task } });
    Arc::new(serde_json::from_value(record).unwrap_or_default())
}

fn update(selection: &mut Selection, statuses: &[&str]) -> Vec<String> {
    let allocations: Vec<_> = statuses.iter().enumerate().map(|(at, status)| allocation(at + 1, status)).collect();
    selection.update(&allocations, "", &[Channel::Stdout]);
    selection
        .labelled_sources
        .iter()
        .map(|it| format!("{}{}", it.label, if it.ending.is_some() { " ended" } else { "" }))
        .collect()
}

#[test]
fn old_allocations_are_left_out_unless_they_failed_and_later_ones_stay() {
    let mut selection = Selection::default();
    assert_eq!(update(&mut selection, &["complete", "failed", "running"]), ["2 ended", "3"]);
    assert_eq!(
        update(&mut selection, &["complete", "failed", "complete", "complete"]),
        ["2 ended", "3 ended", "4 ended"]
    );
}

#[test]
fn a_finished_job_shows_its_last_allocations() {
    assert_eq!(update(&mut Selection::default(), &["complete"; 5]), ["3 ended", "4 ended", "5 ended"]);
}

#[test]
fn those_beyond_the_limit_are_counted() {
    let mut selection = Selection::default();
    assert_eq!((update(&mut selection, &["running"; MOST_SOURCES + 7]).len(), selection.left_out), (MOST_SOURCES, 7));
}
