//! A loop's place in the queue for connections.

use std::future::poll_fn;
use std::pin::pin;
use std::rc::{Rc, Weak};
use std::task::Poll;

use futures::future::{Either, select};
use outrider_core::sync::{Demand, Permit, ReaderId};

use super::Session;
use super::driver::Driver;

/// One of the readers that share the window's [`StreamBudget`](outrider_core::sync::StreamBudget), until it is dropped.
pub struct Reader {
    driver: Weak<Driver>,
    id: Option<ReaderId>,
}

impl Reader {
    /// A stream is a reader that would like to keep its connection.
    pub fn new(session: Session, is_stream: bool) -> Self {
        let driver = session.with_driver(Rc::downgrade).unwrap_or_default();
        let id = driver.upgrade().map(|driver| driver.update_budget(|budget| budget.join(is_stream)));
        Self { driver, id }
    }

    /// Waits for a connection, and does `work` on it. That is dropped, and the result is `None`, if the connection is
    /// taken back, as it is from a hidden tab.
    pub async fn turn<T>(&self, demand: Demand, work: impl AsyncFnOnce(Permit) -> T) -> Option<T> {
        self.ask(Some(demand));
        let permit = self.change_from(None).await?;
        let outcome = match select(pin!(work(permit)), pin!(self.change_from(Some(permit)))).await {
            Either::Left((outcome, _)) => Some(outcome),
            Either::Right(_) => None,
        };
        self.ask(None);
        outcome
    }

    fn ask(&self, demand: Option<Demand>) {
        if let Some((driver, id)) = self.driver.upgrade().zip(self.id) {
            driver.update_budget(|budget| budget.ask(id, demand));
        }
    }

    /// Its permit, once that is no longer `seen`. After the app's end it never is.
    async fn change_from(&self, seen: Option<Permit>) -> Option<Permit> {
        poll_fn(|context| match self.driver.upgrade().zip(self.id) {
            Some((driver, id)) => driver.poll_permit(id, seen, context.waker()),
            None => Poll::Pending,
        })
        .await
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        if let Some((driver, id)) = self.driver.upgrade().zip(self.id) {
            driver.update_budget(|budget| budget.leave(id));
        }
    }
}
