//! Returns to where a page was scrolled. The browser tries that too, but only once, when the page may still be loading.

use leptos::prelude::*;

/// How long the page has to grow tall enough, in milliseconds.
const PATIENCE: f64 = 5_000.0;

/// Notes the position in the history's current entry.
pub fn remember() {
    let _ = window().history().and_then(|history| history.replace_state(&position().into(), ""));
}

/// Scrolls to the position that the current entry has, if any, as soon as the page reaches that far.
pub fn restore() {
    let noted = window().history().and_then(|history| history.state()).ok().and_then(|state| state.as_f64());
    if let Some(wanted) = noted.filter(|&wanted| wanted > 0.0) {
        attempt(wanted, address(), js_sys::Date::now() + PATIENCE);
    }
}

fn attempt(wanted: f64, page: String, until: f64) {
    request_animation_frame(move || {
        if address() == page && js_sys::Date::now() < until {
            window().scroll_to_with_x_and_y(0.0, wanted);
            // Once there is anything to scroll, the content is there, even if it is shorter than it was.
            if position() <= 0.0 {
                attempt(wanted, page, until);
            }
        }
    });
}

fn position() -> f64 {
    window().scroll_y().unwrap_or_default()
}

fn address() -> String {
    window().location().href().unwrap_or_default()
}
