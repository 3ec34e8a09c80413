use leptos::prelude::*;
use outrider_core::nomad::Secret;
use outrider_core::requests::Failure;

use crate::access::{AfterOneTimeToken, TokenSwitch};
use crate::live::{Access, Credentials, Session};
use crate::logs::Downloads;
use crate::operations::{Operations, QuestionDialog, Reports, UnsavedOperations};
use crate::reactive::Show;
use crate::router::Router;
use crate::routes::CurrentPage;
use crate::shell::Shell;
use crate::terminals::{ActionPanel, ActionRuns};
use crate::ui::{Preferences, lazy, provide_clock, provide_trail, switch};
use crate::unsaved::Unsaved;

/// What is provided here outlives a token, so none of it may hold anything that was read, but for [`Unsaved`].
#[component]
pub fn App() -> impl IntoView {
    Router::provide();
    Preferences::provide();
    provide_clock();
    let credentials = Credentials::provide();
    Unsaved::provide();
    switch(move || credentials.current(), |credential| view! { <WithToken secret=credential.secret /> }.into_any())
}

/// The owner of all that one token reads and does. The next token gets a new one.
#[component]
fn WithToken(secret: Option<Secret>) -> impl IntoView {
    Session::provide(secret);
    Operations::provide();
    provide_trail();
    let token_switch = TokenSwitch::provide();
    if !Credentials::get().is_stored() {
        let why = Failure::Failed("You are signed in until this page is reloaded.".into());
        Operations::get().report("The browser would not store the token", why);
    }
    view! {
        <AfterOneTimeToken>
            <Pages />
        </AfterOneTimeToken>
        <QuestionDialog />
        <Reports />
        {token_switch.view()}
    }
}

#[component]
fn Pages() -> impl IntoView {
    let router = Router::get();
    Access::provide(Signal::derive(move || router.region()));
    Downloads::provide();
    let action_runs = ActionRuns::provide();
    view! {
        <Shell>
            <CurrentPage />
        </Shell>
        <Show when=move || !action_runs.are_none()>{lazy!(terminals, ActionPanel {})}</Show>
        <UnsavedOperations />
    }
}
