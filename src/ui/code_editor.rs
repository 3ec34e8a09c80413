//! The code editor. It is the element that `src/editor.ts` defines, and that file is fetched when it is first drawn.

use gloo_events::EventListener;
use leptos::prelude::*;
use outrider_core::authoring::Mark;
use wasm_bindgen::JsValue;
use web_sys::Event;

#[component]
pub fn CodeEditor(
    label: &'static str,
    #[prop(into)] text: Signal<String>,
    #[prop(into)] on_edit: Callback<(String,)>,
    #[prop(into, optional)] is_json: Signal<bool>,
    #[prop(into, optional)] marks: Signal<Vec<Mark>>,
) -> impl IntoView {
    let is_unavailable = load();
    let edited = move |event: Event| {
        let value = event.target().and_then(|editor| js_sys::Reflect::get(&editor, &"value".into()).ok());
        on_edit.run((value.as_ref().and_then(JsValue::as_string).unwrap_or_default(),));
    };
    let plain = move || view! { <textarea aria-label=label rows="16" spellcheck="false" prop:value=move || text.get() on:input=edited /> };
    view! {
        <Show when=move || !is_unavailable.get() fallback=plain>
            <code-editor
                data-label=label
                data-language=move || if is_json.get() { "json" } else { "hcl" }
                data-marks=move || serde_json::to_string(&*marks.read()).unwrap_or_default()
                prop:value=move || text.get()
                on:edit=edited
            />
        </Show>
    }
}

/// Runs the editor's script, which a browser does only once. The signal is set if that fails, as it does under a page
/// that is older than the server's bundle.
fn load() -> RwSignal<bool> {
    let is_unavailable = RwSignal::new(false);
    let start = || {
        // index.html names the hashed file in a script of a type that browsers leave alone.
        let source = document().get_element_by_id("editor")?.get_attribute("src")?;
        let script = document().create_element("script").ok()?;
        script.set_attribute("type", "module").and_then(|()| script.set_attribute("src", &source)).ok()?;
        StoredValue::new_local(EventListener::new(&script, "error", move |_| is_unavailable.set(true)));
        document().body()?.append_child(&script).ok()?;
        script.remove();
        Some(())
    };
    is_unavailable.set(start().is_none());
    is_unavailable
}
