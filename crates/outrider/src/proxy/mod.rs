//! Forwards `/v1` to an agent.
//!
//! An agent allows one address 100 connections, and all browsers have this server's. So each request takes a permit
//! from one of three [`FairLimiter`]s, by its [`Kind`], and long-lived requests can't crowd out a click.

mod blocking;
mod bodies;
mod error;
mod headers;
mod kind;
mod websocket;

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Extension;
use axum::body::{Body, Bytes};
use axum::extract::{Request, State};
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::http::{StatusCode, Version};
use axum::response::{IntoResponse, Response};
use hyper::upgrade::OnUpgrade;
use outrider_protocol::ErrorCode;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use crate::Settings;
use crate::limiter::{Caller, FairLimiter, Permit};
use crate::listener::Peer;
use crate::metrics::Metrics;
use crate::reads::is_sign_in;
use crate::upstream::Agents;
use error::ProxyError;
use kind::Kind;

/// How long a request waits for a connection.
const QUEUE_TIMEOUT: Duration = Duration::from_secs(15);
/// The large bodies that are in memory at once.
const MOST_UPLOADS: usize = 4;
/// The agent stops counting a connection once it is one of these.
const MOST_WEBSOCKETS: usize = 1_024;

pub struct Proxy {
    pub agents: Agents,
    pub metrics: Arc<Metrics>,
    short: FairLimiter,
    blocking: FairLimiter,
    streams: FairLimiter,
    /// A third of the short ones.
    polls: FairLimiter,
    uploads: FairLimiter,
    websockets: FairLimiter,
    is_read_only: bool,
    is_behind_proxy: bool,
    hasher: RandomState,
}

impl Proxy {
    /// `browsers` are only for the metrics.
    pub fn new(agents: Agents, settings: &Settings, browsers: FairLimiter) -> Self {
        let all = settings.agent_connections;
        let [short, streams] = [all / 5, all * 2 / 5].map(|part| part.max(1));
        let [polls, uploads, websockets] = [(short / 3).max(1), MOST_UPLOADS, MOST_WEBSOCKETS].map(FairLimiter::new);
        let [short, blocking, streams] = [short, all.saturating_sub(short + streams), streams].map(FairLimiter::new);
        let limiters = vec![
            ("browser", browsers),
            ("short", short.clone()),
            ("held", blocking.clone()),
            ("stream", streams.clone()),
            ("websocket", websockets.clone()),
        ];
        let metrics = Arc::new(Metrics::new(limiters, agents.failovers.clone()));
        let Settings { is_read_only, is_behind_proxy, .. } = *settings;
        Self {
            agents,
            metrics,
            short,
            blocking,
            streams,
            polls,
            uploads,
            websockets,
            is_read_only,
            is_behind_proxy,
            hasher: RandomState::new(),
        }
    }

    fn caller(&self, head: &Parts, Peer(peer): Peer) -> Caller {
        // The last is the one that the proxy in front has added.
        let forwarded = head.headers.get_all("x-forwarded-for").iter().next_back().filter(|_| self.is_behind_proxy);
        let address = forwarded.and_then(|list| list.to_str().ok()?.rsplit(',').next()?.trim().parse().ok());
        let token = head.headers.get("x-nomad-token").or(head.headers.get(AUTHORIZATION));
        Caller::new(address.unwrap_or(peer), self.hasher.hash_one(token))
    }

    async fn permit_from(&self, limiter: &FairLimiter, caller: Caller) -> Result<Permit, ProxyError> {
        self.granted(timeout(QUEUE_TIMEOUT, limiter.acquire(caller)).await.ok().flatten())
    }

    fn granted(&self, permit: Option<Permit>) -> Result<Permit, ProxyError> {
        permit.ok_or_else(|| {
            self.metrics.refusals.inc();
            ProxyError::unavailable(ErrorCode::NotSent, "your share of Outrider's connections to it is in use")
        })
    }

    async fn answer(
        &self,
        head: &Parts,
        body: Body,
        kind: Kind,
        caller: Caller,
        browser: Option<OnUpgrade>,
    ) -> Result<Response, ProxyError> {
        if self.is_read_only && !(kind.is_read() || (kind == Kind::Write && is_sign_in(&head.method, head.uri.path())))
        {
            return Err(ProxyError::not_sent(
                StatusCode::FORBIDDEN,
                "This Outrider is read-only, and forwards only the requests that it knows to be reads",
            ));
        }
        // The body comes first, so that a slow upload keeps no connection to the agent.
        let _upload =
            if bodies::is_large(&body)? { Some(self.permit_from(&self.uploads, caller).await?) } else { None };
        let body = bodies::buffer(body).await?;
        let websocket = browser
            .map(|browser| self.granted(self.websockets.try_acquire(caller)).map(|permit| (browser, permit)))
            .transpose()?;
        let permit = match kind {
            Kind::Blocking { index, wait } => return blocking::wait(self, head, &body, caller, index, wait).await,
            Kind::Events | Kind::Log => {
                let permit = self.granted(self.streams.acquire_or_preempt(caller, kind == Kind::Events))?;
                return self.stream(head, &body, permit).await;
            }
            Kind::Read | Kind::Write | Kind::WebSocket => self.permit_from(&self.short, caller).await?,
        };
        let mut response = match kind::index(head) {
            Some(_) => blocking::send_with_wait(self, head, &body, false, permit, blocking::SHORT_WAIT).await?,
            None => {
                let response = self.agents.send(head, &body, kind.is_read()).await?;
                bodies::relay(response, Some(permit), CancellationToken::new()).await?
            }
        };
        if let Some((browser, permit)) = websocket.filter(|_| response.status() == StatusCode::SWITCHING_PROTOCOLS) {
            let tunnel = websocket::tunnel(browser, hyper::upgrade::on(&mut response));
            tokio::spawn(async move { (tunnel.await, permit).0 });
        }
        Ok(response)
    }

    async fn stream(&self, head: &Parts, body: &Bytes, permit: Permit) -> Result<Response, ProxyError> {
        // A quiet log sends not even its headers.
        let response = permit.revoked.run_until_cancelled(self.agents.send(head, body, true)).await;
        let response = response
            .ok_or(ProxyError::unavailable(ErrorCode::NoAnswer, "the connection was needed for somebody else"))??;
        bodies::relay(response, Some(permit), self.agents.until_failover()).await
    }
}

/// When the browser hangs up, the server drops this future or its body, which ends the agent's request too.
pub async fn forward(
    State(proxy): State<Arc<Proxy>>,
    Extension(peer): Extension<Peer>,
    mut request: Request,
) -> Response {
    let began = Instant::now();
    let browser = websocket::requested(&mut request);
    let (mut head, body) = request.into_parts();
    let kind = Kind::of(&head, browser.is_some());
    let caller = proxy.caller(&head, peer);
    headers::for_agent(&mut head.headers);
    if kind == Kind::WebSocket {
        websocket::add_headers(&mut head.headers);
    }

    let failover = proxy.agents.until_failover();
    let outcome = tokio::select! {
        outcome = proxy.answer(&head, body, kind, caller, browser) => outcome,
        // The UI reads again by itself. A write's answer is waited for.
        () = failover.cancelled(), if kind.is_read() => {
            Err(ProxyError::unavailable(ErrorCode::NoAnswer, "Outrider is stopping, or changing to another"))
        }
    };
    let mut response = outcome.into_response();
    // Like some headers, the version belongs to one hop.
    *response.version_mut() = Version::HTTP_11;
    headers::for_browser(response.headers_mut());
    if response.status() == StatusCode::SWITCHING_PROTOCOLS {
        websocket::add_headers(response.headers_mut());
    }
    proxy.metrics.answered(
        kind.label(),
        response.status(),
        matches!(kind, Kind::Read | Kind::Write).then(|| began.elapsed()),
    );
    response
}
