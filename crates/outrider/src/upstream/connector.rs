//! How a connection to the agent is opened.

use std::time::Duration;

use anyhow::Result;
use axum::http::Uri;
use hyper_rustls::{FixedServerNameResolver, HttpsConnectorBuilder, MaybeHttpsStream};
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use tower::BoxError;
use tower::timeout::Timeout;
use tower::util::BoxCloneSyncService;

use super::{Address, Tls};

/// For the lookup, TCP and TLS together. Nothing after that has a deadline: a blocking query is
/// silent for minutes by design.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// Finds out about an agent that vanished without closing its connections.
const KEEPALIVE: Duration = Duration::from_secs(30);

pub type Connector = BoxCloneSyncService<Uri, MaybeHttpsStream<TokioIo<TcpStream>>, BoxError>;

pub fn connector(address: &Address, tls: &Tls) -> Result<Connector> {
    let mut tcp = HttpConnector::new();
    tcp.enforce_http(false);
    tcp.set_nodelay(true);
    tcp.set_keepalive(Some(KEEPALIVE));
    let mut https = HttpsConnectorBuilder::new().with_tls_config(tls.config(address.is_https())?).https_or_http();
    if let Some(name) = tls.server_name.clone() {
        https = https.with_server_name_resolver(FixedServerNameResolver::new(name));
    }
    Ok(Connector::new(Timeout::new(https.enable_http1().wrap_connector(tcp), CONNECT_TIMEOUT)))
}
