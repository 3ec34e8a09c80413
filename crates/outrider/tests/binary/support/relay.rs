//! Stands in front of a real agent, to count the connections to it or to give it TLS.

use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::PrivatePkcs8KeyDer;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, copy, sink, split};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;

use super::Site;

pub struct Relay {
    pub url: String,
    /// The accepting task has one clone, and each connection another.
    holders: Arc<()>,
}

impl Relay {
    pub async fn plain(agent: &str) -> Self {
        Self::start(agent, None).await
    }

    /// Also returns its certificate, as PEM.
    pub async fn tls(agent: &str) -> (Self, String) {
        let own = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let key = PrivatePkcs8KeyDer::from(own.signing_key.serialize_der());
        #[allow(deprecated, reason = "ring is the provider that the binary has")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
        let config = config.with_no_client_auth();
        let config = config.with_single_cert(vec![own.cert.der().clone()], key.into()).unwrap();
        (Self::start(agent, Some(Arc::new(config).into())).await, own.cert.pem())
    }

    pub fn open_connections(&self) -> usize {
        Arc::strong_count(&self.holders) - 2
    }

    async fn start(agent: &str, tls: Option<TlsAcceptor>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("{}://{}", if tls.is_some() { "https" } else { "http" }, listener.local_addr().unwrap());
        let agent = Site::at(agent).authority;
        let holders = Arc::new(());
        let relay = Self { url, holders: holders.clone() };
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                let agent = agent.clone();
                let tls = tls.clone();
                let holder = holders.clone();
                tokio::spawn(async move {
                    match tls {
                        Some(tls) => {
                            if let Ok(client) = tls.accept(client).await {
                                join(client, &agent).await;
                            }
                        }
                        None => join(client, &agent).await,
                    }
                    drop(holder);
                });
            }
        });
        relay
    }
}

/// Lasts until the client ends.
async fn join(client: impl AsyncRead + AsyncWrite, agent: &str) {
    let (mut from_client, mut to_client) = split(client);
    let (mut from_agent, mut to_agent) = TcpStream::connect(agent).await.unwrap().into_split();
    let down = async {
        let _ = copy(&mut from_agent, &mut to_client).await;
        let _ = to_client.shutdown().await;
        std::future::pending().await
    };
    let up = async {
        let _ = copy(&mut from_client, &mut to_agent).await;
        let _ = copy(&mut from_client, &mut sink()).await;
    };
    tokio::select! {
        () = down => {}
        () = up => {}
    }
}
