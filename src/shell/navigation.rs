use icondata_lu::{LuSearch, LuSettings};
use leptos::prelude::*;
use outrider_core::urls::{Page, Route};

use super::agent::{AgentInfo, AgentLinks};
use super::theme::ThemeSwitch;
use crate::keyboard::{Keyboard, Overlay};
use crate::live::{Access, Session};
use crate::reactive::memo;
use crate::router::Router;
use crate::sections::{Bindings, Part};
use crate::ui::Icon;

#[component]
pub fn Navigation(agent_info: AgentInfo) -> impl IntoView {
    let router = Router::get();
    let access = Access::get();
    let bindings = Bindings::get();
    let keyboard = Keyboard::get();
    // The way back to the job list keeps the namespace that it was left in.
    let chosen = router.param("namespace");
    let namespace = memo(move |last: Option<&String>| match router.route() {
        Route::Jobs(_) => chosen.get(),
        _ => last.cloned().unwrap_or_default(),
    });
    let link = move |part: Part| {
        let (name, icon, _) = part.looks();
        let is_current = move || Part::of(&router.route()) == Some(part);
        let href = memo(move |_| {
            let namespace = if part == Part::Jobs { namespace.get() } else { String::new() };
            part.home(router.region()).href_having(&[("namespace", &namespace)])
        });
        let needs = part.needs();
        let is_barred =
            move || !needs.is_empty() && needs.iter().all(|need| access.lack(need).is_some()) && !is_current();
        view! {
            <a
                href=href
                hidden=is_barred
                aria-current=move || is_current().then_some("true")
                data-keys=move || bindings.of(part)
                data-command=format!("Go to {name}")
            >
                <Icon icon />
                <span>{if part == Part::Profile { identity() } else { name.into() }}</span>
            </a>
        }
    };
    let settings = move || Page::Settings.at(&router.region());
    view! {
        <nav class="navigation" aria-label="Main">
            <a class="brand" href=move || Route::Jobs(router.region()).href()>
                <svg viewBox="0 0 24 24" aria-hidden="true">
                    <path d="m4 6 6 6-6 6M13 6l6 6-6 6" />
                </svg>
                <span>"Outrider"</span>
            </a>
            <button class="find" on:click=move |_| keyboard.open(Overlay::Palette)>
                <Icon icon=LuSearch />
                <span>"Find"</span>
                <kbd aria-hidden="true">"/"</kbd>
            </button>
            <div class="parts">
                {Part::ALL.into_iter().filter(|part| *part != Part::Profile).map(link).collect_view()}
                <AgentLinks agent_info />
            </div>
            <div class="settings">
                {link(Part::Profile)}
                <a
                    href=move || settings().href()
                    aria-current=move || (router.route() == settings()).then_some("true")
                    data-command="Go to Settings"
                >
                    <Icon icon=LuSettings />
                    <span>"Settings"</span>
                </a> <ThemeSwitch />
                <p class="version">
                    {move || agent_info.agent.get().map(|agent| format!("Nomad {}", agent.version()))}
                </p>
            </div>
        </nav>
    }
}

/// Who is signed in, in a few words.
fn identity() -> Signal<String> {
    let access = Access::get();
    let session = Session::get();
    let words = memo(move |_| match access.token.get() {
        _ if access.acls_are_off() => "ACLs are off".into(),
        _ if !session.has_secret() => "Sign in".into(),
        Some(token) if !token.name.is_empty() => token.name.to_string(),
        None if access.refusal().is_some() => "Token refused".into(),
        _ => "Your token".into(),
    });
    words.into()
}
