//! Nomad's records and the rules that judge them, as a page gets them: from an answer, through a query.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod answer;
mod samples;
#[path = "../stubs/mod.rs"]
mod stubs;

mod diagnosis;
mod health;
mod mutations;
mod records;
mod requests;
mod scheduling;
mod timeline;
