use leptos::prelude::*;
use outrider_core::text::Text;

use crate::reactive::memo;

/// Draws `view` once for each of the reactive `items`, and gives it a signal that follows the item of that key.
///
/// So an item that changes keeps its elements, and with them the focus, the selection and what was unfolded.
pub fn keyed<T: Clone + PartialEq + Send + Sync + 'static>(
    items: impl Fn() -> Vec<T> + Send + Sync + 'static,
    key: fn(&T) -> Text,
    view: impl Fn(Signal<T>) -> AnyView + Clone + Send + 'static,
) -> impl IntoView {
    let items = memo(move |_| items());
    let one = move |first: T| {
        let own = key(&first);
        // An item that has left keeps its last value until its view is dropped.
        let item = memo(move |last: Option<&T>| {
            items.read().iter().find(|item| key(item) == own).or(last).unwrap_or(&first).clone()
        });
        view(item.into())
    };
    view! { <For each=move || items.get() key children=one /> }
}
