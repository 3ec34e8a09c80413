//! Takes browsers' connections, with or without TLS, within limits.

use std::net::IpAddr;
use std::path::Path;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::Router;
use axum::http::{HeaderValue, Request};
use hyper::body::Incoming;
use hyper::server::conn::{http1, http2};
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use rustls::ServerConfig;
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tower::ServiceExt;

use crate::limiter::{Caller, FairLimiter};
use crate::metrics::Metrics;
use crate::pem::{certificates, private_key, provider};

/// A request's line and headers together. A filter that names many IDs makes a long URL.
const LARGEST_HEAD: u32 = 64 << 10;
/// For a TLS handshake, for a request's headers, and for an idle HTTP/1.1 connection.
const HEAD_TIMEOUT: Duration = Duration::from_secs(30);
/// The requests that one HTTP/2 connection may have open.
const MOST_STREAMS: u32 = 200;
/// Finds out about a browser that vanished, whose shell in a task would otherwise stay open for ever.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new().with_time(Duration::from_secs(60));
/// How long writes that are under way have for their answers, once the server is told to stop.
const GRACE: Duration = Duration::from_secs(10);

/// The certificate that Outrider shows to browsers.
#[derive(Clone)]
pub struct Identity(TlsAcceptor);

impl Identity {
    pub fn read(certificate: &Path, key: &Path) -> Result<Self> {
        let chain = certificates(certificate).context("Cannot use --tls-cert")?;
        let key = private_key(key).context("Cannot use --tls-key")?;
        let builder = ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions()?;
        let mut config = builder
            .with_no_client_auth()
            .with_single_cert(chain, key)
            .context("Cannot use --tls-key with --tls-cert")?;
        config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
        Ok(Self(Arc::new(config).into()))
    }
}

/// The address that a request's connection is from.
#[derive(Clone, Copy)]
pub struct Peer(pub IpAddr);

#[derive(Clone)]
pub struct Listener {
    pub routes: Router,
    pub identity: Option<Identity>,
    pub connections: FairLimiter,
    pub metrics: Arc<Metrics>,
    pub stopping: CancellationToken,
}

impl Listener {
    /// Returns once it has been told to stop, and its connections have ended or their grace has.
    pub async fn run(self, socket: TcpListener) {
        let tasks = TaskTracker::new();
        while let Some(accepted) = self.stopping.run_until_cancelled(socket.accept()).await {
            match accepted {
                Ok((connection, peer)) => match self.connections.try_acquire(Caller::new(peer.ip(), 0)) {
                    Some(permit) => {
                        let own = self.clone();
                        tasks.spawn(async move { (own.handle(connection, Peer(peer.ip())).await, permit).0 });
                    }
                    None => drop(self.metrics.refusals.inc()),
                },
                // Out of file descriptors, most likely.
                Err(error) => {
                    tracing::warn!("Cannot accept a connection: {error}");
                    sleep(Duration::from_millis(200)).await;
                }
            }
        }
        drop(socket);
        tasks.close();
        let _ = timeout(GRACE, tasks.wait()).await;
    }

    async fn handle(&self, connection: TcpStream, peer: Peer) {
        // Nagle's algorithm would hold a small answer back for 40 ms. These fail only if the peer is gone.
        let _ = connection.set_nodelay(true);
        let _ = SockRef::from(&connection).set_tcp_keepalive(&KEEPALIVE);
        let Some(Identity(acceptor)) = &self.identity else { return self.serve(connection, peer, false).await };
        if let Some(Ok(Ok(secured))) =
            self.stopping.run_until_cancelled(timeout(HEAD_TIMEOUT, acceptor.accept(connection))).await
        {
            let is_http2 = secured.get_ref().1.alpn_protocol() == Some(b"h2");
            // Its buffers would make every plain connection's task as large.
            Box::pin(self.serve(secured, peer, is_http2)).await;
        }
    }

    /// A connection's errors are its peer's business.
    async fn serve(
        &self,
        connection: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        peer: Peer,
        is_http2: bool,
    ) {
        let io = TokioIo::new(connection);
        let service = TowerToHyperService::new(self.routes.clone().map_request(move |request| detached(request, peer)));
        macro_rules! until_stopped {
            ($connection:expr) => {{
                let mut connection = pin!($connection);
                if self.stopping.run_until_cancelled(connection.as_mut()).await.is_none() {
                    connection.as_mut().graceful_shutdown();
                    let _ = connection.await;
                }
            }};
        }
        if is_http2 {
            let mut builder = http2::Builder::new(TokioExecutor::new());
            builder.timer(TokioTimer::new()).keep_alive_interval(HEAD_TIMEOUT);
            builder.max_header_list_size(LARGEST_HEAD).max_concurrent_streams(MOST_STREAMS);
            until_stopped!(builder.serve_connection(io, service));
        } else {
            let mut builder = http1::Builder::new();
            builder.timer(TokioTimer::new()).header_read_timeout(HEAD_TIMEOUT).max_buf_size(LARGEST_HEAD as usize);
            until_stopped!(builder.serve_connection(io, service).with_upgrades());
        }
    }
}

/// The request with its own copy of its head. That lies in hyper's read buffer, and while it does, hyper takes a second one.
fn detached(mut request: Request<Incoming>, peer: Peer) -> Request<Incoming> {
    for value in request.headers_mut().values_mut() {
        if let Ok(copy) = HeaderValue::from_bytes(value.as_bytes()) {
            *value = copy;
        }
    }
    if let Ok(copy) = request.uri().to_string().try_into() {
        *request.uri_mut() = copy;
    }
    request.extensions_mut().insert(peer);
    request
}
