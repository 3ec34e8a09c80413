//! Outrider's pages. Data goes one way: route → watch → transport → store → signal → view.
//!
//! Each feature is a folder that uses [`live`], [`ui`], [`router`] and the core crate. Only [`live`] touches the network.

mod access;
mod administration;
mod allocations;
mod app;
mod authoring;
mod clients;
mod crash;
mod diagnosis;
mod evaluations;
mod files;
mod jobs;
mod keyboard;
pub mod live;
mod logs;
pub mod operations;
mod overview;
mod palette;
pub mod reactive;
pub mod router;
mod routes;
mod sections;
mod servers;
mod services;
mod settings;
mod shell;
mod storage;
mod survey;
mod terminals;
mod timeline;
mod topology;
pub mod ui;
mod unsaved;
mod usage;
mod variables;
mod volumes;

/// Draws the app into the document's body.
pub fn start() {
    crash::report_panics();
    let glue = leptos::prelude::document().get_element_by_id("glue").and_then(|link| link.get_attribute("href"));
    outrider_core::urls::set_root(&glue.unwrap_or_default());
    leptos::mount::mount_to_body(app::App);
}
