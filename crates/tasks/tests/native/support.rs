use std::cell::RefCell;
use std::future::pending;
use std::rc::Rc;
use std::time::Duration;

use tasks::{Policy, Task, timeout};

pub const fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

/// A task whose runs never end by themselves.
pub fn endless(policy: impl Policy) -> Task<(), (), ()> {
    Task::new(policy, |()| pending())
}

/// A task that sleeps for so many seconds, and gives them back.
pub fn sleeper(policy: impl Policy) -> Task<u64, u64, ()> {
    Task::new(policy, |seconds| async move {
        timeout(secs(seconds)).await;
        Ok(seconds)
    })
}

/// What happened, in order.
pub struct Log<T>(Rc<RefCell<Vec<T>>>);

impl<T> Log<T> {
    pub fn new() -> Self {
        Self(Rc::default())
    }

    pub fn push(&self, entry: T) {
        self.0.borrow_mut().push(entry);
    }

    pub fn take(&self) -> Vec<T> {
        self.0.take()
    }

    /// Logs `entry` when the result is dropped.
    pub fn on_drop(&self, entry: T) -> OnDrop<impl FnOnce() + use<T>> {
        let log = self.clone();
        on_drop(move || log.push(entry))
    }
}

impl<T> Clone for Log<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

pub struct OnDrop<F: FnOnce()>(Option<F>);

pub fn on_drop<F: FnOnce()>(action: F) -> OnDrop<F> {
    OnDrop(Some(action))
}

impl<F: FnOnce()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0.take().unwrap()();
    }
}
