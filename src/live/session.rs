//! A window's connection to the cluster, and the token that it is made with.

use std::rc::Rc;

use leptos::prelude::*;
use outrider_core::nomad::{Region, Secret, Token, api};
use outrider_core::operations::{Client, Request};
use outrider_core::sync::Engine;

use super::Api;
use super::driver::{Driver, Overview};
use crate::storage;

#[derive(Clone, Copy)]
pub struct Session {
    driver: StoredValue<Rc<Driver>, LocalStorage>,
    overview: RwSignal<Overview>,
    has_secret: RwSignal<bool>,
    identity: RwSignal<u32>,
    sign_outs: RwSignal<u32>,
}

impl Session {
    /// Starts syncing, until the current owner ends.
    pub fn provide() -> Self {
        let stored = || Secret::stored(&storage::TOKEN.read()?);
        let driver = Driver::start(stored());
        let session = Self {
            overview: driver.overview.clone().into(),
            has_secret: RwSignal::new(stored().is_some()),
            identity: RwSignal::new(0),
            sign_outs: RwSignal::new(0),
            driver: StoredValue::new_local(driver),
        };
        StoredValue::new_local(storage::TOKEN.listen(move || session.adopt(stored())));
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

    /// Whether requests carry a token, good or not. It is reactive.
    pub fn has_secret(self) -> bool {
        self.has_secret.get()
    }

    /// A number that changes with the token, for what is kept outside the store. It is reactive.
    pub fn identity(self) -> u32 {
        self.identity.get()
    }

    /// A number that changes when the person signs out, and not when one token follows another. It is reactive.
    pub fn sign_outs(self) -> u32 {
        self.sign_outs.get()
    }

    /// Reads everything afresh, now.
    pub fn resync(self) {
        self.with_driver(|driver| driver.update(Engine::resync));
    }

    /// For requests that are made once. Make them in a task, which aborts them when it is cancelled.
    pub fn api(self) -> Api {
        Api::new(self.with_driver(|driver| driver.secret.borrow().clone()).flatten())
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

    /// Signs in or out, in every tab. Returns `false` if the browser won't store it, so that only this page has it.
    pub fn set_secret(self, secret: Option<Secret>) -> bool {
        let is_stored = storage::TOKEN.write(secret.as_ref().map(Secret::reveal));
        self.adopt(secret);
        is_stored
    }

    /// `None` once the app has ended.
    pub(super) fn with_driver<T>(self, action: impl FnOnce(&Rc<Driver>) -> T) -> Option<T> {
        self.driver.try_with_value(action)
    }

    /// What one token could read must not stay on the screen under another.
    fn adopt(self, secret: Option<Secret>) {
        self.has_secret.set(secret.is_some());
        self.with_driver(|driver| {
            if driver.secret.replace(secret.clone()) != secret {
                driver.update(Engine::reset);
                self.identity.update(|identity| *identity += 1);
                self.sign_outs.update(|count| *count += u32::from(secret.is_none()));
            }
        });
    }
}
