//! How a connection to the agent is opened.

use std::time::Duration;

use anyhow::Result;
use axum::http::Uri;
use hyper_rustls::{FixedServerNameResolver, HttpsConnectorBuilder, MaybeHttpsStream};
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioIo;
use tokio::net::TcpStream;
use tower::timeout::Timeout;
use tower::util::BoxCloneSyncService;
use tower::{BoxError, ServiceExt};

use super::{Address, Connection, Tls};

/// For the lookup, TCP and TLS together. Nothing after that has a deadline: a blocking query is
/// silent for minutes by design.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// Finds out about an agent that vanished without closing its connections.
const KEEPALIVE: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Connector {
    root: Uri,
    service: BoxCloneSyncService<Uri, MaybeHttpsStream<TokioIo<TcpStream>>, BoxError>,
}

impl Connector {
    pub fn new(address: &Address, tls: &Tls) -> Result<Self> {
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        tcp.set_keepalive(Some(KEEPALIVE));
        let mut https = HttpsConnectorBuilder::new().with_tls_config(tls.config(address.is_https())?).https_or_http();
        if let Some(name) = tls.server_name.clone() {
            https = https.with_server_name_resolver(FixedServerNameResolver::new(name));
        }
        let service = BoxCloneSyncService::new(Timeout::new(https.enable_http1().wrap_connector(tcp), CONNECT_TIMEOUT));
        Ok(Self { root: address.join(&Uri::default())?, service })
    }

    pub async fn connect(&self) -> Result<Connection, BoxError> {
        Ok(match self.service.clone().oneshot(self.root.clone()).await? {
            MaybeHttpsStream::Http(plain) => Connection::new(plain.into_inner()),
            MaybeHttpsStream::Https(secured) => Connection::new(secured.into_inner()),
        })
    }
}
