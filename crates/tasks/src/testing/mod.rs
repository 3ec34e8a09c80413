//! Lets a test wait for exactly as long as the application is busy. It exists only with debug assertions.
//!
//! ```
//! use std::time::Duration;
//! use tasks::testing::{Clock, settled};
//! use tasks::{Task, policy, timeout};
//!
//! # tasks::testing::block_on(async {
//! let clock = Clock::freeze();
//! let remind = Task::new(policy::drop(), |()| async {
//!     timeout(Duration::from_secs(3600)).await;
//!     Ok::<_, ()>("tea")
//! });
//! let run = remind.perform(());
//! settled().await;
//! assert!(remind.is_running());
//!
//! clock.advance(Duration::from_secs(3600)).await;
//! assert_eq!(run.value(), Some("tea"));
//! # });
//! ```

pub(crate) mod clock;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod executor;
pub(crate) mod hold;
pub(crate) mod pending;
mod settle;

pub use clock::Clock;
#[cfg(not(target_family = "wasm"))]
pub use executor::block_on;
pub use hold::{Hold, hold};
pub use pending::{Pending, pending};
pub use settle::{PATIENCE, TimedOut, settled, settled_within, wait_until, wait_until_within};
