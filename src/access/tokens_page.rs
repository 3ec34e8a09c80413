use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Region, Token, api};
use outrider_core::sync::{Refusal, Status};
use outrider_core::urls::Route;

use super::sign_in::SignIn;
use crate::live::{Session, watch};
use crate::router::Router;
use crate::ui::{Cell, Crumb, Facts, Live, Notice, PageHeader, Section, Tone, set_trail, switch};

#[derive(Clone, PartialEq)]
enum Standing {
    AclsOff,
    SignedOut,
    Refused(Arc<str>),
    SignedIn,
}

#[component]
pub fn TokensPage(region: Region) -> impl IntoView {
    let (router, session) = (Router::get(), Session::get());
    let token = watch(api::token(&region));
    let here = Route::Tokens(region.clone());
    set_trail(move || vec![Crumb::new("Token", here.clone())]);

    let standing = Memo::new(move |_| match (token.get(), token.status().get()) {
        (Some(token), _) if token.acls_are_off() => Standing::AclsOff,
        // How an older agent says the same.
        (_, Status::Refused(Refusal::Invalid(message))) if message.contains("ACL support disabled") => {
            Standing::AclsOff
        }
        _ if !session.has_secret() => Standing::SignedOut,
        (_, Status::Refused(Refusal::Forbidden(message))) => Standing::Refused(message),
        _ => Standing::SignedIn,
    });
    let current = switch(
        move || standing.get(),
        move |standing| match standing {
            Standing::AclsOff => view! {
                <Notice tone=Tone::Quiet title="ACLs are off">
                    <p>"This cluster allows everything to everybody, so it needs no token."</p>
                </Notice>
            }
            .into_any(),
            Standing::SignedOut => ().into_any(),
            Standing::Refused(message) => view! {
                <Notice tone=Tone::Bad title="Nomad refuses your token">
                    <p>"It may have expired or been deleted. Nomad says: “"{message}"”."</p>
                </Notice>
            }
            .into_any(),
            Standing::SignedIn => view! {
                <Live of=token what="your token" needs="a valid token" let:token>
                    <Section title="Signed in">
                        <div class="card"><Facts facts=move || facts(&token.get()) /></div>
                    </Section>
                </Live>
            }
            .into_any(),
        },
    );
    let jobs = Route::Jobs(region.clone()).href();
    view! {
        <div class="narrow">
            <PageHeader title="Token" />
            {current}
            <div class="actions" hidden=move || !session.has_secret()>
                <a class="button primary" hidden=move || standing.get() != Standing::SignedIn href=move || router.previous().unwrap_or(jobs.clone())>
                    "Continue"
                </a>
                <button on:click=move |_| _ = session.set_secret(None)>"Sign out"</button>
            </div>
            <div hidden=move || standing.get() == Standing::AclsOff>
                <SignIn region />
            </div>
        </div>
    }
}

fn facts(token: &Token) -> Vec<(&'static str, Cell)> {
    let tag = |name: &Arc<str>| Cell::tag(Tone::Quiet, name);
    let expiry = Cell::time(token.expiration_time);
    vec![
        ("Name", Cell::text(&token.name)),
        ("Type", Cell::text(&token.kind)),
        ("Expires", if expiry.is_empty() { Cell::text("never") } else { expiry }),
        ("Accessor ID", Cell::code(&token.accessor)),
        ("Policies", token.policies.iter().map(tag).collect()),
        ("Roles", token.roles().map(tag).collect()),
    ]
}
