//! Blocking queries, of which there may be more than there are connections.
//!
//! One that gets a connection blocks at the agent. Any other waits here, and asks once a second whether the index has
//! moved. Either way the caller gets what Nomad would have answered.

use std::time::Duration;

use axum::body::{Body, to_bytes};
use axum::http::{StatusCode, Uri};
use axum::response::Response;
use tokio::time::{Instant, sleep};

use super::{Proxy, ProxyError, bodies, counted};
use crate::limiter::Caller;
use crate::upstream::Outgoing;

/// A longer wait is cut into these, since the agent keeps the connection to the end of one whether or not anybody waits.
const LONG_WAIT: Duration = Duration::from_secs(30);
/// The same while connections are scarce, so that they come round to others.
pub const SHORT_WAIT: Duration = Duration::from_secs(5);
const POLL_EVERY: Duration = Duration::from_secs(1);
/// Nomad takes a wait of zero for its default.
const NO_WAIT: Duration = Duration::from_millis(1);
/// An answer that tells nothing new is read to its end up to this size, so that its connection can be used again.
const MOST_DISCARDED: usize = 256 << 10;

pub async fn wait(
    proxy: &Proxy,
    request: Outgoing<'_>,
    caller: Caller,
    index: u64,
    wait: Duration,
) -> Result<Response, ProxyError> {
    let mut remaining = wait;
    let end = Instant::now() + wait;
    loop {
        let began = Instant::now();
        let is_half_full = proxy.blocking.is_half_full();
        let (permit, _poll_permit, planned, sent) = if let Some(permit) = proxy.blocking.try_acquire(caller) {
            let wait = remaining.min(if is_half_full { SHORT_WAIT } else { LONG_WAIT });
            (permit, None, wait, wait)
        } else {
            let wait = remaining.min(POLL_EVERY);
            sleep(wait).await;
            // Where the agent can't keep up, these queue and so come less often.
            let poll_permit = proxy.permit_from(&proxy.polls, caller).await?;
            proxy.metrics.polls.inc();
            (proxy.permit_from(&proxy.short, caller).await?, Some(poll_permit), wait, NO_WAIT)
        };
        let target = with_wait(request.target, sent)?;
        let request = Outgoing { target: &target, ..request };
        let (response, permit) = counted::send(proxy, request, true, permit).await?;
        let response = bodies::relay(response.map(Body::new), permit, None).await?;
        // An endpoint that doesn't block answers early.
        if planned >= remaining || began.elapsed() < planned || has_changed(&response, index) {
            return Ok(response);
        }
        let _ = to_bytes(response.into_body(), MOST_DISCARDED).await;
        remaining = end.saturating_duration_since(Instant::now());
    }
}

/// `target`, with `wait` in place of its own.
pub fn with_wait(target: &Uri, wait: Duration) -> Result<Uri, ProxyError> {
    let is_wait = |pair: &str| form_urlencoded::parse(pair.as_bytes()).any(|(name, _)| name == "wait");
    let others: Vec<_> = target.query().unwrap_or_default().split('&').filter(|pair| !is_wait(pair)).collect();
    let target = format!("{}?{}&wait={}ms", target.path(), others.join("&"), wait.max(NO_WAIT).as_millis());
    target.try_into().map_err(|_| ProxyError::not_sent(StatusCode::URI_TOO_LONG, "The address is too long"))
}

fn has_changed(response: &Response, asked: u64) -> bool {
    let index = response.headers().get("x-nomad-index").and_then(|index| index.to_str().ok()?.parse::<u64>().ok());
    !matches!(response.status(), StatusCode::OK | StatusCode::NOT_FOUND) || index.is_none_or(|index| index > asked)
}
