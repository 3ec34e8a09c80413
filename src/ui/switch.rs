use leptos::either::Either;
use leptos::prelude::*;

use crate::reactive::memo;

/// Draws `view` of the reactive `key`, and draws it anew, under a new owner, only when the key changes.
///
/// A plain closure would patch the old elements into the new ones, and so carry focus and typed text between them.
pub fn switch<K: Clone + PartialEq + Send + Sync + 'static>(
    key: impl Fn() -> K + Send + Sync + 'static,
    view: impl Fn(K) -> AnyView + Send + 'static,
) -> impl IntoView {
    let key = memo(move |_| key());
    let mut is_left = false;
    move || {
        let key = key.get();
        let view = untrack(|| view(key));
        is_left = !is_left;
        if is_left { Either::Left(view) } else { Either::Right(view) }
    }
}
