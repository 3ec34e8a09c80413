//! A request for the agent.

use anyhow::{Context, Result, bail};
use axum::http::header::{CONTENT_LENGTH, HOST};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, Request, Uri};
use ureq_proto::client::state::RecvResponse;
use ureq_proto::client::{Call, SendRequestResult};

use super::Address;

/// Room for a head's punctuation and version, and for the `Host` and `Content-Length` that are added.
const HEAD_MARGIN: usize = 512;

#[derive(Clone, Copy)]
pub struct Outgoing<'a> {
    pub method: &'a Method,
    /// Only its path and query count.
    pub target: &'a Uri,
    pub headers: &'a HeaderMap,
    pub body: &'a [u8],
}

impl<'a> Outgoing<'a> {
    pub fn new(head: &'a Parts, body: &'a [u8]) -> Self {
        Self { method: &head.method, target: &head.uri, headers: &head.headers, body }
    }

    /// The bytes of its head, and the parser for its answer.
    pub(super) fn encode(self, agent: &Address) -> Result<(Vec<u8>, Call<RecvResponse>)> {
        let mut request = Request::new(());
        *request.method_mut() = self.method.clone();
        *request.uri_mut() = agent.join(self.target)?;
        *request.headers_mut() = self.headers.clone();
        let target = request.uri().path_and_query().map_or(0, |it| it.as_str().len());
        let headers: usize = self.headers.iter().map(|(name, value)| name.as_str().len() + value.len() + 4).sum();
        let mut head = vec![0; self.method.as_str().len() + target + headers + HEAD_MARGIN];

        let mut call = Call::new(request)?;
        call.allow_non_standard_methods(true);
        call.force_send_body();
        call.header(HOST, agent.host_header())?;
        if !self.body.is_empty() || !matches!(*self.method, Method::GET | Method::HEAD) {
            call.header(CONTENT_LENGTH, self.body.len())?;
        }
        let mut call = call.proceed();
        let mut length = 0;
        while !call.can_proceed() {
            length += call.write(head.get_mut(length..).unwrap_or_default())?;
        }
        head.truncate(length);
        let call = match call.proceed()? {
            Some(SendRequestResult::RecvResponse(call)) => call,
            Some(SendRequestResult::SendBody(mut call)) => {
                call.consume_direct_write(self.body.len())?;
                call.proceed().context("its body is not as long as it says")?
            }
            _ => bail!("it expects an interim answer"),
        };
        Ok((head, call))
    }
}
