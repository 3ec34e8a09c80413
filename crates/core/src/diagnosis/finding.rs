//! What a rule has found.

use std::sync::Arc;

use crate::nomad::{Allocation, AllocationKey};
use crate::sentence::Sentence;
use crate::text::Text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Unplaced,
    Crash,
    NoStart,
    Lost,
    Preempted,
    /// Batch work that was stopped before its end.
    Stopped,
    TimedOut,
    FailingCheck,
    /// What runs is of an earlier version.
    Outdated,
    Unhealthy,
    FailedDeployment,
    StuckDeployment,
    /// A deployment whose checks fail so far, and have time yet.
    SlowDeployment,
    /// A deployment that is well, and waits for a person.
    WaitingDeployment,
}

impl Cause {
    /// Otherwise it only says what a deployment waits for.
    pub fn is_problem(self) -> bool {
        !matches!(self, Self::SlowDeployment | Self::WaitingDeployment)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub cause: Cause,
    /// Tells it from the job's other findings, for as long as it lasts.
    pub key: Text,
    /// The cause, in a line.
    pub headline: Sentence,
    /// Those that it has struck.
    pub allocations: Vec<Arc<Allocation>>,
    /// How many clients each step of a placement removed, and why.
    pub steps: Vec<(usize, Sentence)>,
    pub evidence: Vec<Sentence>,
    pub exhibits: Vec<Exhibit>,
    /// What to do about it.
    pub next: Sentence,
}

/// Evidence that is shown as it is, and that no rule reads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Exhibit {
    /// The last lines that a task wrote there.
    Stderr(AllocationKey, Text),
    /// What a check answered.
    Output(Text),
    /// What changed between the last stable version and this one.
    Changes(u64),
}

impl Finding {
    pub(super) fn new(cause: Cause, about: &str, headline: Sentence, next: Sentence) -> Self {
        let (allocations, steps, evidence, exhibits) = Default::default();
        Self { cause, key: format!("{cause:?} {about}").into(), headline, allocations, steps, evidence, exhibits, next }
    }
}
