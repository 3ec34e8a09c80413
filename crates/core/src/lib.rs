//! Outrider's logic, with no browser and no Leptos in it, so that it is tested natively in seconds.
//!
//! - [`sync`] keeps records current. It knows Nomad's blocking-query protocol, but none of its records.
//! - [`nomad`] knows the records, their keys and the requests for them.
//! - [`health`] judges jobs. Every status, count and bar comes from it.
//! - [`operations`] changes the cluster, and [`authoring`] takes a job from its text to a plan.
//! - [`diagnosis`] says why a job is unhealthy, and [`timeline`] what has happened, each in [`sentence`]s.
//! - [`lists`] filters and sorts a long list again, by what has changed in it, and [`export`] writes one as a file.
//! - [`retype`] puts what is typed in a field back into the text that it showed.
//! - [`acl`] works out what a token may do.
//! - [`logs`] reads logs and files as lines, and [`exec`] speaks with a command in a task.
//! - [`urls`] reads and writes the addresses of the UI's own pages.
//! - [`keys`] matches key sequences, and [`markdown`] draws a job's description safely.

pub mod acl;
pub mod authoring;
pub mod diagnosis;
pub mod exec;
pub mod export;
pub mod health;
pub mod keys;
pub mod lists;
pub mod logs;
pub mod markdown;
pub mod nomad;
pub mod operations;
pub mod retype;
pub mod sentence;
pub mod sync;
pub mod text;
pub mod timeline;
pub mod units;
pub mod urls;
