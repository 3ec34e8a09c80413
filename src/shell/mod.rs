//! What stands round every page: the navigation, the breadcrumbs, and whether the page is live.

mod agent;
mod breadcrumbs;
mod enterprise;
mod inspector;
mod liveness;
mod navigation;
mod not_found;
mod release;
mod theme;

use leptos::html::Main;
use leptos::prelude::*;
use outrider_core::urls::{Page, Route};
use web_sys::FocusOptions;

use agent::{AgentInfo, Label, RegionPicker};
use breadcrumbs::Breadcrumbs;
pub use enterprise::EnterprisePage;
use liveness::Liveness;
use navigation::Navigation;
pub use not_found::NotFoundPage;
use release::NewRelease;
pub use theme::ThemeSwitch;

use crate::access::Expiry;
use crate::keyboard::Keyboard;
use crate::live::is_read_only;
use crate::reactive::Show;
use crate::router::Router;
use crate::sections::Bindings;
use crate::ui::NamespacePicker;

#[component]
pub fn Shell(children: Children) -> impl IntoView {
    Bindings::provide();
    let router = Router::get();
    let keyboard = Keyboard::provide();
    let agent_info = AgentInfo::watch();
    let content = NodeRef::<Main>::new();
    // A link that was followed has often gone with its page, and the focus with it.
    let keep_focus = move || {
        let is_lost = document().active_element() == document().body().map(Into::into);
        if let Some(content) = content.try_get_untracked().flatten().filter(|_| is_lost) {
            let options = FocusOptions::new();
            options.set_prevent_scroll(true);
            let _ = content.focus_with_options(&options);
        }
    };
    Effect::watch(move || router.route(), move |_, _, _| request_animation_frame(keep_focus), false);
    view! {
        <a class="skip" href="#content">
            "Skip to the content"
        </a>
        <div class="shell">
            <Navigation agent_info />
            <header class="top">
                <Label agent_info />
                <Breadcrumbs agent_info />
                <Show when=move || agent_info.has_regions()>
                    <RegionPicker agent_info />
                </Show>
                // Only a list that spans namespaces can be narrowed to one.
                <Show when=move || {
                    matches!(
                        router.route(),
                        Route::Jobs(_) | Route::Page(_, Page::Evaluations | Page::Storage | Page::Variables(_))
                    )
                }>
                    <NamespacePicker or_all=true />
                </Show>
                {is_read_only().then(|| view! { <span class="tag quiet">"Read-only"</span> })}
                <Liveness />
            </header>
            <main id="content" node_ref=content tabindex="-1">
                <NewRelease />
                <Expiry />
                {children()}
            </main>
        </div>
        {keyboard.view()}
    }
}
