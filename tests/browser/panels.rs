//! What a panel draws in each state of its watch.

use leptos::prelude::*;
use outrider_core::nomad::{NodeKey, Region, api};
use outrider_ui::live::watch;
use outrider_ui::ui::Live;
use tasks::testing::{settled, wait_until};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::fake_fetch::FakeFetch;
use crate::stage::Stage;

fn panel() -> Stage {
    Stage::new("", || {
        let node = watch(api::node(&NodeKey { region: Region::default(), id: "a".into() }));
        view! {
            <Live of=node what="the client" needs="node:read" let:node>
                <b>{move || node.get().name.clone()}</b>
            </Live>
        }
        .into_any()
    })
}

fn node(name: &str) -> String {
    format!(r#"{{"ID":"a","Name":"{name}"}}"#)
}

#[wasm_bindgen_test]
async fn a_record_loads_changes_in_place_goes_and_returns() {
    let (fetch, stage) = (FakeFetch::install(), panel());
    assert_eq!(stage.text(), "Loading…");
    fetch.next().await.answer(200, Some(1), &node("first"));
    stage.shows("first").await;

    let element = stage.all("b");
    fetch.next().await.answer(200, Some(2), &node("second"));
    stage.shows("second").await;
    assert_eq!(stage.all("b"), element);

    fetch.next().await.answer(404, Some(3), "node not found");
    stage.shows("The client is gone").await;
    fetch.next().await.answer(200, Some(4), &node("third"));
    stage.shows("third").await;
}

#[wasm_bindgen_test]
async fn content_stays_through_a_fault_and_is_marked_until_it_is_over() {
    let (fetch, stage) = (FakeFetch::install(), panel());
    fetch.next().await.answer(200, Some(1), &node("first"));
    // The blocking query, and then the read that tells a cut from an outage.
    fetch.next().await.fail();
    fetch.next().await.fail();
    // It never settles while it retries.
    wait_until("the mark", || stage.text().contains("Out of date since")).await;
    assert!(stage.text().contains("Cannot reach") && stage.text().contains("first"), "{}", stage.text());

    fetch.next().await.answer(200, Some(1), &node("first"));
    settled().await;
    assert_eq!(stage.text(), "first");
}

#[wasm_bindgen_test]
async fn a_refusal_takes_the_content_away_and_names_the_capability() {
    let (fetch, stage) = (FakeFetch::install(), panel());
    fetch.next().await.answer(200, Some(1), &node("first"));
    fetch.next().await.answer(403, None, "Permission denied");
    stage.shows("You need a token to read the client").await;
    assert!(stage.text().contains("node:read") && !stage.text().contains("first"), "{}", stage.text());
}
