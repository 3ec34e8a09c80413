//! The one-time token that `nomad ui -authenticate` puts into the address.

use leptos::prelude::*;
use outrider_core::operations::sign_in;
use outrider_core::requests::Failure;
use tasks::{Task, policy};

use super::TokenSwitch;
use crate::live::Session;
use crate::operations::Operations;
use crate::reactive::Show;
use crate::router::Router;

const PARAM: &str = "ott";

/// Draws its children once the address's one-time token, if it has one, has been exchanged.
#[component]
pub fn AfterOneTimeToken(children: ChildrenFn) -> impl IntoView {
    let router = Router::get();
    let token_switch = TokenSwitch::get();
    let operations = Operations::get();
    let given = router.param(PARAM).get_untracked();
    let is_ready = RwSignal::new(given.is_empty());
    if !given.is_empty() {
        router.replace_with(&untrack(|| router.href_with(PARAM, "")));
        let exchange = Task::new(policy::drop(), move |given: String| async move {
            match sign_in::with_one_time_secret(&Session::anonymous_api(), &untrack(|| router.region()), &given).await {
                Ok(secret) => _ = token_switch.sign_in(secret, false).await,
                Err(failure) => {
                    let why = format!("It works once, and for ten minutes. Nomad says: “{}”.", failure.message());
                    operations.report("Could not sign in with the link's one-time token", Failure::Failed(why));
                }
            }
            is_ready.set(true);
            Ok::<_, ()>(())
        });
        exchange.perform(given);
    }
    view! { <Show when=move || is_ready.get()>{children()}</Show> }
}
