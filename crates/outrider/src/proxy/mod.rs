//! Forwards `/v1` to an agent.
//!
//! An agent allows one address 100 connections, and all browsers have this server's. So each request takes a slot from
//! one of three [`Shares`], by its [`Kind`], and what is held for long can't crowd out a click.

mod bodies;
mod headers;
mod held;
mod kind;
mod websocket;

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Extension;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::http::{StatusCode, Version};
use axum::response::{IntoResponse, Response};
use hyper::upgrade::OnUpgrade;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use crate::Settings;
use crate::listener::Peer;
use crate::metrics::Metrics;
use crate::reads::is_sign_in;
use crate::shares::{Person, Shares, Slot};
use crate::upstream::{Agents, Failure};
use kind::Kind;

/// How long a request waits for a connection.
const PATIENCE: Duration = Duration::from_secs(15);

pub struct Proxy {
    pub agents: Agents,
    pub metrics: Arc<Metrics>,
    short: Shares,
    held: Shares,
    streams: Shares,
    is_read_only: bool,
    is_behind_proxy: bool,
    hasher: RandomState,
    stopping: CancellationToken,
}

/// An answer of this server's own, in plain text.
struct Refusal(StatusCode, String);

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        let is_own_fault = matches!(failure, Failure::BadRequest { .. });
        Self(if is_own_fault { StatusCode::BAD_REQUEST } else { StatusCode::BAD_GATEWAY }, failure.to_string())
    }
}

impl Refusal {
    /// It begins as [`Failure::Unreachable`] does, by which the UI knows that nothing was sent.
    fn unavailable(why: &str) -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, format!("Cannot reach the Nomad agent: {why}"))
    }
}

impl Proxy {
    /// `browsers` are only for the metrics.
    pub fn new(agents: Agents, settings: &Settings, browsers: Shares, stopping: CancellationToken) -> Self {
        let all = settings.agent_connections;
        let [short, streams] = [all / 5, all * 7 / 20].map(|part| part.max(1));
        let [short, held, streams] = [short, all.saturating_sub(short + streams), streams].map(Shares::new);
        let pools =
            vec![("browser", browsers), ("short", short.clone()), ("held", held.clone()), ("stream", streams.clone())];
        let metrics = Arc::new(Metrics::new(pools, agents.failovers.clone()));
        let Settings { is_read_only, is_behind_proxy, .. } = *settings;
        Self {
            agents,
            metrics,
            short,
            held,
            streams,
            is_read_only,
            is_behind_proxy,
            hasher: RandomState::new(),
            stopping,
        }
    }

    fn person(&self, head: &Parts, Peer(peer): Peer) -> Person {
        // The last is the one that the proxy in front has added.
        let forwarded = head.headers.get_all("x-forwarded-for").iter().next_back().filter(|_| self.is_behind_proxy);
        let address = forwarded.and_then(|list| list.to_str().ok()?.rsplit(',').next()?.trim().parse().ok());
        let token = head.headers.get("x-nomad-token").or(head.headers.get(AUTHORIZATION));
        Person::new(address.unwrap_or(peer), self.hasher.hash_one(token))
    }

    async fn short_slot(&self, person: Person) -> Result<Slot, Refusal> {
        self.granted(timeout(PATIENCE, self.short.take(person)).await.ok().flatten())
    }

    fn granted(&self, slot: Option<Slot>) -> Result<Slot, Refusal> {
        slot.ok_or_else(|| {
            self.metrics.refusals.inc();
            Refusal::unavailable("your share of Outrider's connections to it is in use")
        })
    }

    async fn pass(
        &self,
        head: &Parts,
        body: Body,
        kind: Kind,
        person: Person,
        browser: Option<OnUpgrade>,
    ) -> Result<Response, Refusal> {
        if self.is_read_only && !(kind.is_read() || (kind == Kind::Write && is_sign_in(&head.method, head.uri.path())))
        {
            return Err(Refusal(
                StatusCode::FORBIDDEN,
                "This Outrider is read-only, and forwards only the requests that it knows to be reads".into(),
            ));
        }
        bodies::check(&body)?;
        let slot = match kind {
            Kind::Held { index, wait } => return held::wait(self, head, person, index, wait).await,
            Kind::Read | Kind::Write => self.short_slot(person).await?,
            Kind::Stream => self.granted(self.streams.seize(person, true))?,
            // A shell can't go on where it left off, so its slot is never taken back.
            Kind::WebSocket => match self.streams.seize(person, false) {
                Some(slot) => slot,
                None => self.granted(timeout(PATIENCE, self.streams.take(person)).await.ok().flatten())?,
            },
        };
        let mut response = self.agents.send(head, &bodies::whole(body).await?, kind.is_read()).await?;
        Ok(match browser.filter(|_| response.status() == StatusCode::SWITCHING_PROTOCOLS) {
            Some(browser) => {
                let tunnel = websocket::tunnel(browser, hyper::upgrade::on(&mut response));
                tokio::spawn(async move { (tunnel.await, slot).0 });
                response
            }
            None if kind == Kind::Stream => bodies::revocable(response, slot, self.stopping.clone()),
            None => bodies::keeping(response, slot),
        })
    }
}

/// When the browser hangs up, the server drops this future or its body, which ends the agent's request too.
pub async fn forward(
    State(proxy): State<Arc<Proxy>>,
    Extension(peer): Extension<Peer>,
    mut request: Request,
) -> Response {
    let (began, browser) = (Instant::now(), websocket::requested(&mut request));
    let (mut head, body) = request.into_parts();
    let (kind, person) = (Kind::of(&head, browser.is_some()), proxy.person(&head, peer));
    headers::for_agent(&mut head.headers);
    if kind == Kind::WebSocket {
        websocket::add_headers(&mut head.headers);
    }

    let outcome = tokio::select! {
        outcome = proxy.pass(&head, body, kind, person, browser) => outcome,
        // The UI reads again by itself. A write's answer is waited for.
        () = proxy.stopping.cancelled(), if kind.is_read() => Err(Refusal::unavailable("Outrider is stopping")),
    };
    let mut response = outcome.unwrap_or_else(|Refusal(status, words)| (status, words).into_response());
    // Like some headers, the version belongs to one hop.
    *response.version_mut() = Version::HTTP_11;
    headers::for_browser(response.headers_mut());
    if response.status() == StatusCode::SWITCHING_PROTOCOLS {
        websocket::add_headers(response.headers_mut());
    }
    proxy.metrics.answered(
        kind.word(),
        response.status(),
        matches!(kind, Kind::Read | Kind::Write).then(|| began.elapsed()),
    );
    response
}
