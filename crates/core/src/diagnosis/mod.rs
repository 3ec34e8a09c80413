//! Why a job has the [`Problems`](crate::health::Problems) that it has. Each rule is a pure function of the
//! [`Evidence`], in a file of its own, and gives a finding for every problem of its kind.
//!
//! A rule that lacks a piece of evidence says so in its finding, and the piece is noted as [`Wanted`]. The caller reads
//! it, and asks again. So a healthy job costs no request, and no rule waits.

mod checks;
mod clients;
mod crash;
mod deployment;
mod displaced;
mod evidence;
mod finding;
mod placement;
mod release;
mod request;
mod start;
mod tasks;
mod unfinished;

pub use clients::client_problems;
pub use evidence::{Cluster, Evidence, Wanted};
pub use finding::{Cause, Exhibit, Finding};
pub use request::{EvidenceRequest, EvidenceResponse};

/// What is wrong with a job: the causes first, and then the deployment that they hold up.
pub fn diagnose(evidence: &Evidence) -> Vec<Finding> {
    let rules = [
        displaced::lost,
        displaced::preempted,
        unfinished::find,
        placement::find,
        start::find,
        crash::find,
        checks::find,
        deployment::find,
        release::find,
    ];
    rules.into_iter().flat_map(|rule| rule(evidence)).collect()
}
