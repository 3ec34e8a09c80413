//! The headers that don't pass as they are. All others do, `X-Nomad-*` and `Content-Encoding` among them.

use axum::http::header::{ACCEPT_ENCODING, CONNECTION, CONTENT_LENGTH, CONTENT_SECURITY_POLICY, EXPECT, HOST, ORIGIN};
use axum::http::{HeaderMap, HeaderName, HeaderValue};

/// RFC 9110, section 7.6.1.
const HOP_BY_HOP: [&str; 9] = [
    "connection",
    "keep-alive",
    "proxy-authenticate",
    "proxy-authorization",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
];

/// A task writes its own files, and the API serves them. Opened as a page, one must not run on the
/// origin that holds the token.
const SANDBOX: HeaderValue = HeaderValue::from_static("sandbox; default-src 'none'; frame-ancestors 'none'");

const RESOURCE_POLICY: HeaderName = HeaderName::from_static("cross-origin-resource-policy");

pub fn for_agent(headers: &mut HeaderMap) {
    // Each is addressed to this server, which has acted on it. The agent would refuse a WebSocket from our origin.
    // The length is stated anew, for the body that is sent.
    remove_hop_by_hop_and(headers, |name| [HOST, ORIGIN, EXPECT, CONTENT_LENGTH].contains(name));
}

pub fn for_browser(headers: &mut HeaderMap) {
    // The agent lets any site read variables and logs.
    remove_hop_by_hop_and(headers, |name| name.as_str().starts_with("access-control-"));
    headers.insert(CONTENT_SECURITY_POLICY, SANDBOX);
    headers.insert(RESOURCE_POLICY, HeaderValue::from_static("same-origin"));
}

/// As browsers say it, with no weight.
pub fn accepts_gzip(headers: &HeaderMap) -> bool {
    let lists = headers.get_all(ACCEPT_ENCODING).iter().filter_map(|value| value.to_str().ok());
    lists.flat_map(|list| list.split(',')).any(|item| item.trim() == "gzip")
}

fn remove_hop_by_hop_and(headers: &mut HeaderMap, is_unwanted: impl Fn(&HeaderName) -> bool) {
    let lists = headers.get_all(CONNECTION).iter().filter_map(|value| value.to_str().ok());
    let listed: Vec<HeaderName> = lists.flat_map(|it| it.split(',')).filter_map(|it| it.trim().parse().ok()).collect();
    let is_hop_by_hop = |name: &HeaderName| HOP_BY_HOP.contains(&name.as_str()) || listed.contains(name);
    let removed: Vec<_> = headers.keys().filter(|name| is_hop_by_hop(name) || is_unwanted(name)).cloned().collect();
    for name in removed {
        headers.remove(name);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(change: fn(&mut HeaderMap), sent: &[(&str, &str)]) -> Vec<String> {
        let mut headers = sent.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap())).collect();
        change(&mut headers);
        sent.iter().filter(|(name, _)| headers.contains_key(*name)).map(|(name, _)| name.to_string()).collect()
    }

    #[test]
    fn the_agent_gets_only_end_to_end_headers() {
        let sent = [
            ("connection", "keep-alive, X-Private, not a name"),
            ("x-private", "1"),
            ("proxy-authorization", "Basic eDp5"),
            ("host", "localhost:4747"),
            ("origin", "http://localhost:4747"),
            ("x-nomad-token", "secret"),
            ("accept-encoding", "gzip"),
        ];
        assert_eq!(kept(for_agent, &sent), ["x-nomad-token", "accept-encoding"]);
    }

    #[test]
    fn the_browser_gets_no_cors_headers() {
        let sent = [
            ("access-control-allow-origin", "*"),
            ("access-control-allow-credentials", "true"),
            ("transfer-encoding", "chunked"),
            ("x-nomad-index", "7"),
            ("content-encoding", "gzip"),
        ];
        assert_eq!(kept(for_browser, &sent), ["x-nomad-index", "content-encoding"]);
    }
}
