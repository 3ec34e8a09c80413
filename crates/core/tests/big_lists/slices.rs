//! An answer gives the same rows however it is cut up on its way.

use std::sync::Arc;

use outrider_core::nomad::{Namespace, Region, api};
use outrider_core::sync::{Content, Engine, Query, Refusal, Reply, RequestKind, Rows, Status};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::seeded;
use crate::stubs::{Frozen, Sent};

type Namespaces = Rows<Arc<Namespace>>;

fn read(query: &Query<Namespaces>, body: &[u8], slice: usize) -> (Content<Namespaces>, Status) {
    let sent = Sent::default();
    let mut engine = Engine::new(Frozen, &sent, 1);
    engine.observe(query.resource());
    engine.step();
    body.chunks(slice).for_each(|bytes| engine.received(sent.last(RequestKind::Read), bytes));
    engine.finished(sent.last(RequestKind::Read), Ok(Reply { status: 200, index: Some(1), ..Reply::default() }));
    (engine.read(query), engine.reports().remove(0).status)
}

fn body(description: &str) -> Vec<u8> {
    let row = |number: u32| json!({ "Name": number.to_string(), "Description": description, "Unknown": [[1, 2], { "a": "]," }] });
    Value::from_iter((0..2_500).map(row)).to_string().into()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_split_gives_the_same_rows(description in r#"[\\",\[\]{}é ]{0,12}"#, slice in prop_oneof![1..9_usize, 1..200_000_usize]) {
        let (Content::Found(rows), _) = read(&api::namespaces(&Region::default()), &body(&description), slice) else { panic!() };
        prop_assert_eq!(rows.len(), 2_500);
        prop_assert!(rows.iter().zip(0..).all(|(row, at)| *row.name == at.to_string() && *row.description == description));
    }
}

#[test]
fn a_long_answer_that_is_cut_off_or_spoilt_shows_no_row() {
    let (query, whole) = (api::namespaces(&Region::default()), body(""));
    let spoilt = String::from_utf8(whole.clone()).unwrap().replace(r#""Name":"7""#, r#""Name":7"#);
    for body in [&whole[..whole.len() - 1], spoilt.as_bytes()] {
        assert!(matches!(read(&query, body, 4_096), (Content::Unknown, Status::Stale { .. })));
    }
}

#[test]
fn a_list_that_cannot_be_paged_is_refused_past_its_limit() {
    let (content, status) = read(&api::namespaces(&Region::default()).limited_to(1_000), &body(""), 4_096);
    assert_eq!(content, Content::Unknown);
    assert!(matches!(status, Status::Refused(Refusal::Invalid(why)) if why.contains("more than 1000")));
}
