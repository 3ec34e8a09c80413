//! Where the agent is.

use std::fmt;
use std::net::{Ipv4Addr, SocketAddr};
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};
use axum::http::uri::{Authority, Scheme};
use axum::http::{self, Uri};

/// An agent's base URL. It holds nothing secret, so it can be shown and logged.
#[derive(Clone, Debug)]
pub struct Address {
    scheme: Scheme,
    authority: Authority,
    /// The path under which a proxy serves the agent, with no slash at its end. Usually empty.
    prefix: String,
}

impl Address {
    pub(crate) fn is_https(&self) -> bool {
        self.scheme == Scheme::HTTPS
    }

    /// The agent's URL for a request. Nothing is decoded or tidied: `%2F` in a job's ID is not a `/`.
    pub(crate) fn join(&self, target: &Uri) -> Result<Uri, http::Error> {
        let path_and_query = match target.path_and_query() {
            Some(both) if self.prefix.is_empty() => both.clone(),
            both => format!("{}{}", self.prefix, both.map_or("/", |both| both.as_str())).try_into()?,
        };
        Uri::builder()
            .scheme(self.scheme.clone())
            .authority(self.authority.clone())
            .path_and_query(path_and_query)
            .build()
    }

    pub(crate) fn host_header(&self) -> &str {
        let usual_port = if self.is_https() { ":443" } else { ":80" };
        self.authority.as_str().strip_suffix(usual_port).unwrap_or(self.authority.as_str())
    }

    /// Whether this plainly names `socket`. Other names for it would take a lookup, and go unnoticed.
    pub(crate) fn points_to(&self, socket: SocketAddr) -> bool {
        self.authority == socket.to_string()
            || (socket.ip() == Ipv4Addr::LOCALHOST && self.authority == format!("localhost:{}", socket.port()))
    }
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // These two come first and don't repeat the text, which may hold a secret.
        ensure!(!text.contains('@'), "it must not hold a user name or a password");
        ensure!(!text.contains(['?', '#']), "it must not have a query or a fragment");

        let scheme = match text.split_once("://") {
            Some((scheme, _)) if scheme.eq_ignore_ascii_case("http") => Scheme::HTTP,
            Some((scheme, _)) if scheme.eq_ignore_ascii_case("https") => Scheme::HTTPS,
            _ => bail!("{text:?} does not start with http:// or https://"),
        };
        let uri: Uri = text.parse().with_context(|| format!("{text:?} is not a URL"))?;
        let authority = uri.authority().filter(|it| !it.host().is_empty());
        let authority = authority.with_context(|| format!("{text:?} has no host"))?.clone();
        // `Uri` takes a port that it can't read for no port at all.
        let has_port = authority.as_str() != authority.host();
        ensure!(!has_port || authority.port_u16().is_some_and(|port| port != 0), "{text:?} has an invalid port");

        Ok(Self { scheme, authority, prefix: uri.path().trim_end_matches('/').to_owned() })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}{}", self.scheme, self.authority, self.prefix)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        format!("{:#}", text.parse::<Address>().unwrap_err())
    }

    #[test]
    fn a_request_is_joined_to_the_prefix_as_it_came() {
        let target = Uri::from_static("/v1/job/a%2F..%25b?filter=x+%3D%3D+1");
        for (address, base) in [
            ("http://127.0.0.1:4646", "http://127.0.0.1:4646"),
            ("HTTP://[::1]:4646/", "http://[::1]:4646"),
            ("https://ops.example/nomad/", "https://ops.example/nomad"),
        ] {
            let address: Address = address.parse().unwrap();
            assert_eq!(address.to_string(), base);
            assert_eq!(address.join(&target).unwrap().to_string(), format!("{base}{target}"));
        }
    }

    #[test]
    fn a_refusal_names_the_cause() {
        for (text, cause) in [
            ("", "http:// or https://"),
            ("127.0.0.1:4646", "http:// or https://"),
            ("unix:///run/nomad.sock", "http:// or https://"),
            ("http://", "not a URL"),
            ("http://a b", "not a URL"),
            ("http://:4646", "no host"),
            ("http://nomad:", "invalid port"),
            ("http://nomad:0", "invalid port"),
            ("http://nomad:99999", "invalid port"),
        ] {
            assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
        }
    }

    #[test]
    fn a_refusal_repeats_no_secret() {
        for text in ["http://me:hunter2@nomad", "me:hunter2@nomad", "http://me:hunter2/ @nomad", "http://n?t=hunter2"] {
            assert!(!refusal(text).contains("hunter2"), "{}", refusal(text));
        }
    }
}
