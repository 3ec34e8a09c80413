use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Policy, Region, Token};
use outrider_core::params::Params;
use outrider_core::text::Text;
use outrider_core::urls::Route;
use tasks::{Task, policy};

use super::sign_in::SignIn;
use super::{HiddenSecret, TokenSwitch, oidc};
use crate::live::{Access, Session, watch};
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Cell, Crumb, Facts, Live, Notice, PageHeader, Section, Tone, fix_trail, keyed, switch};

#[derive(Clone, PartialEq)]
enum TokenState {
    AclsOff,
    SignedOut,
    Refused(Arc<str>),
    SignedIn,
}

#[component]
pub fn TokensPage(region: Region) -> impl IntoView {
    let router = Router::get();
    let session = Session::get();
    let access = Access::get();
    let token = access.token;
    let region = StoredValue::new(region);
    fix_trail(vec![Crumb::new("Token", Route::Tokens(region.get_value()))]);
    let returned = Some(router.select(Params::clone).get_untracked())
        .filter(|it| !(it.get("code").is_empty() && it.get("error").is_empty()));
    if returned.is_some() {
        router.edit(|params| oidc::RETURNED.into_iter().for_each(|name| params.set(name, "")));
    }

    let token_state = memo(move |_| match access.refusal() {
        _ if access.acls_are_off() => TokenState::AclsOff,
        _ if !session.has_secret() => TokenState::SignedOut,
        Some(message) => TokenState::Refused(message),
        None => TokenState::SignedIn,
    });
    let current = switch(
        move || token_state.get(),
        move |token_state| {
            match token_state {
            TokenState::AclsOff => view! {
                <Notice tone=Tone::Quiet title="ACLs are off">
                    <p>"This cluster allows everything to everybody, so it needs no token."</p>
                </Notice>
            }
            .into_any(),
            TokenState::SignedOut => ().into_any(),
            TokenState::Refused(message) => view! {
                <Notice tone=Tone::Bad title="Nomad refuses your token">
                    <p>
                        "It may have expired or been deleted, or be local to another region. Nomad says: “"{message}
                        "”."
                    </p>
                </Notice>
            }
            .into_any(),
            TokenState::SignedIn => view! {
                <Live of=token what="your token" needs="a valid token" let:token>
                    <Section title="Signed in">
                        <div class="card">
                            <Facts facts=move || facts(&token.get()) />
                            {switch(
                                move || token.read().accessor.clone(),
                                move |accessor| view! { <HiddenSecret region=region.get_value() accessor /> }.into_any(),
                            )}
                        </div>
                    </Section>
                </Live>
            }
            .into_any(),
        }
        },
    );
    let token_switch = TokenSwitch::get();
    let sign_out = Task::new(policy::drop(), move |()| async move {
        token_switch.sign_out().await;
        Ok::<_, ()>(())
    });
    let afterwards =
        Signal::derive(move || router.previous().unwrap_or_else(|| Route::Jobs(region.get_value()).href()));
    view! {
        <div class="narrow">
            <PageHeader title="Token" />
            {current}
            <div class="actions" hidden=!session.has_secret()>
                <a class="button primary" hidden=move || token_state.get() != TokenState::SignedIn href=afterwards>
                    "Continue"
                </a>
                <button on:click=move |_| _ = sign_out.perform(())>"Sign out"</button>
            </div>
            <Show when=move || {
                token_state.get() == TokenState::SignedIn && token.get().is_some_and(|token| token.has_limits())
            }>
                <Policies region=region.get_value() />
            </Show>
            <div hidden=move || token_state.get() == TokenState::AclsOff>
                <Section title="Use a token">
                    <SignIn region=region.get_value() afterwards returned />
                </Section>
            </div>
        </div>
    }
}

/// The token's policies, those of its roles included. Each unfolds to its rules.
#[component]
fn Policies(region: Region) -> impl IntoView {
    let policies = watch(Policy::own(&region));
    let region = StoredValue::new(region);
    let rules = move |name: Text| {
        let detail = watch(Policy::detail(&region.get_value(), &name));
        view! {
            <Live of=detail what="the policy" needs="a token that has it" let:it>
                <pre>{move || it.read().rules.clone()}</pre>
            </Live>
        }
    };
    let policy = move |policy: Signal<Arc<Policy>>| {
        let name = policy.get_untracked().name.clone();
        let is_open = RwSignal::new(false);
        view! {
            <details class="card flush" on:toggle=move |_| is_open.update(|is_open| *is_open = !*is_open)>
                <summary>
                    <strong>{name.clone()}</strong>
                    <span class="muted">{move || policy.read().description.clone()}</span>
                </summary>
                <div class="diff rules">
                    <Show when=move || is_open.get()>{rules(name.clone())}</Show>
                </div>
            </details>
        }
        .into_any()
    };
    view! {
        <Section title="What it may do">
            <Live of=policies what="your policies" needs="a valid token" let:all>
                <p class="muted" hidden=move || !all.read().is_empty()>
                    "It has no policy, so it may do nothing."
                </p>
                {keyed(move || all.get().to_vec(), |policy| policy.name.clone(), policy)}
            </Live>
        </Section>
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
