//! How a connection to the agent is opened.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::http::Uri;
use hyper_rustls::{ConfigBuilderExt, HttpsConnectorBuilder, MaybeHttpsStream};
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioIo;
use rustls::{ClientConfig, RootCertStore};
use tokio::net::TcpStream;
use tower::BoxError;
use tower::timeout::Timeout;
use tower::util::BoxCloneSyncService;

use super::Address;

/// For the lookup, TCP and TLS together. Nothing after that has a deadline: a blocking query is
/// silent for minutes by design.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// Finds out about an agent that vanished without closing its connections.
const KEEPALIVE: Duration = Duration::from_secs(30);

pub type Connector = BoxCloneSyncService<Uri, MaybeHttpsStream<TokioIo<TcpStream>>, BoxError>;

pub fn connector(address: &Address) -> Result<Connector> {
    let mut tcp = HttpConnector::new();
    tcp.enforce_http(false);
    tcp.set_nodelay(true);
    tcp.set_keepalive(Some(KEEPALIVE));
    let https = HttpsConnectorBuilder::new().with_tls_config(tls(address)?).https_or_http().enable_http1();
    Ok(Connector::new(Timeout::new(https.wrap_connector(tcp), CONNECT_TIMEOUT)))
}

/// Reads the system's roots only for HTTPS: that takes time, and a bare container has none.
fn tls(address: &Address) -> Result<ClientConfig> {
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but aws-lc is far slower to build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let builder = if address.is_https() {
        builder.with_native_roots().context("Cannot load the system's root certificates")?
    } else {
        builder.with_root_certificates(RootCertStore::empty())
    };
    Ok(builder.with_no_client_auth())
}
