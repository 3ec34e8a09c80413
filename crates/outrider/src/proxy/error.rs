//! The errors that the proxy answers with itself.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use outrider_protocol::ErrorCode;

use crate::upstream::Failure;

/// It has a code for the UI, and a plain text for whoever reads that.
pub struct ProxyError {
    status: StatusCode,
    code: ErrorCode,
    message: String,
}

impl ProxyError {
    pub fn not_sent(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, code: ErrorCode::NotSent, message: message.into() }
    }

    pub fn no_answer(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, code: ErrorCode::NoAnswer, message: message.into() }
    }

    pub fn unavailable(code: ErrorCode, why: &str) -> Self {
        Self { status: StatusCode::SERVICE_UNAVAILABLE, code, message: format!("Cannot reach the Nomad agent: {why}") }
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
        (self.status, [(ErrorCode::HEADER, self.code.as_str())], self.message).into_response()
    }
}
