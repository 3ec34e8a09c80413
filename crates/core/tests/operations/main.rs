//! What the answer to a write means. The client is a fake, since these are faults; the binary's tests and
//! `tests/e2e` have the real writes.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod rolling;

use std::cell::Cell;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use outrider_core::nomad::{Allocation, Parameters};
use outrider_core::operations::allocation;
use outrider_core::operations::job::Dispatch;
use outrider_core::requests::{Client, Failure, Request, Sending};
use outrider_core::sync::Reply;
use outrider_protocol::ErrorCode;

struct RequestKind(Result<Reply, String>, Cell<u32>);

impl Client for RequestKind {
    fn send(&self, _: Request) -> Sending {
        self.1.update(|sent| sent + 1);
        Box::pin(std::future::ready(self.0.clone()))
    }
}

fn write(answer: Result<(u16, &str), &str>) -> Result<(), Failure> {
    outcome(answer.map(|(status, body)| Reply { status, body: body.into(), ..Reply::default() }).map_err(String::from))
}

/// The outcome of one write, which is never sent twice.
fn outcome(reply: Result<Reply, String>) -> Result<(), Failure> {
    let (client, allocation) = (RequestKind(reply, Cell::new(0)), Allocation::default());
    let polled = pin!(allocation::restart(&client, &allocation, allocation::Restart::Running))
        .poll(&mut Context::from_waker(Waker::noop()));
    assert_eq!(client.1.get(), 1);
    let Poll::Ready(outcome) = polled else { panic!("the fake answers at once") };
    outcome
}

#[test]
fn a_clear_answer_is_reported_in_nomads_words() {
    assert_eq!(write(Ok((200, "{}"))), Ok(()));
    assert_eq!(write(Ok((204, ""))), Ok(()));
    for (status, words, kind) in [
        (400, "job scaling blocked due to active deployment", Failure::Failed as fn(String) -> Failure),
        (404, "alloc not found", Failure::Failed),
        (429, "too many connections", Failure::Failed),
        (500, "1 error occurred:\n\t* Missing job task groups", Failure::Failed),
        (500, "input.hcl:3,1-1: Unexpected EOF", Failure::Failed),
        (403, "Permission denied", Failure::Forbidden),
        (500, "ACL token expired", Failure::Forbidden),
        (500, "Enforcing job modify index 7: job exists with conflicting job modify index: 9", Failure::Conflict),
    ] {
        assert_eq!(write(Ok((status, words))), Err(kind(words.into())));
    }
}

#[test]
fn an_answer_that_may_have_been_lost_leaves_the_outcome_unknown() {
    for answer in [
        Err("Cannot reach nomad.test"),
        Ok((504, "")),
        Ok((502, "No answer from the Nomad agent at http://a")),
        Ok((200, "<html>Sign in</html>")),
        Ok((500, "rpc error: EOF")),
        Ok((500, "leadership lost while committing log")),
    ] {
        assert!(matches!(write(answer), Err(Failure::Unknown(_))), "{answer:?}");
    }
}

#[test]
fn only_the_binarys_code_proves_that_a_write_was_not_sent() {
    let unreachable = "Cannot reach the Nomad agent at http://a: connection refused";
    for (status, error, words, kind) in [
        (502, Some(ErrorCode::NotSent), unreachable, Failure::Failed as fn(String) -> Failure),
        (503, Some(ErrorCode::NotSent), "Any other words", Failure::Failed),
        (502, Some(ErrorCode::NoAnswer), unreachable, Failure::Unknown),
        (502, None, unreachable, Failure::Unknown),
    ] {
        let reply = Reply { status, error, body: words.into(), ..Reply::default() };
        assert_eq!(outcome(Ok(reply)), Err(kind(words.into())), "{error:?}");
    }
}

#[test]
fn a_conflicting_variables_values_are_not_shown() {
    let failure = write(Ok((409, r#"{"Items":{"password":"hunter2"}}"#))).unwrap_err();
    assert!(matches!(&failure, Failure::Conflict(words) if !words.contains("hunter2")));
}

#[test]
fn a_dispatch_names_what_it_lacks() {
    let takes = Parameters { payload: "required".into(), meta_required: vec!["who".into()], ..Parameters::default() };
    let problem = |who: &str, payload: String| {
        Dispatch { meta: [("who".into(), who.into())].into(), payload, ..Dispatch::default() }.problem(&takes)
    };
    assert!(problem("", "x".into()).unwrap().contains("“who”"));
    assert!(problem("me", String::new()).unwrap().contains("needs a payload"));
    assert!(problem("me", "é".repeat(8_193)).unwrap().contains("16386 bytes"));
    assert_eq!(problem("me", "é".repeat(8_192)), None);
}
