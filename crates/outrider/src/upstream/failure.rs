//! Why a request got no answer, in words for the person at the page.

use std::error::Error;
use std::{fmt, iter};

use hyper_util::client::legacy;

use super::Address;

/// Its text names the agent and the cause, and nothing of the request, so it is safe to log.
#[derive(Debug)]
pub enum Failure {
    /// The request was not sent.
    Unreachable { agent: Address, cause: String },
    /// The request may have been sent, so a write may have taken effect.
    Interrupted { agent: Address, cause: String },
    /// The request itself is at fault: its body broke off, say.
    BadRequest { cause: String },
}

impl Failure {
    pub(super) fn new(agent: &Address, error: &legacy::Error) -> Self {
        let agent = agent.clone();
        let cause = root_cause(error);
        if error.is_connect() {
            Self::Unreachable { agent, cause }
        } else if chain(error).filter_map(|it| it.downcast_ref()).any(hyper::Error::is_user) {
            Self::BadRequest { cause }
        } else {
            Self::Interrupted { agent, cause }
        }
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

fn chain<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    iter::successors(Some(error), |&error| error.source())
}

/// The outer errors only say "client error (Connect)"; the innermost says "connection refused".
fn root_cause(error: &(dyn Error + 'static)) -> String {
    let text = chain(error).last().unwrap_or(error).to_string();
    text.split_once(" (os error").map(|(words, _)| words.to_lowercase()).unwrap_or(text)
}
