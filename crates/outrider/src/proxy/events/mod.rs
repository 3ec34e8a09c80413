//! The event stream as the UI asks for it: trimmed, and compressed with a flush after each frame.

mod trim;

use std::io::{self, Write};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use axum::body::{Body, Bytes};
use axum::http::header::{CONTENT_ENCODING, CONTENT_LENGTH};
use axum::http::{HeaderValue, Response, StatusCode};
use flate2::Compression;
use flate2::write::GzEncoder;
use hyper::body::Frame;

use crate::upstream::Incoming;
use trim::Trimmer;

/// Higher levels take longer over a deployment's frame, and save little.
const LEVEL: Compression = Compression::new(3);

/// A refusal passes as it is.
pub fn trimmed(mut response: Response<Incoming>, accepts_gzip: bool) -> Response<Body> {
    if response.status() != StatusCode::OK || response.headers().contains_key(CONTENT_ENCODING) {
        return response.map(Body::new);
    }
    response.headers_mut().remove(CONTENT_LENGTH);
    if accepts_gzip {
        response.headers_mut().insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    }
    let gzip = accepts_gzip.then(|| GzEncoder::new(Vec::new(), LEVEL));
    response.map(|source| Body::new(Trimmed { source: Some(source), trimmer: Trimmer::default(), gzip }))
}

struct Trimmed {
    /// Until it has ended.
    source: Option<Incoming>,
    trimmer: Trimmer,
    gzip: Option<GzEncoder<Vec<u8>>>,
}

impl Trimmed {
    fn encode(&mut self, lines: Vec<u8>) -> io::Result<Vec<u8>> {
        let Some(gzip) = &mut self.gzip else { return Ok(lines) };
        gzip.write_all(&lines)?;
        if self.source.is_none() {
            gzip.try_finish()?;
        } else if !lines.is_empty() {
            gzip.flush()?;
        }
        Ok(std::mem::take(gzip.get_mut()))
    }
}

impl hyper::body::Body for Trimmed {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        while let Some(source) = &mut self.source {
            let lines = match ready!(Pin::new(source).poll_frame(context)).transpose()? {
                Some(frame) => self.trimmer.push(&frame.into_data().unwrap_or_default()),
                None => {
                    self.source = None;
                    self.trimmer.take_unfinished()
                }
            };
            let output = self.encode(lines)?;
            if !output.is_empty() {
                return Poll::Ready(Some(Ok(Frame::data(output.into()))));
            }
        }
        Poll::Ready(None)
    }
}
