use leptos::prelude::*;

/// One of Lucide's icons. It is decoration: a word beside it, or a label on its button, says the same.
#[component]
pub fn Icon(icon: icondata_core::Icon) -> impl IntoView {
    view! { <svg class="icon" viewBox="0 0 24 24" aria-hidden="true" inner_html=icon.data /> }
}
