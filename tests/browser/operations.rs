//! A write is sent once, and its outcome is told.

use std::time::Duration;

use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::nomad::{Allocation, JobKey, Region};
use outrider_core::operations::allocation::{self, Restart};
use outrider_ui::live::Api;
use outrider_ui::operations::{Operation, OperationButton, Operations, Reports, Subject};
use outrider_ui::reactive::Show;
use tasks::testing::{Clock, settled};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::fake_fetch::FakeFetch;
use crate::stage::Stage;

/// A button that sends one write, on a page that is there while `is_open`.
fn page(is_open: RwSignal<bool>) -> Stage {
    let subject = || Subject::Job(JobKey { region: Region::default(), namespace: "prod".into(), id: "web".into() });
    let press = move |operations: Operations| {
        let stop = async |api: &Api| allocation::restart(api, &Allocation::default(), Restart::Running).await;
        operations.run(Operation::new(subject(), ("stop", "Stopped"), "the thing".into(), stop));
    };
    Stage::new("", move || {
        view! {
            <Show when=move || is_open.get()>
                <OperationButton label="Stop" subject=subject() needs=Need::Management press />
            </Show>
            <Reports />
        }
        .into_any()
    })
}

#[wasm_bindgen_test]
async fn a_double_click_sends_once_even_if_the_answer_comes_between_its_halves() {
    let (clock, fetch, stage) = (Clock::freeze(), FakeFetch::install(), page(RwSignal::new(true)));
    let button = stage.all("button").remove(0);
    button.click();
    fetch.next().await.answer(200, None, "{}");
    stage.shows("Stopped the thing").await;
    button.click();
    settled().await;
    assert_eq!(fetch.waiting(), 0);

    clock.advance(Duration::from_secs(1)).await;
    button.click();
    fetch.next().await.answer(500, None, "stopped already");
    stage.shows("stopped already").await;
}

#[wasm_bindgen_test]
async fn a_refusal_is_reported_in_nomads_words_after_the_page_has_gone() {
    let is_open = RwSignal::new(true);
    let (_clock, fetch, stage) = (Clock::freeze(), FakeFetch::install(), page(is_open));
    stage.all("button")[0].click();
    let write = fetch.next().await;
    is_open.set(false);
    write.answer(500, None, "it is too late");
    stage.shows("Could not stop the thingit is too late").await;
    assert!(!write.is_aborted());
}

#[wasm_bindgen_test]
async fn a_write_that_is_never_answered_is_called_unknown_and_is_not_sent_again() {
    let (clock, fetch, stage) = (Clock::freeze(), FakeFetch::install(), page(RwSignal::new(true)));
    stage.all("button")[0].click();
    let write = fetch.next().await;
    clock.advance(Duration::from_secs(600)).await;
    stage.shows("The outcome of the request to stop the thing is unknown").await;
    assert!(write.is_aborted() && fetch.waiting() == 0);
}

#[wasm_bindgen_test]
async fn the_binarys_code_tells_a_write_that_failed_from_one_that_may_not_have() {
    for (code, report) in [("not-sent", "Could not stop the thing"), ("no-answer", "to stop the thing is unknown")] {
        let (_clock, fetch) = (Clock::freeze(), FakeFetch::install());
        let stage = page(RwSignal::new(true));
        stage.all("button")[0].click();
        fetch.next().await.answer_with(502, Some(("X-Outrider-Error", code.into())), "The same words");
        stage.shows(report).await;
    }
}
