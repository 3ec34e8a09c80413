//! A window's connection to the cluster under one token. It ends with its owner, and takes all that it read with it.

use std::pin::pin;
use std::rc::Rc;

use futures::FutureExt;
use futures::channel::oneshot;
use futures::future::{Either, Shared, select};
use leptos::prelude::*;
use outrider_core::nomad::{Region, Secret, Token, api};
use outrider_core::requests::{Client, Request};
use outrider_core::sync::Engine;

use super::Api;
use super::driver::{Driver, Overview};

#[derive(Clone, Copy)]
pub struct Session {
    driver: StoredValue<Rc<Driver>, LocalStorage>,
    overview: RwSignal<Overview>,
    has_secret: bool,
    end: StoredValue<Shared<oneshot::Receiver<()>>>,
}

impl Session {
    /// Starts syncing, until the current owner ends.
    pub fn provide(secret: Option<Secret>) -> Self {
        let (has_secret, (ends, end)) = (secret.is_some(), oneshot::channel());
        on_cleanup(move || drop(ends));
        let driver = Driver::start(secret);
        let session = Self {
            overview: driver.overview.clone().into(),
            has_secret,
            end: StoredValue::new(end.shared()),
            driver: StoredValue::new_local(driver),
        };
        provide_context(session);
        session
    }

    /// The session that an ancestor provided.
    pub fn get() -> Self {
        expect_context()
    }

    /// The state of every watch.
    pub fn overview(self) -> ReadSignal<Overview> {
        self.overview.read_only()
    }

    /// Whether requests carry a token, good or not.
    pub fn has_secret(self) -> bool {
        self.has_secret
    }

    /// Reads everything afresh, now.
    pub fn resync(self) {
        self.with_driver(|driver| driver.update(Engine::resync));
    }

    /// Reads every list again whenever the reactive `rights` gives another number than it last did.
    pub(super) fn invalidate_when(self, rights: impl Fn() -> Option<u64> + 'static) {
        Effect::new(move |last: Option<Option<u64>>| {
            let (last, now) = (last.flatten(), rights());
            if last.zip(now).is_some_and(|(last, now)| last != now) {
                self.with_driver(|driver| driver.update(Engine::invalidate));
            }
            now.or(last)
        });
    }

    /// For requests that are made once. Make them in a task, which aborts them when it is cancelled.
    pub fn api(self) -> Api {
        Api::new(self.secret())
    }

    /// For signing in, which a token that is no good would get refused.
    pub fn anonymous_api() -> Api {
        Api::new(None)
    }

    /// Asks Nomad whether `secret` is good, without using it for anything else.
    pub async fn try_secret(secret: &Secret, region: &Region) -> Result<Token, String> {
        let request = Request::get(api::token(region).resource().path());
        Token::from_trial(&Api::new(Some(secret.clone())).send(request).await?)
    }

    /// Does `work` that outlives its page. If the session ends first, the work is dropped, and the result is `None`.
    pub async fn unless_ended<T>(self, work: impl Future<Output = T>) -> Option<T> {
        match select(self.end.try_get_value()?, pin!(work)).await {
            Either::Left(_) => None,
            Either::Right((outcome, _)) => Some(outcome),
        }
    }

    pub fn secret(self) -> Option<Secret> {
        self.with_driver(|driver| driver.secret.clone()).flatten()
    }

    /// `None` once the session has ended.
    pub(super) fn with_driver<T>(self, action: impl FnOnce(&Rc<Driver>) -> T) -> Option<T> {
        self.driver.try_with_value(action)
    }
}
