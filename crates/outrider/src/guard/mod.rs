//! Keeps other sites' pages from reaching the agent through the browser of someone who can.
//!
//! An agent without ACLs runs any job that it is sent, so being on loopback is not protection enough.

mod host;
mod origin;

use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::HOST;
use axum::http::uri::Authority;
use axum::response::{IntoResponse, Response};

use crate::reads::is_read;
pub use host::{HostName, HostPolicy};

/// Refuses a request for a name that may have been pointed here by a stranger.
pub fn unknown_host(policy: &HostPolicy, request: &Request, authority: Option<&Authority>) -> Option<Response> {
    match authority.map(Authority::host) {
        Some(name) if policy.allows(name) => None,
        Some(name) => {
            forbidden(format!("Outrider does not answer to the name {name}. To allow it, pass --allow-host {name}"))
        }
        // No browser leaves it out, but load balancers' health checks do.
        None if !request.headers().contains_key(HOST) => None,
        None => Some((StatusCode::BAD_REQUEST, "The Host header is not a host name").into_response()),
    }
}

/// Refuses a request that another site's page made. For a WebSocket this is the only defence: browsers
/// let any page open one and read it, and the agent never sees its `Origin`.
pub fn foreign_origin(request: &Request, authority: Option<&Authority>) -> Option<Response> {
    match origin::foreign_header(request.headers(), authority) {
        // A link or an image can hide where it stood. The address bar may read, where the browser says that it is that.
        None if origin::is_untraceable(request.headers())
            && !(request.headers().contains_key("sec-fetch-site")
                && is_read(request.method(), request.uri().path())) =>
        {
            forbidden("Outrider forwards a browser's request only from its own page".into())
        }
        None => None,
        Some(header) => forbidden(format!(
            "Outrider refuses API requests from another site's page, and this one's {header} header shows that it is one. \
             A proxy in front of Outrider must pass the Host header on unchanged."
        )),
    }
}

/// HTTP/2 has it in the URI.
pub fn authority(request: &Request) -> Option<Authority> {
    request.headers().get(HOST).map_or(request.uri().authority().cloned(), |host| host.as_bytes().try_into().ok())
}

fn forbidden(explanation: String) -> Option<Response> {
    Some((StatusCode::FORBIDDEN, explanation).into_response())
}
