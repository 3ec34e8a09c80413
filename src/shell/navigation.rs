use icondata_lu::{LuBoxes, LuKeyRound, LuServer};
use leptos::prelude::*;
use outrider_core::logs::Monitored;
use outrider_core::nomad::{Region, api};
use outrider_core::sync::Status;
use outrider_core::urls::{Params, Route};

use super::theme::ThemeSwitch;
use crate::live::{Session, follow};
use crate::router::Router;
use crate::ui::Icon;

#[component]
pub fn Navigation() -> impl IntoView {
    let router = Router::get();
    // The way back to the job list keeps the namespace that it was left in.
    let chosen = router.param("namespace");
    let namespace = Memo::new(move |last: Option<&String>| match router.route() {
        Route::Jobs(_) => chosen.get(),
        _ => last.cloned().unwrap_or_default(),
    });
    let href = move |route: Route| {
        let mut params = Params::default();
        if matches!(route, Route::Jobs(_)) {
            params.set("namespace", &namespace.get());
        }
        route.href_with(params)
    };
    let link = move |icon, text: Signal<String>, to: fn(Region) -> Route| {
        let current = move || (section_of(router.route()) == Some(to(router.region()))).then_some("true");
        view! {
            <a href=move || href(to(router.region())) aria-current=current>
                <Icon icon />
                <span>{text}</span>
            </a>
        }
    };
    view! {
        <nav class="navigation" aria-label="Main">
            <a class="brand" href=move || Route::Jobs(router.region()).href()>
                <svg viewBox="0 0 24 24" aria-hidden="true"><path d="m4 6 6 6-6 6M13 6l6 6-6 6" /></svg>
                <span>"Outrider"</span>
            </a>
            {link(LuBoxes, "Jobs".into(), Route::Jobs)}
            {link(LuServer, "Clients".into(), Route::Clients)}
            <div class="settings">
                {link(LuKeyRound, identity(), Route::Tokens)}
                <ThemeSwitch />
            </div>
        </nav>
    }
}

/// The entry of the navigation that a page stands under.
fn section_of(route: Route) -> Option<Route> {
    let region = route.region().clone();
    match route {
        Route::Jobs(_) | Route::Job(..) | Route::Allocation(_) | Route::Task(..) => Some(Route::Jobs(region)),
        Route::Logs(..) | Route::Files(..) | Route::Exec(..) => Some(Route::Jobs(region)),
        Route::RunJob(_) | Route::Templates(_) | Route::NewTemplate(_) | Route::Template(_) => {
            Some(Route::Jobs(region))
        }
        Route::Clients(_) | Route::Client(_) | Route::Monitor(Monitored::Client(_)) => Some(Route::Clients(region)),
        Route::Tokens(_) => Some(route),
        _ => None,
    }
}

/// Who is signed in, in a few words.
fn identity() -> Signal<String> {
    let (router, session) = (Router::get(), Session::get());
    let token = follow(move || api::token(&router.region()));
    let words = Memo::new(move |_| match token.get() {
        Some(token) if token.acls_are_off() => "ACLs are off".into(),
        _ if !session.has_secret() => "Sign in".into(),
        Some(token) if !token.name.is_empty() => token.name.to_string(),
        None if matches!(token.status().get(), Status::Refused(_)) => "Token refused".into(),
        _ => "Your token".into(),
    });
    words.into()
}
