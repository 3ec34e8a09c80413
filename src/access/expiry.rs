//! Says on every page that the token is about to expire, or is no good any more.

use leptos::prelude::*;
use outrider_core::nomad::{Time, Token};
use outrider_core::text::Text;
use outrider_core::urls::Route;

use super::sign_in::SignInDialog;
use crate::live::Access;
use crate::reactive::Show;
use crate::router::Router;
use crate::ui::{Ago, Notice, Tone, lazy, switch, ticking};

/// In milliseconds.
const WARNS_AHEAD: i64 = 10 * 60_000;

fn is_ending(token: &Token, now: Time) -> bool {
    token.expiration_time.millis().zip(now.millis()).is_some_and(|(end, now)| end - now < WARNS_AHEAD)
}

#[derive(Clone, PartialEq)]
enum TokenProblem {
    Ending(Time),
    Refused(Text),
}

#[component]
pub fn Expiry() -> impl IntoView {
    let access = Access::get();
    let router = Router::get();
    let now = ticking();
    let is_asking = RwSignal::new(false);
    let ending = move || {
        access.token.get().filter(|it| is_ending(it, now.get())).map(|it| TokenProblem::Ending(it.expiration_time))
    };
    // That page says the same itself.
    let trouble = move || {
        access
            .refusal()
            .map(TokenProblem::Refused)
            .or_else(ending)
            .filter(|_| !matches!(router.route(), Route::Tokens(_)))
    };
    let notice = move |trouble| {
        let (tone, title, words) = match trouble {
            None => return ().into_any(),
            Some(TokenProblem::Ending(time)) => (
                Tone::Warning,
                "Your token is about to expire",
                view! {
                    "It ends "
                    <Ago time />
                    "."
                }
                .into_any(),
            ),
            Some(TokenProblem::Refused(why)) if router.region().name().is_some() => (
                Tone::Bad,
                "This region doesn't know your token",
                format!("It may be local to another region, or have expired. Nomad says: “{why}”.").into_any(),
            ),
            Some(TokenProblem::Refused(why)) => {
                (Tone::Bad, "Your token has expired, or was deleted", format!("Nomad says: “{why}”.").into_any())
            }
        };
        view! {
            <Notice tone title>
                <p>{words}" What you have typed is back when you sign in again. A terminal or a batch ends."</p>
                <button on:click=move |_| is_asking.set(true)>"Sign in again"</button>
            </Notice>
        }
        .into_any()
    };
    view! {
        {switch(trouble, notice)}
        <Show when=move || is_asking.get()>{lazy!(access, SignInDialog { is_open: is_asking })}</Show>
    }
}
