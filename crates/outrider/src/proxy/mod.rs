//! Forwards `/v1` to the agent.

mod headers;
mod websocket;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::extract::{Request, State};
use axum::http::{StatusCode, Version};
use axum::response::{IntoResponse, Response};

use crate::upstream::{Failure, Upstream};

pub struct Proxy {
    upstream: Upstream,
    /// Every open page retries all through an outage, so only its start and its end are logged.
    in_outage: AtomicBool,
}

impl Proxy {
    pub fn new(upstream: Upstream) -> Self {
        Self { upstream, in_outage: AtomicBool::new(false) }
    }

    fn note_answer(&self) {
        if self.in_outage.swap(false, Ordering::Relaxed) {
            tracing::info!("The Nomad agent at {} is back", self.upstream.address());
        }
    }

    fn note_failure(&self, failure: &Failure) {
        if !self.in_outage.swap(true, Ordering::Relaxed) {
            tracing::warn!("{failure}");
        }
    }
}

/// When the browser hangs up, the server drops this future or its body, which ends the agent's request too.
pub async fn forward(State(proxy): State<Arc<Proxy>>, mut request: Request) -> Response {
    // Like some headers, the version belongs to one hop.
    *request.version_mut() = Version::HTTP_11;
    let browser = websocket::requested(&mut request);
    headers::for_agent(request.headers_mut());
    if browser.is_some() {
        websocket::add_headers(request.headers_mut());
    }

    match proxy.upstream.send(request).await {
        Ok(mut response) => {
            proxy.note_answer();
            *response.version_mut() = Version::HTTP_11;
            headers::for_browser(response.headers_mut());
            if let Some(browser) = browser.filter(|_| response.status() == StatusCode::SWITCHING_PROTOCOLS) {
                websocket::add_headers(response.headers_mut());
                tokio::spawn(websocket::tunnel(browser, hyper::upgrade::on(&mut response)));
            }
            response
        }
        Err(failure @ Failure::BadRequest { .. }) => (StatusCode::BAD_REQUEST, failure.to_string()).into_response(),
        Err(failure) => {
            proxy.note_failure(&failure);
            (StatusCode::BAD_GATEWAY, failure.to_string()).into_response()
        }
    }
}
