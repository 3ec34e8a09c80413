//! A view that reads a memo, and then the memo that the first is computed from, sees every change of either.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use leptos::prelude::*;
use outrider_ui::reactive::{Show, memo};
use outrider_ui::router::Router;
use tasks::testing::settled;
use wasm_bindgen_test::wasm_bindgen_test;

use crate::stage::Stage;

/// The text of a `view` of a memo, after that has gone from 1 to 2.
async fn after_a_change(view: fn(Memo<u32>) -> AnyView) -> String {
    let number = RwSignal::new(1);
    let stage = Stage::new("", move || view(memo(move |_| number.get())));
    stage.shows("1").await;
    number.set(2);
    settled().await;
    stage.text()
}

#[wasm_bindgen_test]
#[allow(clippy::disallowed_methods, reason = "it shows why")]
async fn leptoss_own_memo_still_loses_a_change() {
    let text = after_a_change(|number| {
        let is_big = Memo::new(move |_| number.get() > 9);
        (move || format!("{} {}", is_big.get(), number.get())).into_any()
    });
    assert_eq!(text.await, "false 1", "reactive_graph is fixed: use Leptos's own in place of src/reactive.rs");
}

#[wasm_bindgen_test]
async fn our_memo_loses_none() {
    let text = after_a_change(|number| {
        let is_big = memo(move |_| number.get() > 9);
        (move || format!("{} {}", is_big.get(), number.get())).into_any()
    });
    assert_eq!(text.await, "false 2");
}

#[wasm_bindgen_test]
async fn a_fallback_follows_what_its_condition_reads() {
    let text = after_a_change(|number| {
        let is_big = move || number.get() > 9;
        view! {
            <Show when=is_big fallback=move || number.get()>
                "big"
            </Show>
        }
        .into_any()
    });
    assert_eq!(text.await, "2");
}

#[wasm_bindgen_test]
async fn a_selection_from_the_address_follows_what_it_reads() {
    let text = after_a_change(|number| {
        let is_chosen = Router::get().select(move |params| params.get("number") == number.get().to_string());
        (move || format!("{} {}", is_chosen.get(), number.get())).into_any()
    });
    assert_eq!(text.await, "false 2");
}

#[wasm_bindgen_test]
fn what_a_memo_has_created_lasts_until_it_is_computed_again() {
    Owner::new().with(|| {
        let number = RwSignal::new(1);
        let tens = memo(move |_| number.get() / 10);
        let stored = memo(move |_| StoredValue::new(tens.get()));
        let first = stored.get_untracked();
        number.set(2);
        assert_eq!((stored.get_untracked() == first, first.try_get_value()), (true, Some(0)));
        number.set(10);
        assert_eq!((stored.get_untracked().get_value(), first.try_get_value()), (1, None));
    });
}

const SIGNALS: usize = 3;
const MEMOS: usize = 8;

/// Which nodes a memo or a view reads: the first decides between the other two.
type Reads = [usize; 3];

fn evaluate([first, even, odd]: Reads, node: impl Fn(usize) -> u32) -> [u32; 2] {
    let decider = node(first);
    [decider, node(if decider.is_multiple_of(2) { even } else { odd })]
}

/// It often gives the same for different inputs.
fn combine([a, b]: [u32; 2]) -> u32 {
    (a + b) / 2 % 3
}

/// The signals, and after them the memos, which count their `computations`.
fn graph(
    signals: &[RwSignal<u32>],
    memos: &[Reads],
    are_ours: bool,
    computations: &Arc<AtomicUsize>,
) -> Vec<Signal<u32>> {
    let mut nodes: Vec<Signal<u32>> = signals.iter().map(|&signal| signal.into()).collect();
    for &reads in memos {
        let earlier = nodes.clone();
        let computations = computations.clone();
        let compute = move |_: Option<&u32>| {
            computations.fetch_add(1, Ordering::Relaxed);
            combine(evaluate(reads, |at| earlier[at].get()))
        };
        #[allow(clippy::disallowed_methods, reason = "it is the yardstick")]
        nodes.push(if are_ours { memo(compute) } else { Memo::new(compute) }.into());
    }
    nodes
}

#[wasm_bindgen_test]
async fn in_a_random_graph_every_view_is_right_and_nothing_is_computed_needlessly() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut reads = |nodes: usize| [(); 3].map(|()| random.usize(..nodes));
        let memos: Vec<_> = (0..MEMOS).map(|at| reads(SIGNALS + at)).collect();
        let views = [(); 4].map(|()| reads(SIGNALS + MEMOS));
        let signals = [(); SIGNALS].map(|()| RwSignal::new(0));
        let [ours, leptoss] = [(); 2].map(|()| Arc::new(AtomicUsize::new(0)));
        let drawn = graph(&signals, &memos, true, &ours);
        let yardstick = graph(&signals, &memos, false, &leptoss);
        let stage = Stage::new("", move || {
            let view = |reads| {
                let nodes = drawn.clone();
                move || format!("{:?}", evaluate(reads, |at| nodes[at].get()))
            };
            views.map(view).into_any()
        });
        for step in 0..12 {
            // The fault spares a read from outside any effect.
            let expected = views.map(|reads| format!("{:?}", evaluate(reads, |at| yardstick[at].get_untracked())));
            settled().await;
            assert_eq!(stage.text(), expected.concat(), "seed {seed}, step {step}");
            assert_eq!(ours.load(Ordering::Relaxed), leptoss.load(Ordering::Relaxed), "seed {seed}, step {step}");
            for _ in 0..random.usize(1..=2) {
                signals[random.usize(..SIGNALS)].set(random.u32(..6));
            }
        }
    }
}
