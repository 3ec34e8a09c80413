use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use outrider_core::nomad::{Region, Secret};
use web_sys::SubmitEvent;

use crate::live::Session;
use crate::ui::Section;

const NOT_STORED: &str = "You are signed in until this page is reloaded: the browser would not store the token.";

/// The form for a token's secret. Nomad is asked about it first, so a bad one never replaces a good one.
#[component]
pub fn SignIn(region: Region) -> impl IntoView {
    let (session, owner) = (Session::get(), Owner::current().unwrap_or_default());
    let (pasted, problem, is_checking) = (RwSignal::new(String::new()), RwSignal::new(None), RwSignal::new(false));
    let sign_in = async move |region: Region| {
        let secret = Secret::parse(&pasted.get_untracked())?;
        Session::try_secret(&secret, &region).await?;
        pasted.set(String::new());
        if session.set_secret(Some(secret)) { Ok(()) } else { Err(NOT_STORED.to_owned()) }
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        if is_checking.get_untracked() {
            return;
        }
        is_checking.set(true);
        let region = region.clone();
        owner.with(|| {
            spawn_local_scoped_with_cancellation(async move {
                problem.set(sign_in(region).await.err());
                is_checking.set(false);
            });
        });
    };
    view! {
        <Section title="Use a token">
            <form class="card" on:submit=submit>
                <label for="secret">"Secret ID"</label>
                <div class="field">
                    <input
                        id="secret"
                        type="password"
                        autocomplete="off"
                        aria-describedby="secret-help"
                        aria-invalid=move || problem.read().is_some().to_string()
                        prop:value=move || pasted.get()
                        on:input=move |event| pasted.set(event_target_value(&event))
                    />
                    <button class="primary" aria-busy=move || is_checking.get().to_string()>"Sign in"</button>
                </div>
                <p class="trouble" role="alert">{problem}</p>
                <p id="secret-help" class="muted">"It is kept in this browser, and is sent with each request to Nomad."</p>
            </form>
        </Section>
    }
}
