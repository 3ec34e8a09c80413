//! What stands round every page: the navigation, the breadcrumbs, and whether the page is live.

mod breadcrumbs;
mod inspector;
mod liveness;
mod namespaces;
mod navigation;
mod not_found;
mod theme;

use leptos::prelude::*;
use outrider_core::urls::Route;

use breadcrumbs::Breadcrumbs;
use liveness::Liveness;
use namespaces::NamespacePicker;
use navigation::Navigation;
pub use not_found::NotFoundPage;

use crate::router::Router;

#[component]
pub fn Shell(children: Children) -> impl IntoView {
    let router = Router::get();
    view! {
        <a class="skip" href="#content">"Skip to the content"</a>
        <div class="shell">
            <Navigation />
            <header class="top">
                <Breadcrumbs />
                // Only a list that spans namespaces can be narrowed to one.
                <Show when=move || matches!(router.route(), Route::Jobs(_))>
                    <NamespacePicker />
                </Show>
                <Liveness />
            </header>
            <main id="content" tabindex="-1">{children()}</main>
        </div>
    }
}
