//! The errors that the proxy answers with itself.

use axum::http::header::RETRY_AFTER;
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use outrider_protocol::ErrorCode;

use crate::upstream::Failure;

/// How long a caller that got no connection is asked to stay away.
const RETRY_SECONDS: HeaderValue = HeaderValue::from_static("5");

/// It has a code for the UI, and a plain text for whoever reads that.
pub struct ProxyError {
    status: StatusCode,
    code: ErrorCode,
    message: String,
    is_busy: bool,
}

impl ProxyError {
    pub fn not_sent(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, code: ErrorCode::NotSent, message: message.into(), is_busy: false }
    }

    pub fn no_answer(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, code: ErrorCode::NoAnswer, message: message.into(), is_busy: false }
    }

    pub fn unavailable(code: ErrorCode, why: &str) -> Self {
        let message = format!("Cannot reach the Nomad agent: {why}");
        Self { status: StatusCode::SERVICE_UNAVAILABLE, code, message, is_busy: false }
    }

    pub fn busy() -> Self {
        let why = "your share of Outrider's connections to it is in use";
        Self { is_busy: true, ..Self::unavailable(ErrorCode::NotSent, why) }
    }
}

impl From<Failure> for ProxyError {
    fn from(failure: Failure) -> Self {
        let message = failure.to_string();
        match failure {
            Failure::Unreachable { .. } => Self::not_sent(StatusCode::BAD_GATEWAY, message),
            Failure::Interrupted { .. } => Self::no_answer(StatusCode::BAD_GATEWAY, message),
            Failure::BadRequest { .. } => Self::not_sent(StatusCode::BAD_REQUEST, message),
        }
    }
}

impl IntoResponse for ProxyError {
    fn into_response(self) -> Response {
        let retry = self.is_busy.then_some([(RETRY_AFTER, RETRY_SECONDS)]);
        (self.status, [(ErrorCode::HEADER, self.code.as_str())], retry, self.message).into_response()
    }
}
