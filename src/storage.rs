//! The browser's local storage, which may be blocked or full.
//!
//! Every key that the app uses is named here. Later releases must read what earlier ones wrote.

use std::borrow::Cow;

use gloo_events::EventListener;
use leptos::prelude::window;
use outrider_core::nomad::Region;
use outrider_core::urls::root;
use wasm_bindgen::JsCast;
use web_sys::StorageEvent;

/// One stored string.
#[derive(Clone, PartialEq)]
pub struct StorageKey(Cow<'static, str>);

/// The token's secret, bare. The key is the stock UI's, so that either UI signs the other in.
pub const TOKEN: StorageKey = StorageKey(Cow::Borrowed("nomadTokenSecret"));
/// Names the sign-in, from its first token until the person signs out.
pub const SIGN_IN: StorageKey = StorageKey(Cow::Borrowed("outrider.signIn"));
/// `light` or `dark`. It is absent to follow the system.
pub const THEME: StorageKey = StorageKey(Cow::Borrowed("outrider.theme"));
/// Whether long lines wrap, as JSON. The key is the stock UI's.
pub const WRAP: StorageKey = StorageKey(Cow::Borrowed("nomadShouldWrapCode"));
/// The shell that a terminal last ran, as a JSON string. The key is the stock UI's.
pub const EXEC_COMMAND: StorageKey = StorageKey(Cow::Borrowed("nomadExecCommand"));
/// Whether key sequences are on, as JSON. The key is the stock UI's.
pub const KEYS_ARE_ON: StorageKey = StorageKey(Cow::Borrowed("keyboardNavEnabled"));
/// What carries an OIDC sign-in across the visit to the provider, each bare. The first two keys are the stock UI's.
pub const OIDC_NONCE: StorageKey = StorageKey(Cow::Borrowed("nomadOIDCNonce"));
pub const OIDC_METHOD: StorageKey = StorageKey(Cow::Borrowed("nomadOIDCAuthMethod"));
pub const OIDC_RETURN: StorageKey = StorageKey(Cow::Borrowed("outrider.oidcReturn"));

/// How the keys begin that hold what one person has typed.
const DRAFT: &str = "outrider.draft ";
const UNSAVED: &str = "outrider.unsent ";

/// Removes all that one person has left, but for their token. So a key of ours goes unless it is named here.
pub fn forget_person() {
    let stays = |storage_key: &StorageKey| [THEME.0, SIGN_IN.0].contains(&storage_key.0);
    StorageKey::beginning("outrider.")
        .into_iter()
        .filter(|storage_key| !stays(storage_key))
        .for_each(|storage_key| _ = storage_key.write(None));
}

impl StorageKey {
    /// The keys that were chosen for going to a section, as a JSON array. The key is the stock UI's.
    pub fn binding(section: &str) -> Self {
        Self(format!("keyboard.command.Go to {section}").into())
    }

    /// An editor's [`Draft`](outrider_core::authoring::Draft). `origin` names what it began from, in parts that hold
    /// no space.
    pub fn draft(region: &Region, origin: &[&str]) -> Self {
        Self(format!("{DRAFT}{} {}", region.name().unwrap_or("-"), origin.join(" ").trim_end()).into())
    }

    pub fn count_drafts() -> usize {
        Self::beginning(DRAFT).len()
    }

    /// It is `true` while the `tab` has something [unsaved](crate::unsaved).
    pub fn unsaved(tab: f64) -> Self {
        Self(format!("{UNSAVED}{:x}", tab.to_bits()).into())
    }

    pub fn count_unsent() -> usize {
        Self::beginning(UNSAVED).len()
    }

    /// Those that hold something, and whose names begin with `start`.
    fn beginning(start: &'static str) -> Vec<Self> {
        let Ok(Some(storage)) = window().local_storage() else { return Vec::new() };
        let keys = 0..storage.length().unwrap_or(0);
        let prefix = Self(start.into()).key();
        keys.filter_map(|at| Some(Self(format!("{start}{}", storage.key(at).ok()??.strip_prefix(&prefix)?).into())))
            .collect()
    }

    /// Two base paths of one origin may be two clusters, and neither must be sent the other's token.
    fn key(&self) -> String {
        format!("{} {}", root(), self.0).trim_start().into()
    }

    pub fn read(&self) -> Option<String> {
        window().local_storage().ok()??.get_item(&self.key()).ok()?
    }

    /// Stores `value`, or removes it. Returns whether the browser let it.
    pub fn write(&self, value: Option<&str>) -> bool {
        let Ok(Some(storage)) = window().local_storage() else { return false };
        value.map_or_else(|| storage.remove_item(&self.key()), |value| storage.set_item(&self.key(), value)).is_ok()
    }

    /// Calls `changed` whenever another tab writes it, for as long as the listener is kept.
    pub fn listen(self, changed: impl Fn() + 'static) -> EventListener {
        EventListener::new(&window(), "storage", move |event| {
            // An event with no key means that all of the storage was cleared.
            if event.dyn_ref().and_then(StorageEvent::key).is_none_or(|key| key == self.key()) {
                changed();
            }
        })
    }
}
