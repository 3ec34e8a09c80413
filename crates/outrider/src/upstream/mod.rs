//! Connections to the Nomad agent.
//!
//! `ureq-proto` speaks the HTTP, inside the request's own task. A hyper client would add a task and two buffers to each
//! connection, and could not keep one whose request has been dropped.

mod address;
mod agents;
mod connection;
mod connector;
mod failure;
mod incoming;
mod outgoing;
mod pool;
mod tls;

use std::future::poll_fn;

use anyhow::Result;
use axum::http::Response;

pub use address::Address;
pub use agents::Agents;
pub use connection::Connection;
use connector::Connector;
pub use failure::Failure;
pub use incoming::Incoming;
pub use outgoing::Outgoing;
use pool::Pool;
pub use tls::Tls;

/// A client for one agent. Clones share their connections.
///
/// It adds no token, uses no `HTTP_PROXY`, follows no redirect, and sends no request twice.
#[derive(Clone)]
pub struct Upstream {
    address: Address,
    connector: Connector,
    pool: Pool,
}

impl Upstream {
    pub fn new(address: Address) -> Result<Self> {
        Self::with_tls(address, &Tls::default())
    }

    /// `tls` counts only if the address is HTTPS.
    pub fn with_tls(address: Address, tls: &Tls) -> Result<Self> {
        Ok(Self { connector: Connector::new(&address, tls)?, address, pool: Pool::default() })
    }

    pub fn address(&self) -> &Address {
        &self.address
    }

    /// Sends a request, and returns with the head of its answer. Dropping the future closes the connection.
    pub(crate) async fn send(&self, request: Outgoing<'_>) -> Result<Response<Incoming>, Failure> {
        self.send_keeping(request, &mut None).await
    }

    /// The same, but if the future is dropped once the request was sent, the connection is left open in `unanswered`.
    async fn send_keeping(
        &self,
        request: Outgoing<'_>,
        unanswered: &mut Option<Connection>,
    ) -> Result<Response<Incoming>, Failure> {
        let (head, mut call) =
            request.encode(&self.address).map_err(|error| Failure::BadRequest { cause: error.to_string() })?;
        let mut connection = match self.pool.take() {
            Some(connection) => connection,
            None => Box::pin(self.connector.connect())
                .await
                .map_err(|error| Failure::unreachable(&self.address, &*error))?,
        };
        connection.write([&head, request.body]).await;
        drop(head);
        let connection = unanswered.insert(connection);
        let head = poll_fn(|context| incoming::poll_head(context, connection, &mut call)).await;
        let connection = unanswered.take();
        let head = head.map_err(|error| Failure::interrupted(&self.address, &error))?;
        Ok(Incoming::after(head, call, connection, &self.pool))
    }
}
