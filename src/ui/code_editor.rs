//! The code editor. It is the element that `src/editor.ts` defines, and that file is fetched when it is first drawn.

use leptos::prelude::*;
use outrider_core::authoring::Mark;
use wasm_bindgen::JsValue;
use web_sys::Event;

use super::{Preferences, load_script};
use crate::reactive::Show;

#[component]
pub fn CodeEditor(
    label: &'static str,
    #[prop(into)] text: Signal<String>,
    #[prop(into)] on_edit: Callback<(String,)>,
    #[prop(into, optional)] is_json: Signal<bool>,
    #[prop(into, optional)] marks: Signal<Vec<Mark>>,
) -> impl IntoView {
    let has_loaded = load_script("editor");
    let wraps = Preferences::get().wraps;
    let edited = move |event: Event| {
        let value = event.target().and_then(|editor| js_sys::Reflect::get(&editor, &"value".into()).ok());
        on_edit.run((value.as_ref().and_then(JsValue::as_string).unwrap_or_default(),));
    };
    let plain = move || view! { <textarea aria-label=label rows="16" spellcheck="false" prop:value=move || text.get() on:input=edited /> };
    view! {
        <Show when=move || has_loaded.get() != Some(false) fallback=plain>
            <code-editor
                data-label=label
                data-language=move || if is_json.get() { "json" } else { "hcl" }
                data-wraps=move || wraps.is_on().to_string()
                data-marks=move || serde_json::to_string(&*marks.read()).unwrap_or_default()
                prop:value=move || text.get()
                on:edit=edited
            />
        </Show>
    }
}
