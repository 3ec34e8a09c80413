//! Requests that are made once, outside any watch. The engine always leaves a connection free for them.

use std::pin::pin;
use std::time::Duration;

use futures::future::{Either, select};
use outrider_core::nomad::Secret;
use outrider_core::operations::{Client, Request, Sending};

use super::fetch;

/// Generous, since a restart is answered only once its tasks have ended.
const PATIENCE: Duration = Duration::from_secs(120);

/// Sends with the token that was in use when it was made, so that one operation has one identity throughout.
#[derive(Clone)]
pub struct Api(pub(super) Option<Secret>);

impl Client for Api {
    fn send(&self, request: Request) -> Sending {
        let secret = self.0.clone();
        Box::pin(async move {
            let _waiter = tasks::waiter(&request.path);
            match select(pin!(fetch::send(&request, secret.as_ref())), pin!(tasks::timeout(PATIENCE))).await {
                Either::Left((outcome, _)) => outcome,
                Either::Right(_) => Err(format!("No answer came in {} seconds", PATIENCE.as_secs())),
            }
        })
    }
}
