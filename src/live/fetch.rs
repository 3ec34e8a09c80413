//! Requests to Nomad's API, each of which ends with its future.

use gloo_net::http::{RequestBuilder, Response};
use leptos::prelude::window;
use outrider_core::nomad::Secret;
use outrider_core::requests::Request;
use outrider_core::sync::Reply;
use outrider_core::text::Text;
use outrider_protocol::ErrorCode;
use tasks::AbortOnDrop;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{RequestCache, RequestRedirect, ResponseType};

use super::slices::Slices;

pub(super) fn api_path(path: &str) -> String {
    format!("{}/v1/{path}", outrider_core::urls::root())
}

/// Sends `request`. Dropping the future aborts this request and no other. An error is a sentence for the person.
pub async fn send(request: &Request, secret: Option<&Secret>) -> Result<Reply, String> {
    let mut body = Vec::new();
    let reply = send_sliced(request, secret, false, || (), |slice| body.extend(slice)).await?;
    Ok(Reply { body, ..reply })
}

/// The same, but it calls `began` when the headers have come, and gives the body to `received` as that comes.
pub(super) async fn send_sliced(
    request: &Request,
    secret: Option<&Secret>,
    may_be_prefetched: bool,
    began: impl FnOnce(),
    mut received: impl FnMut(&[u8]),
) -> Result<Reply, String> {
    let prefetched = if may_be_prefetched { prefetched(&request.path, secret).await } else { None };
    let is_prefetched = prefetched.is_some();
    let (response, guard) = match prefetched {
        Some(taken) => taken,
        None => begin(request, secret).await?,
    };
    began();
    if let Some(body) = response.body() {
        let mut slices = Slices::new(&body, guard);
        while let Some(slice) = slices.read().await.map_err(|()| format!("The answer from {} was cut off", host()))? {
            received(&slice);
        }
    }
    let headers = response.headers();
    let index = headers.get("X-Nomad-Index").and_then(|index| index.parse().ok());
    let next = headers.get("X-Nomad-NextToken").filter(|token| !token.is_empty()).map(|token| utf8(&token));
    let error = headers.get(ErrorCode::HEADER).and_then(|code| ErrorCode::parse(&code));
    Ok(Reply { status: response.status(), index, next, error, is_prefetched, body: Vec::new() })
}

/// Takes over a read that `src/prefetch` has begun, if there is one and it succeeds.
async fn prefetched(path: &str, secret: Option<&Secret>) -> Option<(Response, AbortOnDrop)> {
    let take: js_sys::Function = js_sys::Reflect::get(&window(), &"takePrefetched".into()).ok()?.dyn_into().ok()?;
    let guard = AbortOnDrop::new();
    let secret = secret.map_or("", Secret::reveal);
    let taken = take.call3(&JsValue::NULL, &path.into(), &secret.into(), guard.signal()?.as_ref()).ok()?;
    let response = JsFuture::from(taken.dyn_into::<js_sys::Promise>().ok()?).await.ok()?;
    Some((response.dyn_into::<web_sys::Response>().ok()?.into(), guard))
}

/// A browser reads a header as Latin-1, and a page's token holds a job's ID.
fn utf8(header: &str) -> Text {
    String::from_utf8_lossy(&header.chars().map(|letter| letter as u8).collect::<Vec<_>>()).into()
}

/// Sends `request`, and ends with the headers of its response. Keep the guard until the body is read.
pub(super) async fn begin(request: &Request, secret: Option<&Secret>) -> Result<(Response, AbortOnDrop), String> {
    let Request { method, path, body } = request;
    // `gloo-net` would let a dropped request run on, and keep its connection.
    let guard = AbortOnDrop::new();
    let mut request = RequestBuilder::new(&api_path(path))
        .method(method.parse().unwrap_or_default())
        // With a cache, Chromium makes a request wait for an earlier one for the same URL.
        .cache(RequestCache::NoStore)
        // The token must not follow a redirect to another site.
        .redirect(RequestRedirect::Manual)
        // No other site's page can send this, so the binary takes it as proof where a browser hides the referrer.
        .header("X-Requested-With", "Outrider")
        .abort_signal(guard.signal().as_ref());
    if let Some(secret) = secret {
        request = request.header("X-Nomad-Token", secret.reveal());
    }

    let request = match body {
        Some(body) => request.header("Content-Type", "application/json").body(body),
        None => request.build(),
    };
    let request = request.map_err(|error| format!("The request could not be made: {error}"))?;

    // A browser tells a page nothing of why a request failed.
    let response = request.send().await.map_err(|_| format!("Cannot reach {}", host()))?;
    if response.type_() == ResponseType::Opaqueredirect {
        return Err(format!("{} redirected the request. A proxy may want you to sign in: reload the page", host()));
    }
    Ok((response, guard))
}

pub(super) fn host() -> String {
    window().location().host().unwrap_or_default()
}
