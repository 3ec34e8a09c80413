//! The bindings to the browser: its timers, frames, events, requests and console.

#![cfg(test)]
#![cfg(all(debug_assertions, target_family = "wasm"))]

use std::future::pending;
use std::time::Duration;

use any_spawner::Executor;
use futures::future::{Either, select};
use js_sys::{Array, Function, Reflect};
use reactive_graph::effect::Effect;
use reactive_graph::owner::Owner;
use reactive_graph::prelude::*;
use reactive_graph::signal::RwSignal;
use tasks::testing::{Clock, hold, settled, settled_within, wait_until};
use tasks::{AbortOnDrop, State, Task, animation_frame, event, policy, timeout, waiter};
use wasm_bindgen_futures::JsFuture;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};
use web_sys::{Event, EventTarget, RequestInit};

wasm_bindgen_test_configure!(run_in_browser);

fn page() -> Owner {
    let _ = Executor::init_wasm_bindgen();
    let owner = Owner::new();
    owner.set();
    owner
}

fn sleeper() -> Task<Duration, (), ()> {
    Task::new(policy::unbounded(), |duration| async move {
        timeout(duration).await;
        Ok(())
    })
}

#[wasm_bindgen_test]
async fn settled_follows_a_chain_of_timers_frames_and_effects() {
    let _page = page();
    let count = RwSignal::new(0);
    let step = Task::new(policy::enqueue(), move |()| async move {
        timeout(Duration::from_millis(2)).await;
        animation_frame().await;
        count.update(|count| *count += 1);
        Ok::<_, ()>(())
    });
    Effect::new(move || _ = (count.get() < 3).then(|| step.perform(())));
    settled().await;
    assert_eq!(count.get_untracked(), 3);
}

#[wasm_bindgen_test]
async fn a_timeout_too_long_for_the_browser_does_not_end_at_once() {
    let _page = page();
    let task = sleeper();
    let race = select(task.perform(Duration::MAX), task.perform(Duration::from_millis(5))).await;
    assert!(matches!(race, Either::Right(_)));
}

#[wasm_bindgen_test]
async fn a_cancelled_frame_never_resumes_its_run() {
    let _page = page();
    let frames = RwSignal::new(0);
    let task = Task::<(), (), ()>::new(policy::drop(), move |()| async move {
        loop {
            animation_frame().await;
            frames.update(|frames| *frames += 1);
        }
    });
    task.perform(());
    wait_until("a frame has passed", || frames.get() > 0).await;
    task.cancel_all();
    let before = frames.get_untracked();
    animation_frame().await;
    settled().await;
    assert_eq!(frames.get_untracked(), before);
}

#[wasm_bindgen_test]
async fn a_run_that_waits_for_an_event_is_parked_until_it_comes() {
    let _page = page();
    let target = EventTarget::new().unwrap();
    let task = Task::new(policy::drop(), |target| async move { Ok::<_, ()>(event(&target, "ping").await.type_()) });
    let run = task.perform(target.clone());
    for (name, value) in [("other", None), ("ping", Some("ping"))] {
        settled().await;
        target.dispatch_event(&Event::new(name).unwrap()).unwrap();
        settled().await;
        assert_eq!(run.value().as_deref(), value);
    }
}

#[wasm_bindgen_test]
async fn the_end_of_the_owner_aborts_a_fetch() {
    let page = page();
    let task = Task::new(policy::drop(), |abort: AbortOnDrop| async move {
        let _abort = abort;
        pending::<Result<(), ()>>().await
    });
    let (abort, init) = (AbortOnDrop::new(), RequestInit::new());
    init.set_signal(abort.signal().as_ref());
    let response = JsFuture::from(web_sys::window().unwrap().fetch_with_str_and_init("/", &init));
    task.perform(abort);
    page.cleanup();
    assert_eq!(Reflect::get(&response.await.unwrap_err(), &"name".into()).unwrap(), "AbortError");
}

#[wasm_bindgen_test]
async fn an_unread_failure_goes_to_the_console_and_a_shown_one_does_not() {
    let _page = page();
    let console = Reflect::get(&js_sys::global(), &"console".into()).unwrap();
    let (original, lines) = (Reflect::get(&console, &"error".into()).unwrap(), Array::new());
    Reflect::set(&console, &"error".into(), &Function::new_with_args("line", "this.push(line)").bind0(&lines)).unwrap();

    let [unread, shown] = [(); 2].map(|()| Task::new(policy::drop(), |error: &str| async move { Err::<(), _>(error) }));
    Effect::new(move || _ = shown.last().and_then(|run| run.error()));
    unread.perform("unread");
    shown.perform("shown");
    settled().await;

    Reflect::set(&console, &"error".into(), &original).unwrap();
    assert_eq!(lines.length(), 1);
    assert!(lines.get(0).as_string().unwrap().ends_with("\"unread\""));
}

#[wasm_bindgen_test]
async fn a_test_can_advance_the_clock_and_hold_a_run() {
    let _page = page();
    let (clock, task) = (Clock::freeze(), sleeper());
    let run = task.perform(Duration::from_secs(3600));
    settled().await;
    let held = hold(task);
    clock.advance(Duration::from_secs(3600)).await;
    assert_eq!(run.state(), State::Running);
    drop(held);
    settled().await;
    assert_eq!(run.state(), State::Succeeded);
}

#[wasm_bindgen_test]
async fn a_timeout_names_the_waiter() {
    let _request = waiter("GET /things");
    let message = settled_within(Duration::from_millis(5)).await.unwrap_err().to_string();
    assert!(message.contains(&format!("GET /things, begun at {}", file!())), "{message}");
}
