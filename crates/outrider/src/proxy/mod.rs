//! Forwards `/v1` to an agent.
//!
//! An agent allows one address 100 connections, and all browsers have this server's. So each request takes a permit
//! from one of three [`FairLimiter`]s, by its [`Kind`], and long-lived requests can't crowd out a click.

mod blocking;
mod bodies;
mod counted;
mod error;
mod events;
mod headers;
mod kind;
mod websocket;

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::Request;
use axum::http::header::{ACCEPT_ENCODING, AUTHORIZATION};
use axum::http::request::Parts;
use axum::http::{StatusCode, Version};
use axum::response::{IntoResponse, Response};
use hyper::upgrade::OnUpgrade;
use outrider_protocol::ErrorCode;
use tokio::time::timeout;

use crate::Settings;
use crate::limiter::{Caller, FairLimiter, Permit, Priority};
use crate::listener::Peer;
use crate::metrics::Metrics;
use crate::reads::is_sign_in;
use crate::upstream::{Agents, Incoming, Outgoing};
use error::ProxyError;
use kind::Kind;

/// How long a request waits for a connection.
const QUEUE_TIMEOUT: Duration = Duration::from_secs(15);
/// The same for a download. The UI gives up on a stream that is silent for 6 s, and could then not say why.
const DOWNLOAD_QUEUE_TIMEOUT: Duration = Duration::from_secs(5);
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
    /// Three quarters of the streams.
    downloads: FairLimiter,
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
        let downloads = FairLimiter::new((streams * 3 / 4).max(1));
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
            downloads,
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
        let forwarded =
            self.is_behind_proxy.then(|| head.headers.get_all("x-forwarded-for").iter().next_back()).flatten();
        let address = forwarded.and_then(|list| list.to_str().ok()?.rsplit(',').next()?.trim().parse().ok());
        let token = head.headers.get("x-nomad-token").or(head.headers.get(AUTHORIZATION));
        Caller::new(address.unwrap_or(peer), self.hasher.hash_one(token))
    }

    async fn permit_from(&self, limiter: &FairLimiter, caller: Caller) -> Result<Permit, ProxyError> {
        match limiter.try_acquire(caller) {
            Some(permit) => Ok(permit),
            None => self.granted(Box::pin(timeout(QUEUE_TIMEOUT, limiter.acquire(caller))).await.ok().flatten()),
        }
    }

    fn granted(&self, permit: Option<Permit>) -> Result<Permit, ProxyError> {
        permit.ok_or_else(|| {
            self.metrics.refusals.inc();
            ProxyError::busy()
        })
    }

    async fn answer(
        &self,
        head: &mut Parts,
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
        let request = Outgoing::new(head, &body);
        // The rarer kinds are boxed, so that a waiting blocking query doesn't carry their state.
        match (kind, browser) {
            (Kind::Blocking { index, wait }, _) => blocking::wait(self, request, caller, index, wait).await,
            (Kind::Events, _) => Box::pin(self.events(head, &body, caller)).await,
            (Kind::Log, _) => Box::pin(self.log(request, caller)).await,
            (Kind::Download, _) => Box::pin(self.download(request, caller)).await,
            (_, Some(browser)) => Box::pin(self.websocket(head, &body, caller, browser)).await,
            (_, None) => {
                let (response, permit) = self.send_short(head, &body, kind, caller).await?;
                bodies::relay(response.map(Body::new), permit, None).await
            }
        }
    }

    async fn send_short(
        &self,
        head: &Parts,
        body: &[u8],
        kind: Kind,
        caller: Caller,
    ) -> Result<(Response<Incoming>, Option<Permit>), ProxyError> {
        let permit = self.permit_from(&self.short, caller).await?;
        let shortened = kind::index(head).map(|_| blocking::with_wait(&head.uri, blocking::SHORT_WAIT)).transpose()?;
        let request = Outgoing { target: shortened.as_ref().unwrap_or(&head.uri), ..Outgoing::new(head, body) };
        if kind::ends_with_its_connection(head) {
            return Ok((self.agents.send(request, kind.is_read(), &mut None).await?, Some(permit)));
        }
        Ok(counted::send(self, request, kind.is_read(), permit).await?)
    }

    async fn websocket(
        &self,
        head: &Parts,
        body: &[u8],
        caller: Caller,
        browser: OnUpgrade,
    ) -> Result<Response, ProxyError> {
        let tunnel_permit = self.granted(self.websockets.try_acquire(caller))?;
        let (mut response, permit) = self.send_short(head, body, Kind::WebSocket, caller).await?;
        if let Some(agent) = response.body_mut().take_upgraded() {
            tokio::spawn(async move { (websocket::tunnel(browser, agent).await, tunnel_permit).0 });
        }
        bodies::relay(response.map(Body::new), permit, None).await
    }

    async fn events(&self, head: &mut Parts, body: &[u8], caller: Caller) -> Result<Response, ProxyError> {
        let is_trimmed = kind::asks_for_trimming(head);
        let accepts_gzip = headers::accepts_gzip(&head.headers);
        if is_trimmed {
            // Before 1.11.2 the agent would compress it.
            head.headers.remove(ACCEPT_ENCODING);
        }
        let (response, permit) = self.open_stream(Outgoing::new(head, body), caller, Priority::Low).await?;
        let response = if is_trimmed { events::trimmed(response, accepts_gzip) } else { response.map(Body::new) };
        bodies::relay(response, [permit], Some(self.agents.until_failover())).await
    }

    async fn log(&self, request: Outgoing<'_>, caller: Caller) -> Result<Response, ProxyError> {
        let (response, permit) = self.open_stream(request, caller, Priority::Normal).await?;
        bodies::relay(response.map(Body::new), [permit], Some(self.agents.until_failover())).await
    }

    /// Unlike the other streams it can't be resumed, so it is neither preempted nor ended by a failover.
    async fn download(&self, request: Outgoing<'_>, caller: Caller) -> Result<Response, ProxyError> {
        let turn =
            self.granted(timeout(DOWNLOAD_QUEUE_TIMEOUT, self.downloads.acquire(caller)).await.ok().flatten())?;
        let (response, permit) = self.open_stream(request, caller, Priority::High).await?;
        bodies::relay(response.map(Body::new), [permit, turn], None).await
    }

    async fn open_stream(
        &self,
        request: Outgoing<'_>,
        caller: Caller,
        priority: Priority,
    ) -> Result<(Response<Incoming>, Permit), ProxyError> {
        let permit = self.granted(self.streams.acquire_or_preempt(caller, priority))?;
        // A quiet log sends not even its headers.
        let response = permit.revoked.run_until_cancelled(self.agents.send(request, true, &mut None)).await;
        let preempted = || ProxyError::unavailable(ErrorCode::NoAnswer, "the connection was needed for somebody else");
        Ok((response.ok_or_else(preempted)??, permit))
    }
}

/// When the browser hangs up, the server drops this future or its body.
pub async fn forward(proxy: Arc<Proxy>, peer: Peer, mut request: Request) -> Response {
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
        biased;
        outcome = proxy.answer(&mut head, body, kind, caller, browser) => outcome,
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
