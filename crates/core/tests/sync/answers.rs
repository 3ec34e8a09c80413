//! Answers that are not what was asked for.

use outrider_core::sync::{Content, Refusal, Reply, Status};

use crate::fake::Target::*;
use crate::fake::{Link, Window, text};

/// A window that showed job 1, and has since had only `reply`.
fn answered_with(reply: Reply) -> Window {
    let mut window = Window::showing(&[Job(1)]);
    window.network.link = Link::Answering(reply);
    window.run(2_000);
    window
}

#[test]
fn a_bad_answer_is_explained_and_the_content_stays_and_the_watch_goes_on() {
    let ok = |body: &str| Reply { index: Some(999), ..text(200, body) };
    for (reply, message) in [
        (ok(""), "The answer could not be read: it is empty"),
        (ok(r#"{"ID":"1","Na"#), "it is cut off after 13 bytes"),
        (ok("OK"), "it is not JSON"),
        (ok(r#"{"ID":1}"#), "it has an unexpected shape"),
        (ok(r#"{"error":"sign in"}"#), "a record in it has no ID"),
        (ok(r#"{"ID":"2","Namespace":"default"}"#), "it describes “2”, not “1”"),
        (ok("\u{feff}\n<!doctype html>"), "it is a web page, not JSON"),
        (text(403, "<html>Blocked</html>"), "A proxy answered with a page of its own (HTTP 403)"),
        (text(404, "<html>Not Found</html>"), "A proxy answered with a page of its own (HTTP 404)"),
        (text(404, "404 page not found\n"), "404 page not found (HTTP 404)"),
        (text(404, ""), "The server answered HTTP 404"),
        (text(429, "too many connections"), "too many connections (HTTP 429)"),
        (text(500, "No cluster leader"), "No cluster leader (HTTP 500)"),
        (text(500, &"é".repeat(5_000)), "é… (HTTP 500)"),
        (Reply { body: vec![0xff, 0xfe], ..text(502, "") }, "\u{fffd} (HTTP 502)"),
    ] {
        let mut window = answered_with(reply);
        let Status::Stale { fault, .. } = window.engine.status() else { panic!("not stale: {message}") };
        assert!(fault.to_string().contains(message), "“{fault}” lacks “{message}”");
        assert_eq!(window.behind(), [], "{message}");

        window.network.link = Link::Up;
        window.change(|cluster| cluster.put_job(1));
        window.within(2_100, Window::is_live);
    }
}

#[test]
fn a_refusal_takes_the_content_away_in_nomads_words_until_it_is_lifted() {
    let forbidden = |message: &str| Refusal::Forbidden(message.into());
    for (reply, refusal) in [
        (text(403, "Permission denied\n"), forbidden("Permission denied")),
        (text(500, "version 9 not found"), Refusal::Invalid("version 9 not found".into())),
        (text(500, "rpc error: ACL token expired"), forbidden("rpc error: ACL token expired")),
        (Reply { index: Some(9), ..text(404, "ACL token not found") }, forbidden("ACL token not found")),
        (text(400, "bad filter"), Refusal::Invalid("bad filter".into())),
    ] {
        let mut window = answered_with(reply);
        assert_eq!(window.engine.reports()[0].status, Status::Refused(refusal));
        assert_eq!((window.shown(Job(1)), window.engine.records()), (Content::Unknown, 0));
        assert!(window.sent_during(60_000).len() <= 12 && !window.was_ever_stale());

        window.network.link = Link::Up;
        window.within(5_100, Window::is_live);
    }
}

#[test]
fn a_whole_list_is_never_gone() {
    let mut window = Window::showing(&[Jobs]);
    window.network.link = Link::Answering(Reply { index: Some(999), ..text(404, "not found") });
    window.run(2_000);
    assert!(window.was_ever_stale() && window.behind().is_empty());
}

#[test]
fn a_record_that_is_listed_twice_is_shown_once_and_can_be_let_go() {
    let mut window = Window::showing(&[]);
    window.network.link = Link::Answering(text(200, r#"[{"ID":"7","ModifyIndex":3},{"ID":"7","ModifyIndex":3}]"#));
    window.observe(JobAllocations(1));
    window.run(10);
    assert_eq!(window.shown(JobAllocations(1)), Content::Found(vec![(7, 3)]));
    window.network.link = Link::Answering(text(200, "null"));
    window.run(1_100);
    assert_eq!((window.shown(JobAllocations(1)), window.engine.records()), (Content::Found(vec![]), 0));
}
