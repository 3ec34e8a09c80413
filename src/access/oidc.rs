//! Signing in at an OIDC provider, which takes the browser away and sends it back to the token page.

use leptos::prelude::*;
use outrider_core::nomad::{Region, Secret};
use outrider_core::operations::sign_in::Oidc;
use outrider_core::params::Params;
use outrider_core::urls::{Route, within_app};
use wasm_bindgen::JsValue;
use web_sys::Window;

use crate::live::Session;
use crate::router::Router;
use crate::storage::{OIDC_METHOD, OIDC_NONCE, OIDC_RETURN};

/// The parameters that a provider comes back with.
pub const RETURNED: [&str; 6] = ["code", "state", "iss", "error", "error_description", "session_state"];

/// A parameter of the page to end on, if the tab was opened for the sign-in alone.
const CLOSE: &str = "close";

/// Goes to the provider of `method`, in a `tab` that closes afterwards; or else in this one, to end on `afterwards`.
pub async fn begin(method: &str, region: &Region, afterwards: &str, tab: Option<Window>) -> Result<(), String> {
    let Some(tab) = tab else { return visit(method, region, afterwards, &window()).await };
    // The provider's page must not reach this one.
    let _ = tab.set_opener(&JsValue::NULL);
    let afterwards = Route::Tokens(region.clone()).href_having(&[(CLOSE, "true")]);
    visit(method, region, &afterwards, &tab).await.inspect_err(|_| drop(tab.close()))
}

/// Whether the sign-in that ends on `afterwards` is for another tab, which holds what the person has typed.
pub fn closes(afterwards: &str) -> bool {
    afterwards.split_once('?').is_some_and(|(_, query)| !Params::parse(query).get(CLOSE).is_empty())
}

/// Opens the page to end on.
pub fn end(router: Router, afterwards: &str) {
    router.replace_with(afterwards);
    if closes(afterwards) {
        let _ = window().close();
    }
}

async fn visit(method: &str, region: &Region, afterwards: &str, tab: &Window) -> Result<(), String> {
    let oidc = Oidc {
        method: method.into(),
        nonce: nonce().ok_or("This browser has no source of random numbers.")?,
        redirect: redirect(),
    };
    let url = oidc.begin(&Session::anonymous_api(), region).await.map_err(|failure| {
        format!(
            "Nomad says: “{}”. The auth method's AllowedRedirectURIs must have {}.",
            failure.message(),
            oidc.redirect
        )
    })?;
    if ![(OIDC_METHOD, method), (OIDC_NONCE, &oidc.nonce), (OIDC_RETURN, afterwards)]
        .iter()
        .all(|(storage_key, value)| storage_key.write(Some(value)))
    {
        return Err("OIDC needs the browser's local storage, which is blocked or full.".into());
    }
    tab.location().assign(&url).map_err(|_| "The browser would not open the provider's page.".into())
}

/// Ends the sign-in that this browser began. Gives the secret, and the address of the page to end on.
pub async fn complete(returned: &Params) -> Result<(Secret, Option<String>), String> {
    let [method, nonce, afterwards] =
        [OIDC_METHOD, OIDC_NONCE, OIDC_RETURN].map(|storage_key| (storage_key.read(), storage_key.write(None)).0);
    if let [what, ..] = ["error_description", "error"]
        .map(|name| returned.get(name))
        .iter()
        .filter(|it| !it.is_empty())
        .collect::<Vec<_>>()[..]
    {
        return Err(format!("The provider says: “{what}”."));
    }
    let (method, nonce) =
        method.zip(nonce).ok_or("This sign-in was not started in this browser, or has expired. Sign in again.")?;
    // The redirect's address is fixed, so the region is that of the page to end on.
    let afterwards = afterwards.filter(|href| within_app(href).is_some());
    let query = afterwards.as_deref().and_then(|href| href.split_once('?')).unwrap_or_default().1;
    let region = Region::named(Params::parse(query).get("region"));
    let secret =
        Oidc { method, nonce, redirect: redirect() }.complete(&Session::anonymous_api(), &region, returned).await;
    Ok((secret.map_err(|failure| format!("Nomad says: “{}”.", failure.message()))?, afterwards))
}

/// The stock UI's, which clusters already allow.
fn redirect() -> String {
    window().location().origin().unwrap_or_default() + &Route::Tokens(Region::default()).href()
}

/// Plain HTTP has `getRandomValues`, but no `randomUUID`.
fn nonce() -> Option<String> {
    let mut bytes = [0; 16];
    window().crypto().ok()?.get_random_values_with_u8_array(&mut bytes).ok()?;
    Some(format!("{:032x}", u128::from_le_bytes(bytes)))
}
