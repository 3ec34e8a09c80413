//! The browser's side of syncing and the widgets, in a real browser.
//!
//! The test runner's page can't reach an agent, whose API allows no other origin. So `fetch` is a fake here, and the
//! tests against real agents are in `tests/e2e`.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "a panic is how a test fails")]

mod fake_fetch;
mod operations;
mod panels;
mod reactive;
mod requests;
mod stage;
mod table;

wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_browser);
