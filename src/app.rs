use leptos::prelude::*;

use crate::access::AfterOneTimeToken;
use crate::live::{Access, Session};
use crate::operations::{Operations, QuestionDialog, Reports};
use crate::router::Router;
use crate::routes::CurrentPage;
use crate::shell::Shell;
use crate::terminals::{ActionPanel, Launches};
use crate::ui::{Preferences, lazy, provide_clock, provide_trail};

#[component]
pub fn App() -> impl IntoView {
    Router::provide();
    Session::provide();
    Operations::provide();
    Preferences::provide();
    provide_clock();
    provide_trail();
    view! {
        <AfterOneTimeToken><Pages /></AfterOneTimeToken>
        <QuestionDialog />
        <Reports />
    }
}

#[component]
fn Pages() -> impl IntoView {
    let router = Router::get();
    Access::provide(Signal::derive(move || router.region()));
    let launches = Launches::provide();
    view! {
        <Shell>
            <CurrentPage />
        </Shell>
        <Show when=move || !launches.are_none()>{lazy!(terminals, ActionPanel {})}</Show>
    }
}
