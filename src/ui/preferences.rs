//! What a person has chosen for this browser. A choice holds in every tab at once.

use icondata_lu::LuWrapText;
use leptos::prelude::*;

use super::Icon;
use crate::storage::{self, StorageKey};

/// A stored string. Its getters are reactive, and it holds for the page even where nothing can be stored.
#[derive(Clone, Copy)]
pub struct Preference {
    storage_key: StoredValue<StorageKey>,
    value: RwSignal<Option<String>>,
}

impl Preference {
    pub fn new(storage_key: StorageKey) -> Self {
        let value = RwSignal::new(storage_key.read());
        let own = storage_key.clone();
        StoredValue::new_local(storage_key.clone().listen(move || value.set(own.read())));
        Self { storage_key: StoredValue::new(storage_key), value }
    }

    pub fn get(self) -> Option<String> {
        self.value.get()
    }

    pub fn set(self, value: Option<&str>) {
        self.storage_key.read_value().write(value);
        self.value.set(value.map(Into::into));
    }

    /// For a flag, which is on until it is turned off.
    pub fn is_on(self) -> bool {
        self.get().as_deref() != Some("false")
    }

    pub fn turn(self, on: bool) {
        self.set(Some(if on { "true" } else { "false" }));
    }
}

#[derive(Clone, Copy)]
pub struct Preferences {
    pub theme: Preference,
    pub wraps: Preference,
    pub keys: Preference,
}

impl Preferences {
    pub fn provide() {
        let [theme, wraps, keys] = [storage::THEME, storage::WRAP, storage::KEYS_ARE_ON].map(Preference::new);
        provide_context(Self { theme, wraps, keys });
    }

    pub fn get() -> Self {
        expect_context()
    }
}

/// Turns the wrapping of long lines on and off, in logs and in the editor.
#[component]
pub fn WrapButton() -> impl IntoView {
    let wraps = Preferences::get().wraps;
    let label = "Wrap lines";
    view! {
        <button
            class="plain"
            title=label
            aria-label=label
            data-keys="w w"
            aria-pressed=move || wraps.is_on().to_string()
            on:click=move |_| wraps.turn(!wraps.is_on())
        >
            <Icon icon=LuWrapText />
        </button>
    }
}
