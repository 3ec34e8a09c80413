//! The server's parts, and which path goes where.

use std::future::{pending, ready};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;

use anyhow::{Result, bail};
use axum::Router;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::get;
use tokio::net::TcpListener;

use crate::guard::{HostName, HostPolicy};
use crate::limiter::FairLimiter;
use crate::listener::Listener;
use crate::proxy::Proxy;
use crate::routes::Routes;
use crate::ui::{self, Bundle, Site};
use crate::{Agents, BasePath, Identity, metrics};

/// How a server behaves.
#[derive(Clone)]
pub struct Settings {
    /// With one, it speaks HTTPS, and HTTP/2 to those who do.
    pub identity: Option<Identity>,
    pub is_read_only: bool,
    /// Whether `X-Forwarded-For` tells whose a request is.
    pub is_behind_proxy: bool,
    /// The most that are open at once, but for the probe of readiness.
    pub agent_connections: usize,
    pub browser_connections: usize,
}

impl Settings {
    /// An agent allows an address 100.
    pub const AGENT_CONNECTIONS: usize = 90;
    pub const BROWSER_CONNECTIONS: usize = 4_096;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            identity: None,
            is_read_only: false,
            is_behind_proxy: false,
            agent_connections: Self::AGENT_CONNECTIONS,
            browser_connections: Self::BROWSER_CONNECTIONS,
        }
    }
}

/// The UI and the agent's API under one origin, since the agent allows no cross-origin requests.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    agents: Agents,
    bundle: Bundle,
    hosts: Vec<HostName>,
    base: BasePath,
    settings: Settings,
}

impl Server {
    pub fn new(listener: TcpListener, agents: impl Into<Agents>, bundle: Bundle, hosts: Vec<HostName>) -> Result<Self> {
        let address = reachable(listener.local_addr()?);
        let agents = agents.into();
        if let Some(own) = agents.addresses().find(|it| it.points_to(address)) {
            bail!("The agent's address, {own}, is where Outrider itself listens");
        }
        Ok(Self { listener, address, agents, bundle, hosts, base: BasePath::default(), settings: Settings::default() })
    }

    /// Moves the UI and the API under `base`.
    #[must_use]
    pub fn under(self, base: BasePath) -> Self {
        Self { base, ..self }
    }

    #[must_use]
    pub fn with(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Where a browser on this machine finds the UI.
    pub fn url(&self) -> String {
        format!("http{}://{}{}/ui/", if self.settings.identity.is_some() { "s" } else { "" }, self.address, self.base)
    }

    /// Serves for ever.
    pub async fn run(self) -> Result<()> {
        self.run_until(pending()).await
    }

    /// After `stop` it takes no more connections, ends reads at once, and gives writes a few seconds for their answers.
    pub async fn run_until(self, stop: impl Future<Output = ()>) -> Result<()> {
        let Self { listener: socket, agents, bundle, hosts, base, settings, .. } = self;
        let stopping = agents.stopping.clone();
        let connections = FairLimiter::new(settings.browser_connections);
        let proxy = Arc::new(Proxy::new(agents, &settings, connections.clone()));
        let hosts = HostPolicy::new(hosts, settings.identity.is_some());
        let pages = pages(proxy.clone(), Site { bundle, base: base.clone(), is_read_only: settings.is_read_only });
        let routes = Routes { hosts, base, proxy: proxy.clone(), pages };
        let listener = Listener {
            routes,
            identity: settings.identity,
            connections,
            metrics: proxy.metrics.clone(),
            stopping: stopping.clone(),
        };
        let signalled = async {
            stop.await;
            stopping.cancel();
        };
        tokio::join!(listener.run(socket), signalled, stopping.run_until_cancelled(proxy.agents.keep_probing()));
        Ok(())
    }
}

fn pages(proxy: Arc<Proxy>, site: Site) -> Router {
    let base = site.base.clone();
    let home = format!("{}/ui/", site.base);
    let not_found = (StatusCode::NOT_FOUND, format!("Not found. The UI is at {home}"));
    // Keeps the query, which may hold a one-time token. Temporary, as something else may use this port tomorrow.
    let to_ui = get(move |uri: Uri| {
        ready(Redirect::temporary(&uri.query().map_or(home.clone(), |query| format!("{home}?{query}"))))
    });
    let pages = get(ui::serve).with_state(Arc::new(site));
    // A monitor needn't know the base path.
    let root: Router = Router::new()
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(readiness))
        .route(
            "/metrics",
            get(|State(proxy): State<Arc<Proxy>>| {
                ready(([(CONTENT_TYPE, metrics::CONTENT_TYPE)], proxy.metrics.text()))
            }),
        )
        .fallback(not_found)
        .with_state(proxy)
        .route("/", to_ui.clone());
    let own = root.clone().route("/ui", to_ui).route("/ui/", pages.clone()).route("/ui/{*path}", pages);
    if base.as_str().is_empty() { own } else { root.nest_service(base.as_str(), own) }
}

async fn readiness(State(proxy): State<Arc<Proxy>>) -> Response {
    match proxy.agents.are_ready().await {
        true => "ok\n".into_response(),
        false => (StatusCode::SERVICE_UNAVAILABLE, "No Nomad agent answers that has a leader\n").into_response(),
    }
}

/// Browsers refuse to open 0.0.0.0, so a wildcard stands for loopback.
fn reachable(bound: SocketAddr) -> SocketAddr {
    match bound {
        SocketAddr::V4(v4) if v4.ip().is_unspecified() => (Ipv4Addr::LOCALHOST, v4.port()).into(),
        SocketAddr::V6(v6) if v6.ip().is_unspecified() => (Ipv6Addr::LOCALHOST, v6.port()).into(),
        _ => bound,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wildcard_is_shown_as_loopback() {
        for (bound, shown) in [("0.0.0.0:1", "127.0.0.1:1"), ("[::]:1", "[::1]:1"), ("10.0.0.7:1", "10.0.0.7:1")] {
            assert_eq!(reachable(bound.parse().unwrap()).to_string(), shown);
        }
    }
}
