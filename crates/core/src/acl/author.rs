//! Who may see what somebody typed, once another token is in use.

use serde::{Deserialize, Serialize};

use super::{Need, capabilities};
use crate::nomad::VariableKey;
use crate::text::Text;

/// What is required to read, and to write, the subject of a form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Needs {
    pub read: Need,
    pub write: Need,
}

impl Needs {
    /// For a job or an allocation in `namespace`.
    pub fn job(namespace: &Text) -> Self {
        let need = |any| Need::Namespace(namespace.clone(), any);
        Self { read: need(&["read-job"]), write: need(capabilities::REGISTER) }
    }

    pub fn variable(key: &VariableKey) -> Self {
        Self { read: Need::Variable(key.clone(), "read"), write: Need::Variable(key.clone(), "write") }
    }

    /// For a variable whose path is yet to be typed, in `namespace` or with `*` in some.
    pub fn variable_in(namespace: &Text) -> Self {
        let need =
            |it| if &**namespace == "*" { Need::SomeVariable(it) } else { Need::VariableIn(namespace.clone(), it) };
        Self { read: need("read"), write: need("write") }
    }

    pub fn client() -> Self {
        Self { read: Need::Node("read"), write: Need::Node("write") }
    }

    pub fn management() -> Self {
        Self { read: Need::Management, write: Need::Management }
    }
}

/// The token under which something was typed, and whether it could read the subject.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Author {
    /// A [digest](crate::nomad::Secret::digest) of its secret, which is empty for no token.
    pub token: String,
    pub could_read: bool,
}

impl Author {
    /// For a draft that doesn't name its author.
    pub fn unknown() -> Self {
        Self { token: "unknown".into(), could_read: false }
    }

    /// Whether `token`, which `may` do what it says, may see what was typed. It is `None` while that isn't known.
    ///
    /// It must be able to read the subject. Where the author couldn't, it is enough to write it; and what was typed with
    /// no token and no right was only waiting for a sign-in.
    pub fn admits(&self, token: &str, needs: &Needs, may: impl Fn(&Need) -> Option<bool>) -> Option<bool> {
        if self.token == token {
            return Some(true);
        }
        Some(may(&needs.read)? || !self.could_read && (self.token.is_empty() || may(&needs.write)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_token_must_read_the_subject_unless_the_author_could_not() {
        let needs = Needs::client();
        let admitted = |token: &str, could_read| {
            let author = Author { token: token.into(), could_read };
            let admits =
                |(reads, writes)| author.admits("b", &needs, |it| Some(if *it == needs.read { reads } else { writes }));
            [(true, false), (false, true), (false, false)].map(|rights| admits(rights).unwrap())
        };
        assert_eq!(admitted("a", true), [true, false, false]);
        assert_eq!(admitted("a", false), [true, true, false]);
        assert_eq!(admitted("", true), [true, false, false]);
        assert_eq!(admitted("", false), [true, true, true]);
    }

    #[test]
    fn unknown_rights_admit_only_the_author() {
        let author = Author { token: "a".into(), could_read: false };
        assert_eq!(["a", "b"].map(|token| author.admits(token, &Needs::client(), |_| None)), [Some(true), None]);
    }
}
