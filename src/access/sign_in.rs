use leptos::prelude::*;
use outrider_core::nomad::{AuthMethod, Region, Secret};
use outrider_core::operations::sign_in;
use outrider_core::params::Params;
use outrider_core::requests::Failure;
use tasks::{Task, policy};
use web_sys::{SubmitEvent, Window};

use super::{TokenSwitch, oidc};
use crate::live::Session;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Modal, Picker, close_dialog};
use crate::unsaved::Unsaved;

const BLOCKED: &str =
    "Allow this site to open a tab. Leaving this one for the provider would lose what you have typed.";

#[derive(Clone)]
enum SignInMethod {
    /// A token's secret, or a JWT.
    Pasted,
    /// By an auth method, perhaps in another tab.
    Oidc(String, Option<Window>),
    BackFromProvider(Params),
}

/// The ways to sign in. Nomad is asked about a token first, so a bad one never replaces a good one.
#[component]
pub fn SignIn(
    region: Region,
    /// The page to end on, after a visit to a provider.
    #[prop(into)]
    afterwards: Signal<String>,
    /// What a provider has sent the browser back with.
    #[prop(optional_no_strip)]
    returned: Option<Params>,
    /// Whether the person has said that they replace a token of their own.
    #[prop(optional)]
    is_again: bool,
) -> impl IntoView {
    let token_switch = TokenSwitch::get();
    let router = Router::get();
    let pasted = RwSignal::new(String::new());
    let region = StoredValue::new(region);
    let methods = RwSignal::new(Vec::<AuthMethod>::new());
    // A failure leaves the form for a secret, which every cluster takes.
    let list = Task::new(policy::restartable(), move |()| async move {
        sign_in::methods(&Session::anonymous_api(), &region.get_value()).await.map(|all| methods.set(all))
    });
    list.perform(());
    let names = move |kind: &str| {
        let mut all: Vec<_> = methods.get().into_iter().filter(|method| *method.kind == *kind).collect();
        all.sort_by_key(|method| !method.default);
        all.into_iter().map(|method| method.name.to_string()).collect::<Vec<_>>()
    };
    let asked = router.param("jwtAuthMethod");
    let jwt_method = Signal::derive(move || {
        Some(asked.get()).filter(|it| !it.is_empty()).or_else(|| names("JWT").into_iter().next())
    });

    let sign_in = Task::new(policy::drop(), move |way: SignInMethod| async move {
        let region = region.get_value();
        let mut next = None;
        let secret = match way {
            SignInMethod::Pasted => secret_for(&pasted.get_untracked(), &region, jwt_method.get_untracked()).await?,
            SignInMethod::Oidc(method, tab) => {
                return oidc::begin(&method, &region, &afterwards.get_untracked(), tab).await;
            }
            SignInMethod::BackFromProvider(returned) => {
                let secret;
                (secret, next) = oidc::complete(&returned).await?;
                secret
            }
        };
        pasted.set(String::new());
        if token_switch.sign_in(secret, is_again || next.as_deref().is_some_and(oidc::closes)).await {
            close_dialog();
            next.iter().for_each(|next| oidc::end(router, next));
        }
        Ok(())
    });
    returned.into_iter().for_each(|returned| _ = sign_in.perform(SignInMethod::BackFromProvider(returned)));
    let blocked = RwSignal::new(false);
    let problem = memo(move |_| sign_in.last().and_then(|run| run.error()).or(blocked.get().then(|| BLOCKED.into())));
    let unlisted = move || {
        let failure: Failure = list.last()?.error()?;
        Some(format!("Could not list the auth methods: {}", failure.message()))
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        sign_in.perform(SignInMethod::Pasted);
    };
    let unsaved = Unsaved::get();
    let provider = move |name: String| {
        let words = format!("Sign in with {name}");
        // A browser opens a tab only during the click.
        let visit = move |_| match unsaved.is_in_this_tab().then(|| window().open()) {
            Some(Ok(None) | Err(_)) => blocked.set(true),
            tab => _ = sign_in.perform(SignInMethod::Oidc(name.clone(), tab.and_then(Result::ok).flatten())),
        };
        view! {
            <button type="button" on:click=visit>
                {words}
            </button>
        }
    };
    let jwt_options = move || names("JWT").into_iter().map(|name| (name.clone(), name)).collect::<Vec<_>>();
    let has_jwt_choice =
        move || names("JWT").len() > 1 && Secret::parse(&pasted.read()).is_ok_and(|it| sign_in::is_jwt(&it));
    view! {
        <form class="card" on:submit=submit>
            <label for="secret">
                {move || if jwt_method.read().is_some() { "Secret ID or JWT" } else { "Secret ID" }}
            </label>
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
                <Show when=has_jwt_choice>
                    <Picker
                        label="Auth method"
                        options=jwt_options
                        chosen=move || jwt_method.get().unwrap_or_default()
                        choose=move |name: String| router.edit(|params| params.set("jwtAuthMethod", &name))
                    />
                </Show>
                <button class="primary" aria-busy=move || sign_in.is_running().to_string()>
                    "Sign in"
                </button>
            </div>
            <p class="trouble" role="alert">
                {problem}
            </p>
            <p id="secret-help" class="muted">
                "The token is kept in this browser, and is sent with each request to Nomad."
            </p>
            {move || unlisted().map(|why| view! { <p class="muted">{why}</p> })}
            <div class="toolbar" hidden=move || names("OIDC").is_empty()>
                <span class="muted">"Or"</span>
                <For each=move || names("OIDC") key=String::clone children=provider />
            </div>
        </form>
    }
}

/// The secret to use for what was `pasted`: that itself, or what Nomad gives for a JWT.
async fn secret_for(pasted: &str, region: &Region, jwt_method: Option<String>) -> Result<Secret, String> {
    let given = Secret::parse(pasted)?;
    match jwt_method.filter(|_| sign_in::is_jwt(&given)) {
        Some(method) => sign_in::with_jwt(&Session::anonymous_api(), region, &method, &given)
            .await
            .map_err(|failure| format!("The auth method “{method}” didn't accept this JWT: {}", failure.message())),
        None => Session::try_secret(&given, region).await.map(|_| given),
    }
}

/// Signs in over the page, which keeps what was typed in it.
#[component]
pub fn SignInDialog(is_open: RwSignal<bool>) -> impl IntoView {
    let router = Router::get();
    view! {
        <Modal label="Sign in" class="sheet" closed=move || is_open.set(false)>
            <h2>"Sign in"</h2>
            <SignIn region=untrack(|| router.region()) afterwards=move || router.here() is_again=true />
            <div class="actions">
                <button on:click=|_| close_dialog()>"Cancel"</button>
            </div>
        </Modal>
    }
}
