//! The listener, and which path goes where.

use std::future::ready;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use axum::Router;
use axum::http::header::X_CONTENT_TYPE_OPTIONS;
use axum::http::{HeaderValue, StatusCode, Uri};
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::response::{Redirect, Response};
use axum::routing::{any, get};
use axum::serve::ListenerExt;
use socket2::{SockRef, TcpKeepalive};
use tokio::net::TcpListener;

use crate::BasePath;
use crate::guard::{self, HostName, HostPolicy};
use crate::proxy::{self, Proxy};
use crate::ui::{self, Bundle};
use crate::upstream::Upstream;

/// Finds out about a browser that vanished, whose shell in a task would otherwise stay open for ever.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new().with_time(Duration::from_secs(60));

/// The UI and the agent's API under one origin, since the agent allows no cross-origin requests.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    upstream: Upstream,
    bundle: Bundle,
    hosts: HostPolicy,
    base: BasePath,
}

impl Server {
    pub fn new(listener: TcpListener, upstream: Upstream, bundle: Bundle, hosts: Vec<HostName>) -> Result<Self> {
        let bound = listener.local_addr()?;
        let address = reachable(bound);
        ensure!(
            !upstream.address().points_to(address),
            "The agent's address, {}, is where Outrider itself listens",
            upstream.address()
        );
        Ok(Self {
            listener,
            address,
            upstream,
            bundle,
            hosts: HostPolicy::new(bound.ip(), hosts),
            base: BasePath::default(),
        })
    }

    /// Moves the UI and the API under `base`.
    #[must_use]
    pub fn under(self, base: BasePath) -> Self {
        Self { base, ..self }
    }

    /// Where a browser on this machine finds the UI.
    pub fn url(&self) -> String {
        format!("http://{}{}/ui/", self.address, self.base)
    }

    /// Serves for ever. There is no draining: the UI always holds requests open, and renews them by itself.
    pub async fn run(self) -> Result<()> {
        let listener = self.listener.tap_io(|connection| {
            // Nagle's algorithm would hold a small answer back for 40 ms. These fail only if the peer is gone.
            let _ = connection.set_nodelay(true);
            let _ = SockRef::from(&*connection).set_tcp_keepalive(&KEEPALIVE);
        });
        Ok(axum::serve(listener, routes(self.upstream, self.bundle, self.hosts, self.base)).await?)
    }
}

fn routes(upstream: Upstream, bundle: Bundle, hosts: HostPolicy, base: BasePath) -> Router {
    let home = format!("{base}/ui/");
    let not_found = (StatusCode::NOT_FOUND, format!("Not found. The UI is at {home}"));
    // Keeps the query, which may hold a one-time token. Temporary, as something else may use this port tomorrow.
    let to_ui = get(move |uri: Uri| {
        ready(Redirect::temporary(&uri.query().map_or(home.clone(), |query| format!("{home}?{query}"))))
    });
    let pages = get(ui::serve).with_state(Arc::new((bundle, base.clone())));
    let api = any(proxy::forward).layer(from_fn(guard::own_origin)).with_state(Arc::new(Proxy::new(upstream)));
    let own = Router::new()
        .route("/", to_ui.clone())
        .route("/ui", to_ui.clone())
        .route("/ui/", pages.clone())
        .route("/ui/{*path}", pages)
        .route("/v1/{*path}", api)
        .fallback(not_found.clone());
    let all = match base.as_str() {
        "" => own,
        base => Router::new().nest_service(base, own).route("/", to_ui).fallback(not_found),
    };
    all.layer(from_fn_with_state(Arc::new(hosts), guard::known_host)).layer(map_response(forbid_sniffing))
}

async fn forbid_sniffing(mut response: Response) -> Response {
    response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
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
