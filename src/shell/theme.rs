use icondata_lu::{LuMonitor, LuMoon, LuSun};
use leptos::prelude::*;

use crate::storage::THEME;
use crate::ui::Icon;

/// Light, dark, or whichever the system has. The choice holds in every tab.
#[component]
pub fn ThemeSwitch() -> impl IntoView {
    let stored = || ["light", "dark"].into_iter().find(|theme| THEME.read().as_deref() == Some(theme));
    let theme = RwSignal::new(stored());
    StoredValue::new_local(THEME.listen(move || theme.set(stored())));
    Effect::new(move || {
        if let Some(page) = document().document_element() {
            let _ = page.set_attribute("data-theme", theme.get().unwrap_or("system"));
        }
    });
    let button = move |choice: Option<&'static str>, label: &'static str, icon| {
        let choose = move |_| {
            THEME.write(choice);
            theme.set(choice);
        };
        view! {
            <button aria-label=label title=label aria-pressed=move || (theme.get() == choice).to_string() on:click=choose>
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
