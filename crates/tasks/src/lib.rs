//! Cancellable tasks, concurrency policies and test waiters for Leptos.
//!
//! A [`Task`] is an async function that belongs to a component. Each [`perform`](Task::perform) makes a [`Run`], and
//! the task's [`policy`] says what happens when runs overlap. To cancel a run is to drop its future, so cleanup is
//! `Drop`, and a run never outlives the signals that it uses.
//!
//! ```
//! use std::time::Duration;
//! use tasks::{Reason, RunError, Task, policy, timeout};
//!
//! # tasks::testing::block_on(async {
//! let search = Task::new(policy::restartable(), |words: &str| async move {
//!     timeout(Duration::from_millis(5)).await;
//!     Ok::<_, String>(format!("results for {words}"))
//! });
//!
//! let first = search.perform("ru");
//! let second = search.perform("rust");
//! assert!(search.is_running());
//!
//! assert_eq!(first.await, Err(RunError::Cancelled(Reason::Superseded)));
//! assert_eq!(second.await.as_deref(), Ok("results for rust"));
//! assert!(search.is_idle());
//! # });
//! ```
//!
//! The handles are `Send` and `Sync`, because Leptos asks that of whatever a view captures. The futures need not be,
//! so a handle panics if it is used on another thread than the one that made it.

#![warn(missing_docs)]

mod cancel;
#[cfg(target_family = "wasm")]
mod dom;
mod group;
mod hooks;
mod ledger;
mod platform;
pub mod policy;
mod process;
mod requests;
mod run;
mod scheduler;
mod state;
mod task;
#[cfg(debug_assertions)]
pub mod testing;
mod time;
mod until;
mod waiter;

#[cfg(target_family = "wasm")]
pub use dom::{AbortOnDrop, animation_frame, event};
pub use group::Group;
pub use hooks::{Change, Failure, Hook, on_change, on_unread_failure};
pub use policy::Policy;
pub use process::report_progress;
pub use requests::{Backoff, batch, fallback, poll, retry, retry_if};
pub use run::Run;
pub use state::{Progress, Reason, RunError, RunId, State};
pub use task::Task;
pub use time::timeout;
pub use until::until;
pub use waiter::{Waiter, parked, waiter};
