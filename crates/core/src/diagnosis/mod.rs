//! Why a job is unwell. Each rule is a pure function of the [`Evidence`], in a file of its own.
//!
//! A rule that lacks a piece of evidence says so in its finding, and the piece is noted as [`Wanted`]. The caller reads
//! it, and asks again. So a healthy job costs no request, and no rule waits.

mod attention;
mod crash;
mod deployment;
mod displaced;
mod evidence;
mod finding;
mod inquiry;
mod placement;
mod start;
mod tasks;
mod unreplaced;

pub use attention::{Suspect, client_troubles, suspects};
pub use evidence::{Cluster, Evidence, Gap, Records, Wanted};
pub use finding::{Cause, Exhibit, Finding};
pub use inquiry::{Answer, Inquiry};
pub(crate) use tasks::{Mishap, ending, mishaps};

use crate::nomad::Time;

/// Whether [`diagnose`] may find anything. It is quick, and needs none of the rules' code.
pub fn is_suspect(records: &Records, now: Time) -> bool {
    records.is_meant_to_run()
        && !(placement::unplaced(records).is_empty()
            && tasks::troubles(records, now).is_empty()
            && displaced::allocations(records).is_empty()
            && deployment::unsettled(records).is_none())
}

/// What is wrong with a job: the causes first, and then the deployment that they hold up.
pub fn diagnose(evidence: &Evidence) -> Vec<Finding> {
    if !evidence.records.is_meant_to_run() {
        return Vec::new();
    }
    let rules = [displaced::lost, displaced::preempted, placement::find, start::find, crash::find, deployment::find];
    rules.into_iter().flat_map(|rule| rule(evidence)).collect()
}
