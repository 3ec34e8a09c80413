//! Takes browsers' connections, with or without TLS, within limits.

use std::net::IpAddr;
use std::path::Path;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use hyper::server::conn::{http1, http2};
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use rustls::ServerConfig;
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::limiter::{Caller, FairLimiter, Permit};
use crate::metrics::Metrics;
use crate::pem::{certificates, private_key, provider};
use crate::routes::Routes;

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

pub struct Listener {
    pub routes: Routes,
    pub identity: Option<Identity>,
    pub connections: FairLimiter,
    pub metrics: Arc<Metrics>,
    pub stopping: CancellationToken,
}

impl Listener {
    /// Returns once it has been told to stop, and its connections have ended or their grace has.
    pub async fn run(self, socket: TcpListener) {
        let (listener, tasks) = (Arc::new(self), TaskTracker::new());
        while let Some(accepted) = listener.stopping.run_until_cancelled(socket.accept()).await {
            match accepted {
                Ok((connection, peer)) => match listener.connections.try_acquire(Caller::new(peer.ip(), 0)) {
                    Some(permit) => listener.clone().spawn(&tasks, connection, Peer(peer.ip()), permit),
                    None => drop(listener.metrics.refusals.inc()),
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

    /// A plain connection has a task of another type, since TLS and HTTP/2 would make it three times as large.
    fn spawn(self: Arc<Self>, tasks: &TaskTracker, connection: TcpStream, peer: Peer, permit: Permit) {
        // Nagle's algorithm would hold a small answer back for 40 ms. These fail only if the peer is gone.
        let _ = connection.set_nodelay(true);
        let _ = SockRef::from(&connection).set_tcp_keepalive(&KEEPALIVE);
        match self.identity.clone() {
            None => tasks.spawn(async move { (self.serve_http1(connection, peer).await, permit).0 }),
            Some(identity) => tasks.spawn(async move { (self.serve_tls(identity, connection, peer).await, permit).0 }),
        };
    }

    async fn serve_tls(self: Arc<Self>, Identity(acceptor): Identity, connection: TcpStream, peer: Peer) {
        let handshake = self.stopping.run_until_cancelled(timeout(HEAD_TIMEOUT, acceptor.accept(connection)));
        let Some(Ok(Ok(secured))) = handshake.await else { return };
        if secured.get_ref().1.alpn_protocol() != Some(b"h2") {
            return self.serve_http1(secured, peer).await;
        }
        let service = service_fn(|request| self.routes.answer(request, peer));
        let connection = pin!(
            http2::Builder::new(TokioExecutor::new())
                .timer(TokioTimer::new())
                .keep_alive_interval(HEAD_TIMEOUT)
                .max_header_list_size(LARGEST_HEAD)
                .max_concurrent_streams(MOST_STREAMS)
                .serve_connection(TokioIo::new(secured), service)
        );
        self.until_stopped(connection, |connection| connection.graceful_shutdown()).await;
    }

    async fn serve_http1(&self, connection: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, peer: Peer) {
        let service = service_fn(move |request| self.routes.answer(request, peer));
        let connection = pin!(
            http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(HEAD_TIMEOUT)
                .max_buf_size(LARGEST_HEAD as usize)
                .serve_connection(TokioIo::new(connection), service)
                .with_upgrades()
        );
        self.until_stopped(connection, |connection| connection.graceful_shutdown()).await;
    }

    /// A connection's errors are its peer's business.
    async fn until_stopped<C: Future>(&self, mut connection: Pin<&mut C>, shut_down: impl FnOnce(Pin<&mut C>)) {
        if self.stopping.run_until_cancelled(connection.as_mut()).await.is_none() {
            shut_down(connection.as_mut());
            connection.await;
        }
    }
}
