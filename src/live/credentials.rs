//! The token in use, which all tabs share through the browser's storage.

use gloo_events::EventListener;
use leptos::prelude::*;
use outrider_core::nomad::Secret;

use crate::storage::{self, SIGN_IN, TOKEN};

#[derive(Clone, PartialEq)]
pub struct Credential {
    pub secret: Option<Secret>,
    /// Counts the people who have signed out, or given way to somebody else, since this tab was opened.
    pub sign_outs: u32,
}

/// Its getters are reactive.
#[derive(Clone, Copy)]
pub struct Credentials {
    current: RwSignal<Credential>,
    /// Names the sign-in, which goes on when the same person takes a new token. It is the digest of their first.
    sign_in: StoredValue<Option<String>>,
    is_stored: RwSignal<bool>,
}

impl Credentials {
    /// Follows the storage, until the current owner ends.
    pub fn provide() -> Self {
        let credentials = Self {
            current: RwSignal::new(Credential { secret: None, sign_outs: 0 }),
            sign_in: StoredValue::new(None),
            is_stored: RwSignal::new(true),
        };
        credentials.read();
        let read = move || credentials.read();
        // A page in the browser's back-forward cache hears of no change.
        let shown = EventListener::new(&window(), "pageshow", move |_| {
            if credentials.is_stored.get_untracked() {
                read();
            }
        });
        StoredValue::new_local([TOKEN.listen(read), SIGN_IN.listen(read), shown]);
        provide_context(credentials);
        credentials
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn current(self) -> Credential {
        self.current.get()
    }

    /// It is `false` if the browser wouldn't store the token, so that only this page has it.
    pub fn is_stored(self) -> bool {
        self.is_stored.get()
    }

    /// Takes a new token for the same person, in every tab. What they have typed waits for it.
    pub fn renew(self, secret: Secret) {
        let sign_in = self.sign_in.get_value().unwrap_or_else(|| secret.digest());
        // The token goes first, since a sign-in with no token is taken for one that has ended.
        self.is_stored.set(TOKEN.write(Some(secret.reveal())) && SIGN_IN.write(Some(&sign_in)));
        self.adopt(Some(secret), Some(sign_in));
    }

    /// Signs in as somebody else, in every tab. Nothing of the last person's stays.
    pub fn replace(self, secret: Secret) {
        storage::forget_person();
        // The sign-in goes first, so that no tab shows the new token what the last one typed.
        SIGN_IN.write(Some(&secret.digest()));
        self.is_stored.set(TOKEN.write(Some(secret.reveal())));
        self.adopt(Some(secret.clone()), Some(secret.digest()));
    }

    /// Signs out, in every tab.
    pub fn sign_out(self) {
        TOKEN.write(None);
        self.end();
    }

    fn end(self) {
        storage::forget_person();
        SIGN_IN.write(None);
        self.is_stored.set(true);
        self.adopt(None, None);
    }

    /// The stock UI writes the token alone, perhaps while no tab of Outrider is open.
    fn read(self) {
        let sign_in = SIGN_IN.read().filter(|digest| u64::from_str_radix(digest, 16).is_ok());
        match (TOKEN.read().as_deref().and_then(Secret::stored), sign_in) {
            (None, Some(_)) => self.end(),
            (Some(secret), None) => {
                SIGN_IN.write(Some(&secret.digest()));
                self.adopt(Some(secret.clone()), Some(secret.digest()));
            }
            (secret, sign_in) => self.adopt(secret, sign_in),
        }
    }

    fn adopt(self, secret: Option<Secret>, sign_in: Option<String>) {
        let has_left = self.sign_in.read_value().as_ref().is_some_and(|last| Some(last) != sign_in.as_ref());
        self.sign_in.set_value(sign_in);
        let sign_outs = self.current.read_untracked().sign_outs + u32::from(has_left);
        self.current.set(Credential { secret, sign_outs });
    }
}
