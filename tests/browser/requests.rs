//! A request lives as long as its owner.

use futures::FutureExt;
use leptos::prelude::*;
use outrider_core::nomad::{Region, Secret, api};
use outrider_core::requests::Request;
use outrider_ui::live::{send, watch};
use outrider_ui::ui::switch;
use tasks::testing::{settled, wait_until};
use wasm_bindgen_test::wasm_bindgen_test;
use web_sys::RequestCache;

use crate::fake_fetch::FakeFetch;
use crate::stage::Stage;

#[wasm_bindgen_test]
async fn aborting_one_of_two_requests_for_a_url_leaves_the_other_running() {
    let (fetch, jobs) = (FakeFetch::install(), Request::get("jobs"));
    let (mut left, mut entered) = (Box::pin(send(&jobs, None)), Box::pin(send(&jobs, None)));
    assert!((&mut left).now_or_never().is_none() && (&mut entered).now_or_never().is_none());
    let (first, second) = (fetch.next().await, fetch.next().await);
    assert_eq!(first.request.url(), second.request.url());

    drop(left);
    assert!(first.is_aborted() && !second.is_aborted());
    second.answer(200, Some(7), "[]");
    let reply = entered.await.unwrap();
    assert_eq!((reply.status, reply.index, &*reply.body), (200, Some(7), &b"[]"[..]));
}

#[wasm_bindgen_test]
async fn a_request_carries_the_token_and_passes_by_the_cache() {
    let (fetch, secret) = (FakeFetch::install(), Secret::parse("s3cret").unwrap());
    assert!(send(&Request::get("job/a%2Fb"), Some(&secret)).now_or_never().is_none());
    let request = fetch.next().await.request;
    assert!(request.url().ends_with("/v1/job/a%2Fb"), "{}", request.url());
    assert_eq!(request.headers().get("X-Nomad-Token").unwrap().as_deref(), Some("s3cret"));
    assert_eq!(request.cache(), RequestCache::NoStore);
}

/// Pages 0 and 1 watch the same list, and page 2 watches nothing.
fn pages(page: RwSignal<u8>) -> Stage {
    Stage::new("", move || {
        let view = |page| {
            let nodes = (page < 2).then(|| watch(api::nodes(&Region::default(), "")));
            let count = move || nodes.and_then(|nodes| nodes.whole()).map(|nodes| nodes.len());
            view! {
                "page "
                {page}
                " has "
                {count}
            }
            .into_any()
        };
        switch(move || page.get(), view).into_any()
    })
}

#[wasm_bindgen_test]
async fn a_watch_holds_at_the_last_index_and_ends_with_its_component() {
    let (fetch, page) = (FakeFetch::install(), RwSignal::new(0));
    let stage = pages(page);
    fetch.next().await.answer(200, Some(41), r#"[{"ID":"a"}]"#);
    stage.shows("page 0 has 1").await;

    let blocking = fetch.next().await;
    assert!(blocking.request.url().contains("/v1/nodes?per_page=250&index=41&wait="), "{}", blocking.request.url());
    page.set(2);
    settled().await;
    assert!(blocking.is_aborted());
}

#[wasm_bindgen_test]
async fn the_page_that_is_entered_takes_over_the_request_of_the_page_that_is_left() {
    let (fetch, page) = (FakeFetch::install(), RwSignal::new(0));
    let stage = pages(page);
    let request = fetch.next().await;
    page.set(1);
    wait_until("the next page", || stage.text().contains("page 1")).await;

    request.answer(200, Some(41), r#"[{"ID":"a"},{"ID":"b"}]"#);
    stage.shows("page 1 has 2").await;
    assert!(!request.is_aborted());
}
