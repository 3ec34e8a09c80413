use leptos::prelude::window;
use web_sys::Selection;

/// The text that the person has selected, if any. Asking lays the page out.
pub fn text_selection() -> Option<Selection> {
    window().get_selection().ok().flatten().filter(|selection| !selection.is_collapsed())
}
