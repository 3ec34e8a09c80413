//! Values that are hidden. Copying, cutting or dragging one gives the value, and never the dots that stand for it.

use leptos::prelude::*;
use outrider_core::operations::variable::MASK;
use outrider_core::text::Text;
use wasm_bindgen::JsCast;
use web_sys::{ClipboardEvent, DataTransfer, DragEvent, Event, HtmlDocument, HtmlTextAreaElement, KeyboardEvent};

use crate::ui::{TextArea, press_submit};

/// The value is on the page only while it `is_shown`. A selection that reaches beyond it is copied as it looks, since
/// whoever copies a page doesn't mean its secrets.
#[component]
pub fn Masked(#[prop(into)] value: Signal<Text>, #[prop(into)] is_shown: Signal<bool>) -> impl IntoView {
    let selected = move || {
        let selection = String::from(window().get_selection().ok()??.to_string());
        (!is_shown.get() && selection.trim() == MASK).then(|| value.get().to_string())
    };
    view! {
        <span
            class:mask=move || !is_shown.get()
            on:copy=move |event: ClipboardEvent| _ = copy(&event, selected())
            on:dragstart=move |event: DragEvent| _ = fill(event.data_transfer(), selected())
        >
            {move || if is_shown.get() { value.get() } else { MASK.into() }}
        </span>
    }
}

/// A value may have several lines, which a password field would lose. While it is hidden it looks like one line, so
/// Enter submits, where it would add a line end that nobody sees.
#[component]
pub fn ValueField(
    #[prop(into)] value: Signal<String>,
    #[prop(into)] set: Callback<(String,)>,
    #[prop(into)] is_shown: Signal<bool>,
) -> impl IntoView {
    let selected = move |event: &Event| selection_in(&event_target(event)).filter(|_| !is_shown.get());
    let cut = move |event: ClipboardEvent| {
        if copy(&event, selected(&event)) {
            // Unlike setting the value, this can be undone.
            let _ = document().unchecked_into::<HtmlDocument>().exec_command("delete");
        }
    };
    let pressed = move |event: KeyboardEvent| {
        if event.key() == "Enter" && !(is_shown.get() || event.shift_key() || event.is_composing()) {
            event.prevent_default();
            press_submit(&event_target(&event));
        }
    };
    view! {
        <TextArea
            value
            set
            {..}
            class:masked=move || !is_shown.get() && !value.read().is_empty()
            aria-label="Value"
            placeholder="Value"
            rows=move || if is_shown.get() { value.read().split('\n').take(10).count() } else { 1 }
            on:copy=move |event: ClipboardEvent| _ = copy(&event, selected(&event))
            on:cut=cut
            on:dragstart=move |event: DragEvent| _ = fill(event.data_transfer(), selected(&event))
            on:keydown=pressed
        />
    }
}

fn selection_in(field: &HtmlTextAreaElement) -> Option<String> {
    let (from, to) = (field.selection_start().ok()??, field.selection_end().ok()??);
    (from < to).then(|| js_sys::JsString::from(field.value()).slice(from, to).into())
}

/// Whether `text` has taken the place of what the browser would copy.
fn copy(event: &ClipboardEvent, text: Option<String>) -> bool {
    let is_filled = fill(event.clipboard_data(), text);
    if is_filled {
        event.prevent_default();
    }
    is_filled
}

fn fill(data: Option<DataTransfer>, text: Option<String>) -> bool {
    data.zip(text)
        .is_some_and(|(data, text)| data.clear_data().and_then(|()| data.set_data("text/plain", &text)).is_ok())
}
