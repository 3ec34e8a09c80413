//! A panic stops every watch, so the page must not go on looking live.

use leptos::prelude::document;

pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        // The notice is plain HTML in index.html, as nothing in the app can be trusted to draw it now.
        if let Some(notice) = document().get_element_by_id("crashed") {
            let _ = notice.remove_attribute("hidden");
        }
    }));
}
