//! The ACL token that requests are made with.

use serde::Deserialize;

use super::json::{self, nullable};
use super::{Region, Time};
use crate::sync::{Key, Record, Reply};
use crate::text::Text;

/// Generous: a secret is 36 characters, and a workload's JWT about a thousand.
const LONGEST_SECRET: usize = 8_192;

/// A token's secret, fit to be a header's value. It has no `Display`, and its `Debug` hides it.
#[derive(Clone, PartialEq, Eq)]
pub struct Secret(Text);

impl Secret {
    /// Reads what somebody pasted, without the white space and invisible marks that copying leaves round it.
    pub fn parse(pasted: &str) -> Result<Self, String> {
        let secret = pasted.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
        match secret.chars().find(|c| !c.is_ascii_graphic()) {
            _ if secret.is_empty() => Err("Paste a token's Secret ID.".into()),
            _ if secret.len() > LONGEST_SECRET => Err(format!("A token has at most {LONGEST_SECRET} characters.")),
            Some(odd) if odd.is_whitespace() => Err("A token has no space in it. Paste the Secret ID alone.".into()),
            Some(odd) => Err(format!("A token can't contain U+{:04X}. Paste the Secret ID alone.", u32::from(odd))),
            None => Ok(Self(secret.into())),
        }
    }

    /// Reads what the browser has stored, unless that is neither a UUID nor a JWT. Nomad refuses a plan that comes with
    /// anything else, even with ACLs off, where there is no signing out.
    pub fn stored(text: &str) -> Option<Self> {
        Self::parse(text)
            .ok()
            .filter(|it| crate::text::is_uuid(&it.0) || (it.0.starts_with("ey") && it.0.split('.').count() == 3))
    }

    /// The secret itself, for the `X-Nomad-Token` header and for storage.
    pub fn reveal(&self) -> &str {
        &self.0
    }

    /// Tells it from other secrets, and is too short to give it away.
    pub fn digest(&self) -> String {
        crate::text::digest(&self.0)
    }
}

impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Secret(…)")
    }
}

/// What the server says of the token in use. The secret is not read from the answer.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Token {
    #[serde(skip)]
    pub(super) region: Region,
    #[serde(rename = "AccessorID")]
    pub accessor: Text,
    pub name: Text,
    /// `client` or `management`.
    #[serde(rename = "Type")]
    pub kind: Text,
    #[serde(deserialize_with = "nullable")]
    pub policies: Vec<Text>,
    #[serde(deserialize_with = "nullable")]
    roles: Vec<Role>,
    pub expiration_time: Time,
    modify_index: u64,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Role {
    name: Text,
}

impl Token {
    /// Whether the cluster has no ACLs, so that everything is allowed.
    pub fn acls_are_off(&self) -> bool {
        &*self.accessor == "acls-disabled"
    }

    /// Whether it is limited by policies. Any other token may do everything.
    pub fn has_limits(&self) -> bool {
        !self.acls_are_off() && &*self.kind != "management"
    }

    /// Whether no token was sent.
    pub fn is_anonymous(&self) -> bool {
        &*self.accessor == "anonymous"
    }

    pub fn roles(&self) -> impl Iterator<Item = &Text> {
        self.roles.iter().map(|role| &role.name)
    }

    /// Judges the reply to a trial of a new secret at [`api::token`](super::api::token). An error is for the person.
    pub fn from_trial(reply: &Reply) -> Result<Self, String> {
        let query = super::api::token(&Region::default());
        match query.resource().problem_with(reply) {
            None => json::parse(&reply.body),
            Some(problem) if reply.status == 403 => Err(format!(
                "Nomad doesn't know this token ({problem}). Check that it is the Secret ID, and not the Accessor ID."
            )),
            Some(problem) if problem.contains("failed to parse signed token") => Err(format!(
                "Nomad didn't accept this token. A Secret ID has hex digits in groups of 8-4-4-4-12. It says: {problem}"
            )),
            Some(problem) => Err(format!("Nomad didn't accept this token: {problem}")),
        }
    }

    pub(super) fn key_in(region: &Region) -> Key {
        region.unique_key("token", &"self".into())
    }
}

impl Record for Token {
    fn key(&self) -> Key {
        Self::key_in(&self.region)
    }

    fn modify_index(&self) -> u64 {
        self.modify_index
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_copying_leaves_round_a_secret_is_removed() {
        for pasted in ["ab-12", "  ab-12\r\n", "\u{feff}ab-12\u{a0}", "\tab-12\u{200b}"] {
            assert_eq!(Secret::parse(pasted).unwrap().reveal(), "ab-12");
        }
    }

    #[test]
    fn what_no_header_can_carry_is_refused_with_its_cause() {
        let error = |pasted: &str| Secret::parse(pasted).unwrap_err();
        assert!(error(" \n").contains("Paste"));
        assert!(error("Secret ID = ab").contains("no space"));
        assert!(error("ab\r\nX-Other: 1").contains("no space"));
        assert!(error("ab–12").contains("U+2013"));
        assert!(error(&"a".repeat(9_000)).contains("at most 8192"));
    }

    #[test]
    fn a_secret_is_not_printed() {
        assert_eq!(format!("{:?}", Secret::parse("ab-12").unwrap()), "Secret(…)");
    }
}
