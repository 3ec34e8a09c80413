//! Requests to Nomad's API, each of which ends with its future.

use gloo_net::http::Request;
use leptos::prelude::window;
use outrider_core::nomad::Secret;
use outrider_core::sync::Reply;
use web_sys::{AbortController, RequestCache, RequestRedirect, ResponseType};

const API: &str = "/v1/";

/// Aborts one request when it is dropped. `gloo-net` would let it run on, and keep its connection.
struct AbortOnDrop(Option<AbortController>);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.iter().for_each(AbortController::abort);
    }
}

/// Reads `path`, which is relative to `/v1/`, and calls `began` when the headers have come.
///
/// Dropping the future aborts this request and no other. An error is a sentence for the person.
pub async fn get(path: &str, secret: Option<&Secret>, began: impl FnOnce()) -> Result<Reply, String> {
    let mut guard = AbortOnDrop(AbortController::new().ok());
    let mut request = Request::get(&format!("{API}{path}"))
        // With a cache, Chromium makes a request wait for an earlier one for the same URL.
        .cache(RequestCache::NoStore)
        // The token must not follow a redirect to another site.
        .redirect(RequestRedirect::Manual)
        .abort_signal(guard.0.as_ref().map(AbortController::signal).as_ref());
    if let Some(secret) = secret {
        request = request.header("X-Nomad-Token", secret.reveal());
    }

    // A browser tells a page nothing of why a request failed.
    let host = || window().location().host().unwrap_or_default();
    let response = request.send().await.map_err(|_| format!("Cannot reach {}", host()))?;
    if response.type_() == ResponseType::Opaqueredirect {
        return Err(format!("{} redirected the request. A proxy may want you to sign in: reload the page", host()));
    }
    began();
    let body = response.binary().await.map_err(|_| format!("The answer from {} was cut off", host()))?;
    guard.0 = None;
    let index = response.headers().get("X-Nomad-Index").and_then(|index| index.parse().ok());
    Ok(Reply { status: response.status(), index, body })
}
