//! Counts a request's connection for as long as the agent does.
//!
//! The agent doesn't notice that the connection of a read, a blocking query or a write has closed, and counts it until it
//! has answered. So when the browser hangs up, the connection stays open, with its permit, to learn when that is.

use std::time::Duration;

use axum::http::Response;
use tokio::runtime::Handle;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use crate::limiter::Permit;
use crate::upstream::{Agents, Connection, Failure, Incoming, Outgoing};

/// Far longer than any `wait` that is sent. Something on the way may have dropped the request.
const ABANDONED_TIMEOUT: Duration = Duration::from_secs(120);

/// Sends a request, and hands the `permit` back with the head of its answer.
pub async fn send(
    agents: &Agents,
    request: Outgoing<'_>,
    is_read: bool,
    permit: Permit,
) -> Result<(Response<Incoming>, Option<Permit>), Failure> {
    let mut sent = Sent { connection: None, permit: Some(permit), failover: agents.until_failover() };
    let response = agents.send(request, is_read, &mut sent.connection).await?;
    Ok((response, sent.permit.take()))
}

struct Sent {
    /// While the answer is awaited.
    connection: Option<Connection>,
    permit: Option<Permit>,
    failover: CancellationToken,
}

impl Drop for Sent {
    fn drop(&mut self) {
        if let Some(connection) = self.connection.take()
            && let Ok(runtime) = Handle::try_current()
        {
            let (permit, failover) = (self.permit.take(), self.failover.clone());
            runtime.spawn(async move {
                failover.run_until_cancelled(timeout(ABANDONED_TIMEOUT, connection.until_answered())).await;
                drop(permit);
            });
        }
    }
}
