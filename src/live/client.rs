//! Requests that are made once, outside any watch. The engine always leaves a connection free for them.

use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;

use futures::future::{Either, select};
use outrider_core::nomad::{Secret, Time};
use outrider_core::requests::{Client, Request, Sending};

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

    /// The time by the server's clock, to half a second; or by the browser's, if the server doesn't tell.
    pub async fn server_time(&self) -> Time {
        let request = Request::get("status/leader");
        let date =
            match select(pin!(fetch::begin(&request, self.secret.as_ref())), pin!(tasks::timeout(PATIENCE))).await {
                Either::Left((Ok((response, _)), _)) => response.headers().get("Date"),
                _ => None,
            };
        // The header has whole seconds.
        let told = date.map(|date| js_sys::Date::parse(&date) + 500.0).filter(|millis| millis.is_finite());
        Time::from_millis(told.unwrap_or_else(js_sys::Date::now) as i64)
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
