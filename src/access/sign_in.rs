use leptos::prelude::*;
use outrider_core::nomad::{Region, Secret};
use tasks::{Task, policy};
use web_sys::SubmitEvent;

use crate::live::Session;
use crate::ui::Section;

const NOT_STORED: &str = "You are signed in until this page is reloaded: the browser would not store the token.";

/// The form for a token's secret. Nomad is asked about it first, so a bad one never replaces a good one.
#[component]
pub fn SignIn(region: Region) -> impl IntoView {
    let (session, pasted) = (Session::get(), RwSignal::new(String::new()));
    let sign_in = Task::new(policy::drop(), move |region: Region| async move {
        let secret = Secret::parse(&pasted.get_untracked())?;
        Session::try_secret(&secret, &region).await?;
        pasted.set(String::new());
        if session.set_secret(Some(secret)) { Ok(()) } else { Err(NOT_STORED.to_owned()) }
    });
    let problem = Memo::new(move |_| sign_in.last()?.error());
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        sign_in.perform(region.clone());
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
                    <button class="primary" aria-busy=move || sign_in.is_running().to_string()>"Sign in"</button>
                </div>
                <p class="trouble" role="alert">{problem}</p>
                <p id="secret-help" class="muted">"It is kept in this browser, and is sent with each request to Nomad."</p>
            </form>
        </Section>
    }
}
