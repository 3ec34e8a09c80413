use leptos::prelude::*;

/// One of Lucide's icons. It is decoration: a word beside it, or a label on its button, says the same.
#[component]
pub fn Icon(icon: icondata_core::Icon) -> impl IntoView {
    view! { <svg class="icon" viewBox="0 0 24 24" aria-hidden="true" inner_html=icon.data /> }
}

/// A button with no word on it. With `is_pressed` it is a toggle.
#[component]
pub fn IconButton(
    icon: icondata_core::Icon,
    label: &'static str,
    #[prop(into)] press: Callback<()>,
    #[prop(into, optional)] is_pressed: Option<Signal<bool>>,
) -> impl IntoView {
    let is_pressed = move || is_pressed.get().map(|is_pressed| is_pressed.to_string());
    view! {
        <button class="plain" title=label aria-label=label aria-pressed=is_pressed on:click=move |_| press.run(())>
            <Icon icon />
        </button>
    }
}
