//! The agent's answer.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use axum::body::Bytes;
use axum::http::header::{CONTENT_LENGTH, TRANSFER_ENCODING};
use axum::http::{Response, StatusCode};
use hyper::body::{Body, Frame, SizeHint};
use ureq_proto::BodyMode;
use ureq_proto::client::state::{RecvBody, RecvResponse};
use ureq_proto::client::{Call, RecvBodyResult, RecvResponseResult};

use super::Connection;
use super::pool::Pool;

/// An answer's body. At its end the connection goes back to the pool. Dropping it before that closes the connection.
pub struct Incoming(State);

enum State {
    Reading(Box<Reading>),
    Upgraded(Connection),
    Ended,
}

struct Reading {
    connection: Connection,
    call: Call<RecvBody>,
    pool: Pool,
}

/// Waits for the final answer's status and headers.
pub(super) fn poll_head(
    context: &mut Context,
    connection: &mut Connection,
    call: &mut Call<RecvResponse>,
) -> Poll<io::Result<Response<()>>> {
    loop {
        if !connection.received().is_empty() {
            let (length, head) = call.try_response(connection.received(), false).map_err(io::Error::other)?;
            connection.consume(length);
            match head {
                Some(head) => return Poll::Ready(Ok(head)),
                // An interim answer.
                None if length > 0 => continue,
                None => {}
            }
        }
        if !ready!(connection.poll_receive(context))? {
            return Poll::Ready(Err(closed()));
        }
    }
}

impl Incoming {
    pub(super) fn after(
        mut head: Response<()>,
        call: Call<RecvResponse>,
        connection: Option<Connection>,
        pool: &Pool,
    ) -> Response<Self> {
        // RFC 9112, section 6.3.
        if head.headers().contains_key(TRANSFER_ENCODING) {
            head.headers_mut().remove(CONTENT_LENGTH);
        }
        let state = match (call.proceed(), connection) {
            (_, Some(connection)) if head.status() == StatusCode::SWITCHING_PROTOCOLS => State::Upgraded(connection),
            (Some(RecvResponseResult::RecvBody(call)), Some(connection)) => {
                State::Reading(Box::new(Reading { connection, call, pool: pool.clone() }))
            }
            (Some(RecvResponseResult::Cleanup(call)), Some(connection)) if !call.must_close_connection() => {
                pool.put(connection);
                State::Ended
            }
            _ => State::Ended,
        };
        head.map(|()| Self(state))
    }

    /// The connection, if the agent has switched it to another protocol.
    pub fn take_upgraded(&mut self) -> Option<Connection> {
        match std::mem::replace(&mut self.0, State::Ended) {
            State::Upgraded(connection) => Some(connection),
            other => {
                self.0 = other;
                None
            }
        }
    }

    fn end(&mut self) {
        if let State::Reading(reading) = std::mem::replace(&mut self.0, State::Ended)
            && let Some(RecvBodyResult::Cleanup(call)) = reading.call.proceed()
            && !call.must_close_connection()
        {
            reading.pool.put(reading.connection);
        }
    }
}

impl Body for Incoming {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        while let State::Reading(reading) = &mut self.0 {
            let Reading { connection, call, .. } = &mut **reading;
            let mut data = vec![0; connection.received().len()];
            let (used, length) = call.read(connection.received(), &mut data).map_err(io::Error::other)?;
            connection.consume(used);
            let ends_by_closing = call.body_mode() == BodyMode::CloseDelimited;
            if call.can_proceed() && !ends_by_closing {
                self.end();
            } else if used == 0 && !ready!(connection.poll_receive(context))? {
                if !ends_by_closing {
                    return Poll::Ready(Some(Err(closed())));
                }
                self.end();
            }
            if length > 0 {
                data.truncate(length);
                return Poll::Ready(Some(Ok(Frame::data(data.into()))));
            }
        }
        Poll::Ready(None)
    }

    fn size_hint(&self) -> SizeHint {
        let State::Reading(reading) = &self.0 else { return SizeHint::with_exact(0) };
        match reading.call.body_mode() {
            BodyMode::LengthDelimited(length) => SizeHint::with_exact(length),
            _ => SizeHint::default(),
        }
    }
}

fn closed() -> io::Error {
    io::Error::other("connection closed before message completed")
}
