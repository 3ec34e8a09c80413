//! How an application tells its tests what to wait for. Without debug assertions, none of it has a size or an effect.

#[cfg(debug_assertions)]
use crate::testing::pending::{self, Ticket};

/// Work that `testing::settled` waits for, until this is dropped.
#[must_use = "the work counts as done once this is dropped"]
#[derive(Debug)]
pub struct Waiter {
    #[cfg(debug_assertions)]
    _ticket: Ticket,
}

/// Makes tests wait for work that isn't a run, such as a request. A test that times out names `label` and the caller.
#[cfg_attr(debug_assertions, track_caller)]
#[cfg_attr(not(debug_assertions), expect(unused_variables))]
#[inline]
pub fn waiter(label: &str) -> Waiter {
    Waiter {
        #[cfg(debug_assertions)]
        _ticket: pending::wait(label, std::panic::Location::caller()),
    }
}

/// Excuses the current run from being waited for, until this is dropped.
pub(crate) struct Parking {
    #[cfg(debug_assertions)]
    _ticket: Ticket,
}

impl Parking {
    #[inline]
    pub fn new() -> Self {
        Self {
            #[cfg(debug_assertions)]
            _ticket: pending::park(),
        }
    }
}

/// Awaits something that may never come, such as a long poll. Meanwhile `testing::settled` doesn't wait for the run,
/// though it does for the run's [`waiter`]s and children.
pub async fn parked<F: Future>(future: F) -> F::Output {
    let _parking = Parking::new();
    future.await
}

#[cfg(not(debug_assertions))]
const _: () = assert!(size_of::<Waiter>() == 0 && size_of::<Parking>() == 0);
