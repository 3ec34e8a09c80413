//! One form's place among what is unsaved.

use std::marker::PhantomData;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Author, Needs};

use super::store::{Entry, Key};
use super::{Unsaved, Visibility, author, gate, visibility};
use crate::live::{Access, Credentials};
use crate::router::Router;

pub struct UnsavedForm<T> {
    unsaved: Unsaved,
    key: StoredValue<Key>,
    kind: PhantomData<fn() -> T>,
}

impl<T> Clone for UnsavedForm<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for UnsavedForm<T> {}

/// Draws `form` with what was typed in it before the token changed, if anything. That is [hidden](gate) from a token
/// that may not see it. The form calls [`UnsavedForm::keep`].
pub fn resumable<T: Clone + Send + Sync + 'static>(
    name: &'static str,
    form: impl Fn(Option<T>, UnsavedForm<T>) -> AnyView + Send + 'static,
) -> AnyView {
    let kept = UnsavedForm::on_page(name);
    gate(kept.visibility(), Callback::new(move |()| kept.discard()), Box::new(move || form(kept.typed(), kept)))
}

impl<T: Clone + Send + Sync + 'static> UnsavedForm<T> {
    /// For what belongs to the current page. It goes when the person leaves that with the form in view.
    pub fn on_page(name: &'static str) -> Self {
        Self::at(untrack(|| Router::get().route()).href(), name)
    }

    /// For what belongs to no page.
    pub fn in_app(name: &'static str) -> Self {
        Self::at(String::new(), name)
    }

    fn at(page: String, name: &'static str) -> Self {
        let key = (untrack(|| Credentials::get().current()).sign_outs, page, name);
        Self { unsaved: Unsaved::get(), key: StoredValue::new(key), kind: PhantomData }
    }

    pub fn visibility(self) -> Memo<Visibility> {
        let unsaved = self.unsaved;
        let key = self.key.get_value();
        visibility(Signal::derive(move || {
            unsaved.entries.read().get(&key).map(|it| (it.author.clone(), it.needs.clone()))
        }))
    }

    /// Take it only once it is [admitted](Self::visibility).
    pub fn typed(self) -> Option<T> {
        self.unsaved.entries.read_untracked().get(&self.key.read_value())?.value.downcast_ref().cloned()
    }

    /// Until the current owner ends, keeps what the reactive `typed` gives, with what its subjects take. `None` means
    /// that there is nothing to lose.
    pub fn keep<N: IntoIterator<Item = Needs>>(self, typed: impl Fn() -> Option<(T, N)> + 'static) {
        let erase = |(value, needs): (T, N)| (Arc::new(value) as _, needs.into_iter().collect());
        keep(self.unsaved, self.key.get_value(), Box::new(move || typed().map(erase)));
    }

    pub fn discard(self) {
        self.unsaved.entries.write().remove(&self.key.read_value());
    }
}

type Snapshot = dyn Fn() -> Option<(Arc<dyn std::any::Any + Send + Sync>, Vec<Needs>)>;

fn keep(unsaved: Unsaved, key: Key, typed: Box<Snapshot>) {
    let router = Router::get();
    let credentials = Credentials::get();
    let access = Access::get();
    let own = key.clone();
    let remove = move |key: &Key| _ = unsaved.entries.try_maybe_update(|all| (all.remove(key).is_some(), ()));
    Effect::new(move |last: Option<Option<Author>>| {
        let Some((value, needs)) = typed().filter(|_| untrack(|| credentials.current()).sign_outs == key.0) else {
            remove(&key);
            return None;
        };
        let author = author(access, &needs, last.flatten());
        unsaved.entries.write().insert(key.clone(), Entry { value, author: author.clone(), needs });
        Some(author)
    });
    // A form also ends when its record can't be read any more, which may be before the token is known to have expired.
    on_cleanup(move || {
        if !own.1.is_empty() && router.has_left(&own.1) {
            remove(&own);
        }
    });
}
