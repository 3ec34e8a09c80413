//! Outrider's logic, with no browser and no Leptos in it, so that it is tested natively in seconds.
//!
//! - [`sync`] keeps records current. It knows Nomad's blocking-query protocol, but none of its records.
//! - [`nomad`] knows the records, their keys and the requests for them.
//! - [`requests`] sends a request once, and [`cli`] writes the `nomad` command that does the same.
//! - [`health`] judges jobs. Every status, count and bar comes from it.
//! - [`operations`] changes the cluster, and [`authoring`] takes a job from its text to a plan.
//! - [`diagnosis`] says why a job is unhealthy, and [`timeline`] what has happened, each in [`sentence`]s.
//! - [`lists`] filters and sorts a long list again, by what has changed in it, and [`export`] writes one as a file.
//! - [`retype`] puts what is typed in a field back into the text that it showed.
//! - [`acl`] works out what a token may do.
//! - [`logs`] reads logs and files as lines, and [`exec`] speaks with a command in a task.
//! - [`urls`] reads and writes the addresses of the UI's own pages, and [`params`] any URL's query.
//! - [`keys`] matches key sequences, and [`markdown`] draws a job's description safely.

// Each paragraph below is a layer. A module may use only those of earlier layers, which `scripts/layers.ts` checks.

pub mod params;
pub mod text;

pub mod sync;

pub mod nomad;

pub mod acl;
pub mod cli;
pub mod exec;
pub mod keys;
pub mod lists;
pub mod logs;
pub mod markdown;
pub mod requests;
pub mod retype;
pub mod units;

pub mod export;
pub mod health;
pub mod urls;

pub mod sentence;

pub mod diagnosis;
pub mod operations;
pub mod timeline;

pub mod authoring;
