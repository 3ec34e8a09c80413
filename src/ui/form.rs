//! A form's fields, each with its label.

use leptos::prelude::*;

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
            <input
                placeholder=placeholder
                autocomplete="off"
                autocapitalize="off"
                spellcheck="false"
                prop:value=move || value.get()
                on:input=move |event| set.run((event_target_value(&event),))
            />
        </label>
    }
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
            <input type="checkbox" prop:checked=move || is_on.get() on:change=move |event| set.run((event_target_checked(&event),)) />
            <span>{label}</span>
            <span class="muted">{note}</span>
        </label>
    }
}
