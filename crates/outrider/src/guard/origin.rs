//! Tells whose page made a request, from the headers that no page can forge.

use axum::http::header::{ORIGIN, REFERER, USER_AGENT};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Uri};

/// The header that shows a request to come from another origin's page, if any does.
///
/// `Sec-Fetch-Site` would do alone, but browsers send it only to HTTPS and localhost. Elsewhere they
/// send `Origin`, and for a link or an image only `Referer`. Programs send none of them, and pass.
pub fn foreign_header(headers: &HeaderMap, host: Option<&Authority>) -> Option<&'static str> {
    // "none" is the address bar or a bookmark.
    if headers.get_all("sec-fetch-site").iter().any(|site| site != "same-origin" && site != "none") {
        return Some("Sec-Fetch-Site");
    }
    let is_own = |url| host.is_some_and(|host| is_on(url, host));
    let is_foreign = |name| !headers.get_all(name).iter().all(is_own);
    [(ORIGIN, "Origin"), (REFERER, "Referer")].into_iter().find_map(|(name, shown)| is_foreign(name).then_some(shown))
}

/// Whether a browser made the request and doesn't say for which page. No page can send another `User-Agent`, or a header
/// of its own, to another origin.
pub fn is_untraceable(headers: &HeaderMap) -> bool {
    let is_browser = headers.get(USER_AGENT).is_some_and(|agent| agent.as_bytes().starts_with(b"Mozilla/"));
    is_browser
        && !["origin", "referer", "x-nomad-token", "x-requested-with"].iter().any(|name| headers.contains_key(*name))
}

/// Either scheme will do, since a proxy in front may have ended TLS.
fn is_on(url: &HeaderValue, host: &Authority) -> bool {
    // Only the origin is parsed: browsers leave characters in a path or a query that `Uri` refuses.
    let origin = url.as_bytes().split(|&byte| byte == b'/').take(3).collect::<Vec<_>>().join(&b'/');
    let Ok(origin) = Uri::try_from(origin) else { return false };
    let default_port = match origin.scheme_str() {
        Some("http") => 80,
        Some("https") => 443,
        _ => return false,
    };
    origin.host().is_some_and(|name| name.eq_ignore_ascii_case(host.host()))
        && origin.port_u16().unwrap_or(default_port) == host.port_u16().unwrap_or(default_port)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(host: &str, sent: &[(&str, &str)]) -> Option<&'static str> {
        let headers = sent.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap())).collect();
        foreign_header(&headers, host.parse().ok().as_ref())
    }

    #[test]
    fn programs_and_our_own_pages_pass() {
        assert_eq!(verdict("a.test:4747", &[]), None);
        for (host, name, value) in [
            ("a.test:4747", "sec-fetch-site", "same-origin"),
            ("a.test:4747", "sec-fetch-site", "none"),
            ("A.test:4747", "origin", "http://a.test:4747"),
            ("[::1]:4747", "origin", "http://[::1]:4747"),
            ("a.test", "origin", "https://a.test"),
            ("a.test:443", "origin", "https://a.test"),
            ("a.test:4747", "referer", "http://a.test:4747/ui/jobs/x@y`?filter=<a>|{b}"),
        ] {
            assert_eq!(verdict(host, &[(name, value)]), None, "{name}: {value}");
        }
    }

    #[test]
    fn other_pages_are_named_by_the_header_that_shows_them() {
        for (name, value) in [
            ("Sec-Fetch-Site", "cross-site"),
            ("Sec-Fetch-Site", "same-site"),
            ("Origin", "null"),
            ("Origin", ""),
            ("Origin", "a.test:4747"),
            ("Origin", "http://a.test"),
            ("Origin", "http://a.test:4748"),
            ("Origin", "http://b.test:4747"),
            ("Referer", "http://b.test/http://a.test:4747/"),
            ("Referer", "http://a.test:4747@b.test/"),
        ] {
            assert_eq!(verdict("a.test:4747", &[(name, value)]), Some(name), "{value}");
        }
    }

    #[test]
    fn one_good_header_does_not_excuse_a_bad_one() {
        let (good, bad) = ("http://a.test", "http://b.test");
        assert_eq!(verdict("a.test", &[("origin", good), ("origin", bad)]), Some("Origin"));
        assert_eq!(verdict("a.test", &[("origin", good), ("referer", bad)]), Some("Referer"));
        assert_eq!(verdict("", &[("origin", good)]), Some("Origin"));
    }
}
