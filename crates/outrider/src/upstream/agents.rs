//! Several agents of one cluster, of which one is in use.

use std::sync::PoisonError;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use axum::body::{Body, to_bytes};
use axum::http::{HeaderMap, Method, Response, Uri};
use prometheus_client::metrics::counter::Counter;
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::{Address, Connection, Failure, Incoming, Outgoing, Upstream};

const PROBE_EVERY: Duration = Duration::from_secs(1);
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);

/// It stays with one until that fails, and then with the next that works.
pub struct Agents {
    first: Upstream,
    others: Vec<Upstream>,
    current: AtomicUsize,
    /// Every open page retries all through an outage, so only its start and its end are logged.
    in_outage: AtomicBool,
    /// When readiness was last looked into, and what was found.
    readiness: Mutex<Option<(Instant, bool)>>,
    pub(crate) failovers: Counter,
    /// Cancelled when the server stops.
    pub(crate) stopping: CancellationToken,
    /// A child of that, which is replaced when a probe makes it leave an agent.
    failover: std::sync::Mutex<CancellationToken>,
}

impl From<Upstream> for Agents {
    fn from(only: Upstream) -> Self {
        Self::new(only, Vec::new())
    }
}

impl Agents {
    pub fn new(first: Upstream, others: Vec<Upstream>) -> Self {
        let stopping = CancellationToken::new();
        Self {
            first,
            others,
            current: AtomicUsize::new(0),
            in_outage: AtomicBool::new(false),
            readiness: Mutex::new(None),
            failovers: Counter::default(),
            failover: stopping.child_token().into(),
            stopping,
        }
    }

    pub(crate) fn addresses(&self) -> impl Iterator<Item = &Address> {
        self.starting_at_current().map(|(_, agent)| agent.address())
    }

    /// Cancelled when reads that are under way should give up: their agent hangs or is cut off, or the server stops.
    pub(crate) fn until_failover(&self) -> CancellationToken {
        self.failover.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Goes on to the next agent only if the request was not sent, or if it `is_read`.
    ///
    /// If the future is dropped once the request was sent, the connection is left open in `unanswered`.
    pub(crate) async fn send(
        &self,
        request: Outgoing<'_>,
        is_read: bool,
        unanswered: &mut Option<Connection>,
    ) -> Result<Response<Incoming>, Failure> {
        let mut failure = None;
        for (number, agent) in self.starting_at_current() {
            failure = match agent.send_keeping(request, unanswered).await {
                Ok(response) => {
                    // An answer that was long in coming says nothing against the agent that has taken over since.
                    if failure.is_some() {
                        self.choose(number, agent);
                    }
                    if self.in_outage.swap(false, Ordering::Relaxed) {
                        tracing::info!("The Nomad agent at {} is back", agent.address());
                    }
                    return Ok(response);
                }
                Err(failure @ Failure::BadRequest { .. }) => return Err(failure),
                Err(failure) => Some(Box::new(failure)),
            };
            if !is_read && matches!(failure.as_deref(), Some(Failure::Interrupted { .. })) {
                break;
            }
        }
        let failure = failure.map_or(Failure::BadRequest { cause: "there is no agent".into() }, |it| *it);
        if !self.in_outage.swap(true, Ordering::Relaxed) {
            tracing::warn!("{failure}");
        }
        Err(failure)
    }

    /// Whether one of them knows of a leader. That one is used from then on. However often it is called, it asks once a second.
    pub(crate) async fn are_ready(&self) -> bool {
        let mut last = self.readiness.lock().await;
        if let Some((_, is_ready)) = last.filter(|(at, _)| at.elapsed() < PROBE_EVERY) {
            return is_ready;
        }
        let mut is_ready = false;
        for (number, agent) in self.starting_at_current() {
            is_ready = timeout(PROBE_TIMEOUT, knows_a_leader(agent)).await == Ok(Some(true));
            if is_ready {
                if self.choose(number, agent) {
                    let mut failover = self.failover.lock().unwrap_or_else(PoisonError::into_inner);
                    std::mem::replace(&mut *failover, self.stopping.child_token()).cancel();
                }
                break;
            }
        }
        *last = Some((Instant::now(), is_ready));
        is_ready
    }

    /// Leaves an agent that hangs, or is cut off from the others. No request would fail soon enough to show that.
    pub(crate) async fn keep_probing(&self) {
        while !self.others.is_empty() {
            sleep(PROBE_EVERY).await;
            self.are_ready().await;
        }
    }

    /// Each with its number, beginning with the one in use.
    fn starting_at_current(&self) -> impl Iterator<Item = (usize, &Upstream)> {
        let all = [&self.first].into_iter().chain(&self.others).enumerate();
        all.cycle().skip(self.current.load(Ordering::Relaxed)).take(1 + self.others.len())
    }

    /// Returns whether that is a change.
    fn choose(&self, number: usize, agent: &Upstream) -> bool {
        let is_change = self.current.swap(number, Ordering::Relaxed) != number;
        if is_change {
            self.failovers.inc();
            tracing::warn!("Changing to the Nomad agent at {}", agent.address());
        }
        is_change
    }
}

/// It takes no token.
async fn knows_a_leader(agent: &Upstream) -> Option<bool> {
    let target = Uri::from_static("/v1/status/leader");
    let request = Outgoing { method: &Method::GET, target: &target, headers: &HeaderMap::new(), body: &[] };
    let (head, body) = agent.send(request).await.ok()?.into_parts();
    let leader: String = serde_json::from_slice(&to_bytes(Body::new(body), 1 << 10).await.ok()?).ok()?;
    Some(head.status.is_success() && !leader.is_empty())
}
