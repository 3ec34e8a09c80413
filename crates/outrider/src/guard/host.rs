//! The defence against DNS rebinding.
//!
//! A site that points its own name at this server is same-origin with it, as far as the browser
//! knows. Only the `Host` header gives it away.

use std::net::IpAddr;
use std::str::FromStr;

use anyhow::{Error, Result, ensure};

/// A name that the operator vouches for.
#[derive(Clone, Debug)]
pub struct HostName(String);

impl FromStr for HostName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = normalize(text);
        let valid = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
        ensure!(valid, "expected a name such as nomad.example.com, with no scheme, port or wildcard");
        Ok(Self(name))
    }
}

pub enum HostPolicy {
    /// A browser would refuse the certificate under a stranger's name.
    Any,
    /// These names, and those that no stranger can register.
    Only(Vec<HostName>),
}

impl HostPolicy {
    pub fn new(names: Vec<HostName>, has_certificate: bool) -> Self {
        if names.is_empty() && has_certificate { Self::Any } else { Self::Only(names) }
    }

    pub fn allows(&self, host: &str) -> bool {
        let host = normalize(host);
        match self {
            Self::Any => true,
            Self::Only(names) => is_ip_literal(&host) || is_reserved(&host) || names.iter().any(|name| name.0 == host),
        }
    }
}

fn normalize(host: &str) -> String {
    host.strip_suffix('.').unwrap_or(host).to_ascii_lowercase()
}

fn is_ip_literal(host: &str) -> bool {
    host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
}

/// RFC 6761 keeps these out of the public DNS.
fn is_reserved(host: &str) -> bool {
    host == "localhost" || host.ends_with(".localhost") || host.ends_with(".test")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_answers_only_to_names_that_no_stranger_can_register() {
        let policy = HostPolicy::new(Vec::new(), false);
        for host in ["localhost", "LOCALHOST.", "a.localhost", "nomad.test", "127.0.0.1", "10.0.0.7", "[::1]"] {
            assert!(policy.allows(host), "{host}");
        }
        for host in ["", "a.example", "localhost.example", "notlocalhost", "a.latest", "127.0.0.1.example"] {
            assert!(!policy.allows(host), "{host}");
        }
    }

    #[test]
    fn with_a_certificate_it_answers_to_any_name_until_one_is_given() {
        assert!(HostPolicy::new(Vec::new(), true).allows("a.example"));

        let policy = HostPolicy::new(vec!["Nomad.Example".parse().unwrap()], true);
        assert!(policy.allows("nomad.example") && policy.allows("10.0.0.7"));
        assert!(!policy.allows("a.example") && !policy.allows("a.nomad.example"));
    }

    #[test]
    fn a_name_that_could_never_match_is_refused() {
        for text in ["", "http://nomad.example", "nomad.example:4747", "*.example"] {
            assert!(text.parse::<HostName>().is_err(), "{text}");
        }
    }
}
