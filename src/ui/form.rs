//! A form and its fields. A field that edits text changes only what is typed in it: see [`Lines`].

use leptos::prelude::*;
use outrider_core::retype::Lines;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement, SubmitEvent};

use super::CodeEditor;

/// Enter in one of its one-line fields presses its submit button. Its other buttons need `type="button"`.
#[component]
pub fn FieldsForm(#[prop(into)] submit: Callback<()>, children: Children) -> impl IntoView {
    let submitted = move |event: SubmitEvent| {
        event.prevent_default();
        submit.run(());
    };
    view! {
        <form class="wide stack" on:submit=submitted>
            {children()}
        </form>
    }
}

/// Presses the submit button of the form that `inside` is in. So a token that may not is told why.
pub fn press_submit(inside: &Element) {
    let button = || inside.closest("form").ok()??.query_selector("[type=submit]").ok()?;
    button().iter().for_each(|button| button.unchecked_ref::<HtmlElement>().click());
}

#[component]
pub fn TextField(
    label: &'static str,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] set: Callback<(String,)>,
    #[prop(optional)] placeholder: Option<&'static str>,
) -> impl IntoView {
    view! {
        <label class="labelled">
            <span>{label}</span>
            <TextInput value set attr:placeholder=placeholder />
        </label>
    }
}

#[component]
pub fn TextInput(#[prop(into)] value: Signal<String>, #[prop(into)] set: Callback<(String,)>) -> impl IntoView {
    let (shown, typed) = bind(Lines::One, value, set);
    view! {
        <input
            autocomplete="off"
            autocapitalize="off"
            spellcheck="false"
            prop:value=shown
            on:input=move |event| typed(event_target_value(&event))
        />
    }
}

/// With `autocomplete` off, the browser doesn't keep its text for restoring the tab, and with `spellcheck` off it sends
/// it to no dictionary.
#[component]
pub fn TextArea(#[prop(into)] value: Signal<String>, #[prop(into)] set: Callback<(String,)>) -> impl IntoView {
    let (shown, typed) = bind(Lines::Many, value, set);
    view! {
        <textarea
            autocomplete="off"
            autocapitalize="off"
            spellcheck="false"
            prop:value=shown
            on:input=move |event| typed(event_target_value(&event))
        />
    }
}

#[component]
pub fn CodeField(
    label: &'static str,
    is_json: bool,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] set: Callback<(String,)>,
) -> impl IntoView {
    let (text, on_edit) = bind(Lines::Many, value, set);
    view! {
        <div class="labelled">
            <span>{label}</span>
            <CodeEditor label is_json text on_edit />
        </div>
    }
}

/// What a field shows of `value`, and what takes the field's text after an edit.
fn bind(
    lines: Lines,
    value: Signal<String>,
    set: Callback<(String,)>,
) -> (impl Fn() -> String + Send + Sync, impl Fn(String) + Send + Sync) {
    (move || lines.shown(&value.read()), move |typed| set.run((lines.retyped(&value.get_untracked(), &typed),)))
}

#[component]
pub fn Checkbox(
    #[prop(into)] label: String,
    #[prop(into)] is_on: Signal<bool>,
    #[prop(into)] set: Callback<(bool,)>,
    /// A few words that follow the label.
    #[prop(into, optional)]
    note: String,
) -> impl IntoView {
    view! {
        <label class="check">
            <input
                type="checkbox"
                prop:checked=move || is_on.get()
                on:change=move |event| set.run((event_target_checked(&event),))
            />
            <span>{label}</span>
            <span class="muted">{note}</span>
        </label>
    }
}
