//! Counts a request's connection for as long as the agent does.
//!
//! The agent doesn't notice that the connection of a read, a blocking query or a write has closed, and counts it until it
//! has answered. So when the browser hangs up, the connection stays open, with a permit, to learn when that is.
//! Where there is room, that is a blocking query's, so that requests to a client that hangs don't hold up clicks.

use std::future::pending;
use std::time::Duration;

use axum::http::Response;
use tokio::runtime::Handle;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use super::Proxy;
use crate::limiter::{FairLimiter, Permit};
use crate::upstream::{Connection, Failure, Incoming, Outgoing};

/// Far longer than any `wait` that is sent. Something on the way may have dropped the request.
const ABANDONED_TIMEOUT: Duration = Duration::from_secs(120);

/// Sends a request, and hands the `permit` back with the head of its answer.
pub async fn send(
    proxy: &Proxy,
    request: Outgoing<'_>,
    is_read: bool,
    permit: Permit,
) -> Result<(Response<Incoming>, Option<Permit>), Failure> {
    let mut sent = Sent { proxy, connection: None, permit: Some(permit), failover: proxy.agents.until_failover() };
    let response = proxy.agents.send(request, is_read, &mut sent.connection).await?;
    Ok((response, sent.permit.take()))
}

struct Sent<'a> {
    proxy: &'a Proxy,
    /// While the answer is awaited.
    connection: Option<Connection>,
    permit: Option<Permit>,
    failover: CancellationToken,
}

impl Drop for Sent<'_> {
    fn drop(&mut self) {
        if let Some((connection, permit)) = self.connection.take().zip(self.permit.take())
            && let Ok(runtime) = Handle::try_current()
        {
            runtime.spawn(await_answer(connection, permit, self.proxy.blocking.clone(), self.failover.clone()));
        }
    }
}

async fn await_answer(connection: Connection, permit: Permit, blocking: FairLimiter, failover: CancellationToken) {
    let hold = async {
        let _permit = permit.exchanged(&blocking).await;
        pending().await
    };
    tokio::select! {
        () = hold => {}
        () = failover.cancelled() => {}
        _ = timeout(ABANDONED_TIMEOUT, connection.until_answered()) => {}
    }
}
