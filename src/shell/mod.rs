//! What stands round every page: the navigation, the breadcrumbs, and whether the page is live.

mod breadcrumbs;
mod inspector;
mod liveness;
mod navigation;
mod not_found;
mod theme;

use leptos::html::Main;
use leptos::prelude::*;
use outrider_core::urls::Route;
use web_sys::FocusOptions;

use breadcrumbs::Breadcrumbs;
use liveness::Liveness;
use navigation::Navigation;
pub use not_found::NotFoundPage;

use crate::router::Router;
use crate::ui::NamespacePicker;

#[component]
pub fn Shell(children: Children) -> impl IntoView {
    let router = Router::get();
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
        <a class="skip" href="#content">"Skip to the content"</a>
        <div class="shell">
            <Navigation />
            <header class="top">
                <Breadcrumbs />
                // Only a list that spans namespaces can be narrowed to one.
                <Show when=move || matches!(router.route(), Route::Jobs(_))>
                    <NamespacePicker or_all=true />
                </Show>
                <Liveness />
            </header>
            <main id="content" node_ref=content tabindex="-1">{children()}</main>
        </div>
    }
}
