use std::fmt;
use std::str::FromStr;

use anyhow::{Error, Result, ensure};

const LONGEST: usize = 200;

/// What stands before `/ui/` and `/v1/`. It is empty, or begins with a slash and doesn't end in one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BasePath(String);

impl BasePath {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for BasePath {
    type Err = Error;

    /// It goes into pages and URLs as it is, so it has no character that would need an escape in either.
    fn from_str(text: &str) -> Result<Self> {
        let path = text.strip_suffix('/').unwrap_or(text);
        ensure!(path.is_empty() || path.starts_with('/'), "it must begin with a slash, as /ops/nomad does");
        ensure!(path.len() <= LONGEST, "it may have {LONGEST} characters at most");
        for part in path.split('/').skip(1) {
            ensure!(!matches!(part, "" | "." | ".."), "it can't have a part that is empty, \".\" or \"..\"");
            let is_plain = part.chars().all(|c| c.is_ascii_alphanumeric() || "-._~".contains(c));
            ensure!(is_plain, "it may have only letters, digits, slashes and \"-._~\"");
        }
        ensure!(!matches!(path, "/healthz" | "/readyz" | "/metrics"), "Outrider itself answers at {path}");
        Ok(Self(path.into()))
    }
}

impl fmt::Display for BasePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_path_is_taken() {
        for (text, path) in [("/ops/nomad/", "/ops/nomad"), ("/ui", "/ui"), ("/", ""), ("", "")] {
            assert_eq!(text.parse::<BasePath>().unwrap().as_str(), path);
        }
        for text in ["ops", "/metrics", "//host", "/a/../b", "/a b", "/a\"b", "/{x}", "/a%2Fb", "/é", &"/a".repeat(101)]
        {
            assert!(text.parse::<BasePath>().is_err(), "{text}");
        }
    }
}
