//! One tab's unsaved input, in memory.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use gloo_events::EventListener;
use leptos::prelude::*;
use outrider_core::acl::{Author, Needs};

use crate::live::Credentials;
use crate::reactive::memo;
use crate::router::Router;
use crate::storage::StorageKey;

#[derive(Clone)]
pub(super) struct Entry {
    pub value: Arc<dyn Any + Send + Sync>,
    pub author: Author,
    pub needs: Vec<Needs>,
}

/// The sign-outs before it, the address of its page, and its form's name.
pub(super) type Key = (u32, String, &'static str);

#[derive(Clone, Copy)]
pub struct Unsaved {
    pub(super) entries: RwSignal<BTreeMap<Key, Entry>>,
    /// Tells the other tabs that this one has something to lose.
    mark: StoredValue<StorageKey>,
}

impl Unsaved {
    pub fn provide() {
        let credentials = Credentials::get();
        let router = Router::get();
        let unsaved =
            Self { entries: RwSignal::default(), mark: StoredValue::new(StorageKey::unsaved(js_sys::Math::random())) };
        let sign_outs = memo(move |_| credentials.current().sign_outs);
        let forget = move |now: &u32| unsaved.entries.write().retain(|(then, ..), _| then == now);
        Effect::watch(move || sign_outs.get(), move |now, _, _| forget(now), false);

        let has_any = memo(move |_| !unsaved.entries.read().is_empty());
        let mark = move |is_on: bool| _ = unsaved.mark.read_value().write(is_on.then_some("true"));
        Effect::new(move || mark(has_any.get()));
        StoredValue::new_local([
            EventListener::new(&window(), "pagehide", move |_| mark(false)),
            EventListener::new(&window(), "pageshow", move |_| mark(has_any.get_untracked())),
        ]);
        router.guard_unload(move || has_any.get());
        provide_context(unsaved);
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Whether this tab has any.
    pub fn is_in_this_tab(self) -> bool {
        !self.entries.read_untracked().is_empty()
    }

    /// How many tabs have any.
    pub fn tabs(self) -> usize {
        StorageKey::count_unsent().max(usize::from(self.is_in_this_tab()))
    }
}
