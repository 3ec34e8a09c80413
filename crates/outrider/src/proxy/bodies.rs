//! A request's body, within limits; and an answer's, which keeps its connection's permit to its end.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use axum::response::Response;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::{Body as _, Frame};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_util::sync::{CancellationToken, DropGuard};

use super::ProxyError;
use crate::limiter::Permit;

/// Nomad itself keeps a job's source of 1 MB at most.
const LARGEST_MIB: usize = 16;
const UPLOAD_TIMEOUT: Duration = Duration::from_secs(60);

/// A body up to this size is simply kept in memory.
const SMALL: u64 = 32 << 10;
/// How long a browser may take nothing of an answer.
const STALL_TIMEOUT: Duration = Duration::from_secs(60);

/// Whether it may be more than small. One that says that it is too large is refused at once.
pub fn is_large(body: &Body) -> Result<bool, ProxyError> {
    let size = body.size_hint();
    if size.lower() > (LARGEST_MIB << 20) as u64 {
        Err(too_large())
    } else {
        Ok(size.upper().is_none_or(|size| size > SMALL))
    }
}

/// All of it, so that a write goes to the agent whole or not at all, and can go to another if one is down.
pub async fn buffer(body: Body) -> Result<Bytes, ProxyError> {
    if body.is_end_stream() {
        return Ok(Bytes::new());
    }
    let unfinished = |why: &str| {
        ProxyError::not_sent(StatusCode::BAD_REQUEST, format!("Cannot forward this request: its body {why}"))
    };
    match timeout(UPLOAD_TIMEOUT, Limited::new(body, LARGEST_MIB << 20).collect()).await {
        Ok(Ok(body)) => Ok(body.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(too_large()),
        Ok(Err(_)) => Err(unfinished("broke off")),
        Err(_) => Err(unfinished(&format!("took more than {} seconds", UPLOAD_TIMEOUT.as_secs()))),
    }
}

fn too_large() -> ProxyError {
    ProxyError::not_sent(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!("Outrider forwards a body of {LARGEST_MIB} MiB at most"),
    )
}

/// Gives the `permits` back when the agent's answer has ended. It breaks off if the first is revoked, if it is told to by
/// `ended`, or if the browser stops reading.
pub async fn relay(
    response: Response,
    permits: impl IntoIterator<Item = Permit>,
    ended: Option<CancellationToken>,
) -> Result<Response, ProxyError> {
    let (head, mut body) = response.into_parts();
    if body.size_hint().upper().is_some_and(|size| size <= SMALL) {
        let cut = |_| ProxyError::no_answer(StatusCode::BAD_GATEWAY, "The Nomad agent's answer broke off");
        return Ok(Response::from_parts(head, body.collect().await.map_err(cut)?.to_bytes().into()));
    }
    let (sender, frames) = mpsc::channel(1);
    let ended = ended.map(|it| it.child_token()).unwrap_or_default();
    let permits: Vec<_> = permits.into_iter().collect();
    let guard = ended.clone().drop_guard();
    tokio::spawn(async move {
        let revoked = permits.first().map(|permit| permit.revoked.clone()).unwrap_or_default();
        let copy = async {
            loop {
                let frame = body.frame().await.transpose().ok()?;
                let is_end = frame.is_none();
                timeout(STALL_TIMEOUT, sender.send(frame)).await.ok()?.ok()?;
                if is_end {
                    return Some(());
                }
            }
        };
        revoked.run_until_cancelled(ended.run_until_cancelled(copy)).await;
    });
    Ok(Response::from_parts(head, Body::new(Relayed { frames, _guard: guard })))
}

/// Its end is a message, `None`, so that a copy which stops for any reason can't pass for a whole one. The channel of
/// `http-body-util` can end before its last frame.
struct Relayed {
    frames: mpsc::Receiver<Option<Frame<Bytes>>>,
    /// Ends the copy when the browser hangs up.
    _guard: DropGuard,
}

impl hyper::body::Body for Relayed {
    type Data = Bytes;
    type Error = &'static str;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<Result<Frame<Bytes>, Self::Error>>> {
        Poll::Ready(ready!(self.frames.poll_recv(context)).ok_or("the answer broke off").transpose())
    }
}
