//! Copying to the clipboard, which must work on plain HTTP too, where there is no `navigator.clipboard`.

use gloo_events::{EventListener, EventListenerOptions};
use gloo_timers::callback::Timeout;
use icondata_lu::{LuCheck, LuCopy, LuX};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, HtmlDocument};

use super::Icon;

/// How long the button shows how it went, in milliseconds.
const TELLS_FOR: u32 = 2_000;

/// Copies `text`, which need not be on the page. With no `words`, it is only an icon.
#[component]
pub fn CopyButton(
    #[prop(into)] label: String,
    #[prop(into)] text: Signal<String>,
    #[prop(optional)] words: Option<&'static str>,
    #[prop(optional)] keys: Option<&'static str>,
) -> impl IntoView {
    let outcome = RwSignal::new(None);
    let timer = StoredValue::new_local(None);
    let press = move |_| {
        outcome.set(Some(copy(text.get_untracked())));
        timer.set_value(Some(Timeout::new(TELLS_FOR, move || outcome.set(None))));
    };
    let told =
        move || outcome.get().map(|is_copied| if is_copied { "Copied" } else { "The browser would not copy it" });
    let icon =
        move || view! { <Icon icon=outcome.get().map_or(LuCopy, |is_copied| if is_copied { LuCheck } else { LuX }) /> };
    view! {
        <button
            type="button"
            class:plain=words.is_none()
            title=label.clone()
            aria-label=label
            data-keys=keys
            on:click=press
        >
            {icon}
            {words}
        </button>
        <span class="unseen" aria-live="polite">
            {told}
        </span>
    }
}

fn copy(text: String) -> bool {
    let _filling = EventListener::new_with_options(
        &document(),
        "copy",
        EventListenerOptions::enable_prevent_default(),
        move |event| {
            if let Some(clipboard) = event.dyn_ref().and_then(ClipboardEvent::clipboard_data) {
                let _ = clipboard.set_data("text/plain", &text);
                event.prevent_default();
            }
        },
    );
    document().unchecked_into::<HtmlDocument>().exec_command("copy").unwrap_or(false)
}
