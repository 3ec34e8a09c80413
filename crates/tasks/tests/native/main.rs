//! Everything that needs no browser.

#![cfg(test)]
#![cfg(all(debug_assertions, not(target_family = "wasm")))]

mod cancellation;
mod errors;
mod policies;
mod requests;
mod state;
mod support;
mod waiters;
mod waiting;
