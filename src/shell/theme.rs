use icondata_lu::{LuMonitor, LuMoon, LuSun};
use leptos::prelude::*;

use crate::reactive::memo;
use crate::ui::{Icon, Preferences};

/// Light, dark, or whichever the system has.
#[component]
pub fn ThemeSwitch() -> impl IntoView {
    let stored = Preferences::get().theme;
    let theme = memo(move |_| ["light", "dark"].into_iter().find(|theme| stored.get().as_deref() == Some(theme)));
    Effect::new(move || {
        if let Some(page) = document().document_element() {
            let _ = page.set_attribute("data-theme", theme.get().unwrap_or("system"));
        }
    });
    let button = move |choice: Option<&'static str>, label: &'static str, icon| {
        let choose = move |_| stored.set(choice);
        view! {
            <button
                aria-label=label
                title=label
                aria-pressed=move || (theme.get() == choice).to_string()
                on:click=choose
            >
                <Icon icon />
            </button>
        }
    };
    view! {
        <div class="segments" role="group" aria-label="Theme">
            {button(None, "System theme", LuMonitor)}
            {button(Some("light"), "Light theme", LuSun)}
            {button(Some("dark"), "Dark theme", LuMoon)}
        </div>
    }
}
