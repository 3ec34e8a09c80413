//! Requests that are made once, outside any watch. The engine always leaves a connection free for them.

use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;

use futures::future::{Either, select};
use outrider_core::nomad::Secret;
use outrider_core::operations::{Client, Request, Sending};

use super::fetch;

/// Generous, since a restart is answered only once its tasks have ended.
const PATIENCE: Duration = Duration::from_secs(120);

/// Sends with the token that was in use when it was made, so that one operation has one identity throughout.
pub struct Api {
    pub(super) secret: Option<Secret>,
    may_write: Option<Rc<dyn Fn() -> bool>>,
}

impl Api {
    pub(super) fn new(secret: Option<Secret>) -> Self {
        Self { secret, may_write: None }
    }

    /// One that asks `may_write` just before each write, and fails in place of sending it.
    #[must_use]
    pub fn guarded(&self, may_write: impl Fn() -> bool + 'static) -> Self {
        Self { secret: self.secret.clone(), may_write: Some(Rc::new(may_write)) }
    }
}

impl Client for Api {
    fn send(&self, request: Request) -> Sending {
        if request.method != "GET" && self.may_write.as_ref().is_some_and(|may_write| !may_write()) {
            return Box::pin(std::future::ready(Err("It was not sent".into())));
        }
        let secret = self.secret.clone();
        Box::pin(async move {
            let _waiter = tasks::waiter(&request.path);
            match select(pin!(fetch::send(&request, secret.as_ref())), pin!(tasks::timeout(PATIENCE))).await {
                Either::Left((outcome, _)) => outcome,
                Either::Right(_) => Err(format!("No answer came in {} seconds", PATIENCE.as_secs())),
            }
        })
    }
}
