//! Why a request got no answer, in words for the person at the page.

use std::error::Error;
use std::{fmt, iter};

use super::Address;

/// Its text names the agent and the cause, and nothing of the request, so it is safe to log.
#[derive(Debug)]
pub enum Failure {
    /// The request was not sent.
    Unreachable { agent: Address, cause: String },
    /// The request may have been sent, so a write may have taken effect.
    Interrupted { agent: Address, cause: String },
    /// The request itself is at fault.
    BadRequest { cause: String },
}

impl Failure {
    pub(super) fn unreachable(agent: &Address, error: &(dyn Error + 'static)) -> Self {
        Self::Unreachable { agent: agent.clone(), cause: root_cause(error) }
    }

    pub(super) fn interrupted(agent: &Address, error: &(dyn Error + 'static)) -> Self {
        Self::Interrupted { agent: agent.clone(), cause: root_cause(error) }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreachable { agent, cause } => write!(f, "Cannot reach the Nomad agent at {agent}: {cause}"),
            Self::Interrupted { agent, cause } => write!(f, "No answer from the Nomad agent at {agent}: {cause}"),
            Self::BadRequest { cause } => write!(f, "Cannot forward this request: {cause}"),
        }
    }
}

impl Error for Failure {}

/// The outer errors only say "tcp connect error"; the innermost says "connection refused".
fn root_cause(error: &(dyn Error + 'static)) -> String {
    let text = iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error).to_string();
    text.split_once(" (os error").map(|(words, _)| words.to_lowercase()).unwrap_or(text)
}
