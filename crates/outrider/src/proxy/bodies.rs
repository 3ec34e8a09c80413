//! A request's body, within limits; and an answer's, which keeps its connection's slot to its end.

use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::http::StatusCode;
use axum::response::Response;
use http_body_util::channel::Channel;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Body as _;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use super::Refusal;
use crate::shares::Slot;

/// Nomad itself keeps a job's source of 1 MB at most.
const LARGEST_MIB: usize = 16;
const UPLOAD_TIMEOUT: Duration = Duration::from_secs(60);

/// Refuses at once one that says that it is too large.
pub fn check(body: &Body) -> Result<(), Refusal> {
    if body.size_hint().lower() > (LARGEST_MIB << 20) as u64 { Err(too_large()) } else { Ok(()) }
}

/// All of it, so that a write goes to the agent whole or not at all, and can go to another if one is down.
pub async fn whole(body: Body) -> Result<Bytes, Refusal> {
    let unfinished =
        |why: &str| Refusal(StatusCode::BAD_REQUEST, format!("Cannot forward this request: its body {why}"));
    match timeout(UPLOAD_TIMEOUT, Limited::new(body, LARGEST_MIB << 20).collect()).await {
        Ok(Ok(body)) => Ok(body.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(too_large()),
        Ok(Err(_)) => Err(unfinished("broke off")),
        Err(_) => Err(unfinished(&format!("took more than {} seconds", UPLOAD_TIMEOUT.as_secs()))),
    }
}

fn too_large() -> Refusal {
    Refusal(StatusCode::PAYLOAD_TOO_LARGE, format!("Outrider forwards a body of {LARGEST_MIB} MiB at most"))
}

/// `kept` is dropped with the body.
pub fn keeping(response: Response, kept: impl Send + 'static) -> Response {
    response.map(|body| {
        Body::new(body.map_err(move |error| {
            let _ = &kept;
            error
        }))
    })
}

/// Breaks off when the slot is revoked or the server is `stopping`, even if the browser isn't reading.
pub fn revocable(response: Response, slot: Slot, stopping: CancellationToken) -> Response {
    let (head, mut body) = response.into_parts();
    let ((mut sender, received), dropped) = (Channel::<Bytes, axum::Error>::new(1), CancellationToken::new());
    let guard = dropped.clone().drop_guard();
    tokio::spawn(async move {
        let pass = async {
            while let Some(frame) = body.frame().await {
                sender.send(frame.ok()?).await.ok()?;
            }
            Some(())
        };
        let has_ended = tokio::select! {
            passed = pass => passed.is_some(),
            () = slot.revoked.cancelled() => false,
            () = stopping.cancelled() => false,
            () = dropped.cancelled() => false,
        };
        if !has_ended {
            sender.abort(axum::Error::new("the stream broke off"));
        }
    });
    keeping(Response::from_parts(head, Body::new(received)), guard)
}
