//! Answers with parts changed: each is read or explained, and nothing that a page computes from one panics.

use std::hint::black_box;

use outrider_core::health::{Lists, Tally, job_tallies};
use outrider_core::nomad::{Allocation, Time, api, pretty, unplaced_groups};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::answer::try_read;
use crate::health::{lists, survey};
use crate::samples::*;

/// Reads a body, and computes from it what a page would.
type Page = fn(Vec<u8>) -> Result<(), String>;

fn pages() -> Vec<(Value, Page)> {
    vec![
        (json!([job_stub()]), |body| {
            let jobs = try_read(api::jobs(&region(), "", false), body)?.so_far().clone();
            black_box(jobs.iter().map(|job| Tally::of_history(&job.detail).total()).max());
            black_box(survey(&Lists { jobs, ..lists(json!({}), json!({})) }));
            Ok(())
        }),
        (json!([statuses()]), |body| {
            let tallies = try_read(job_tallies(&region()), body)?.so_far().clone();
            black_box(survey(&Lists { tallies, ..lists(json!({}), json!({})) }));
            Ok(())
        }),
        (full_job(), |body| {
            let job = try_read(api::job(&job_key()), body)?;
            black_box((pretty(&job.detail.json), job.submit_time.relative_to(Time::from_millis(i64::MAX))));
            for group in &job.detail.groups {
                black_box((group.resources(), group.update.as_ref().map(|update| update.min_healthy_time.to_string())));
            }
            Ok(())
        }),
        (json!([allocation_stub()]), |body| {
            try_read(api::job_allocations(&job_key()), body)?
                .so_far()
                .clone()
                .iter()
                .for_each(|one| show_allocation(one));
            Ok(())
        }),
        (full_allocation(), |body| {
            let one = try_read(api::allocation(&allocation_key()), body)?;
            show_allocation(&one);
            black_box((one.detail.resources(), one.detail.ports().first().map(|port| port.address())));
            Ok(())
        }),
        (full_node(), |body| {
            black_box(try_read(api::node(&node_key()), body)?.detail.capacity());
            Ok(())
        }),
        (json!([evaluation()]), |body| {
            for failure in unplaced_groups(&try_read(api::job_evaluations(&job_key()), body)?).values() {
                black_box((failure.count(), failure.reasons()));
            }
            Ok(())
        }),
        (json!([deployment()]), |body| {
            black_box(try_read(api::job_deployments(&job_key()), body)?.iter().any(|one| one.awaits_promotion()));
            Ok(())
        }),
        (versions(), |body| {
            for version in &*try_read(api::job_versions(&job_key(), None), body)? {
                black_box(version.diff.as_ref().map(|diff| diff.size()));
            }
            Ok(())
        }),
    ]
}

fn show_allocation(one: &Allocation) {
    black_box((one.restarts(), one.scheduling().count(), one.modify_time.relative_to(Time::default())));
}

/// The JSON pointer of everything in `value`.
fn pointers(value: &Value) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Array(items) => items.iter().enumerate().map(|(at, item)| (at.to_string(), item)).collect(),
        Value::Object(fields) => fields.iter().map(|(name, field)| (name.clone(), field)).collect(),
        _ => Vec::new(),
    };
    let below = |(name, child): (String, _)| pointers(child).into_iter().map(move |rest| format!("/{name}{rest}"));
    std::iter::once(String::new()).chain(children.into_iter().flat_map(below)).collect()
}

fn odd_values() -> Vec<Value> {
    let odd = json!([null, true, -1, 1.5, 1e300, u32::MAX, i64::MAX, i64::MIN, u64::MAX, "", "🚀:", [], [null], {}]);
    odd.as_array().unwrap().clone()
}

#[track_caller]
fn assert_read_or_explained(outcome: Result<(), String>) {
    assert!(outcome.err().is_none_or(|why| why.starts_with("The answer could not be read: ")));
}

#[test]
fn any_list_may_be_null_and_so_may_any_map_of_a_record() {
    for (sample, page) in pages() {
        for pointer in pointers(&sample) {
            let depth = pointer.matches('/').count() - usize::from(sample.is_array() && !pointer.is_empty());
            let mut answer = sample.clone();
            let part = answer.pointer_mut(&pointer).unwrap();
            if part.is_array() || (part.is_object() && depth == 1) {
                *part = Value::Null;
                assert_eq!(page(answer.to_string().into()), Ok(()), "{pointer} in {sample}");
            }
        }
    }
}

#[test]
fn sums_of_the_greatest_numbers_do_not_overflow() {
    for (sample, page) in pages() {
        for greatest in [json!(u32::MAX), json!(i64::MAX), json!(u64::MAX)] {
            // Every number that its field can hold, all at once.
            let mut answer = sample.clone();
            for pointer in pointers(&sample).iter().filter(|pointer| sample.pointer(pointer).unwrap().is_number()) {
                let before = std::mem::replace(answer.pointer_mut(pointer).unwrap(), greatest.clone());
                if page(answer.to_string().into()).is_err() {
                    *answer.pointer_mut(pointer).unwrap() = before;
                }
            }
            assert_eq!(page(answer.to_string().into()), Ok(()));
        }
    }
}

#[test]
fn nesting_without_end_is_an_error_and_no_stack_overflow() {
    let body = format!(r#"{{"Versions":[],"Diffs":[{}"#, r#"{"Objects":["#.repeat(100_000));
    assert!(try_read(api::job_versions(&job_key(), None), body.into()).unwrap_err().contains("recursion limit"));
    assert_eq!(pretty(&"[".repeat(100_000)).len(), 100_000);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), cases: 1_500, failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn an_answer_with_odd_values_is_read_or_explained(
        (mut answer, page) in prop::sample::select(pages()),
        changes in prop::collection::vec((any::<Index>(), prop::sample::select(odd_values())), 1..4),
    ) {
        for (place, value) in changes {
            let pointer = place.get(&pointers(&answer)).clone();
            *answer.pointer_mut(&pointer).unwrap() = value;
        }
        assert_read_or_explained(page(answer.to_string().into()));
    }

    #[test]
    fn an_answer_with_a_wrong_byte_is_read_or_explained(
        (answer, page) in prop::sample::select(pages()), place: Index, byte: u8,
    ) {
        let mut body = answer.to_string().into_bytes();
        *place.get_mut(&mut body) = byte;
        assert_read_or_explained(page(body));
    }

    #[test]
    fn a_truncated_answer_is_never_taken_for_a_whole_one(
        (answer, page) in prop::sample::select(pages()), place: Index,
    ) {
        let mut body = answer.to_string().into_bytes();
        body.truncate(place.index(body.len()));
        prop_assert!(page(body).is_err());
    }
}
