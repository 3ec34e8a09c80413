//! Connections to the Nomad agent.

mod address;
mod agents;
mod connector;
mod failure;
mod tls;

use std::time::Duration;

use anyhow::Result;
use axum::body::Body;
use axum::extract::Request;
use axum::response::Response;
use hyper_util::client::legacy::Client;
use hyper_util::rt::{TokioExecutor, TokioTimer};

pub use address::Address;
pub use agents::Agents;
use connector::{Connector, connector};
pub use failure::Failure;
pub use tls::Tls;

/// The agent allows an address 100 connections, and idle ones count, so few are kept, and briefly.
const MAX_IDLE: usize = 4;
const IDLE_TIMEOUT: Duration = Duration::from_secs(5);

/// A client for one agent. Clones share their connections.
///
/// It adds no token, uses no `HTTP_PROXY`, follows no redirect, and sends no request twice.
#[derive(Clone)]
pub struct Upstream {
    address: Address,
    client: Client<Connector, Body>,
}

impl Upstream {
    pub fn new(address: Address) -> Result<Self> {
        Self::with_tls(address, &Tls::default())
    }

    /// `tls` counts only if the address is HTTPS.
    pub fn with_tls(address: Address, tls: &Tls) -> Result<Self> {
        let client = Client::builder(TokioExecutor::new())
            .pool_max_idle_per_host(MAX_IDLE)
            .pool_idle_timeout(IDLE_TIMEOUT)
            .pool_timer(TokioTimer::new())
            .build(connector(&address, tls)?);
        Ok(Self { address, client })
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    /// Sends a request, whose URI is a path and a query, and streams both bodies.
    ///
    /// Dropping the future, or the answer's body, closes the connection to the agent.
    pub async fn send(&self, mut request: Request) -> Result<Response, Failure> {
        let uri = self.address.join(request.uri());
        *request.uri_mut() = uri.map_err(|error| Failure::BadRequest { cause: error.to_string() })?;
        let response = self.client.request(request).await.map_err(|error| Failure::new(&self.address, &error))?;
        Ok(response.map(Body::new))
    }
}
