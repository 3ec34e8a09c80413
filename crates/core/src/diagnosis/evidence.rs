//! What the rules are given, and what they would like to be given.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::{EvidenceRequest, EvidenceResponse};
use crate::health::{Host, JobRecords, Problems, Unavailable};
use crate::nomad::api::FullNode;
use crate::nomad::{Allocation, AllocationKey, NodeKey, Time};
use crate::requests::Failure;
use crate::say;
use crate::sentence::{Sentence, code, link, quote};
use crate::sync::Rows;
use crate::urls::{JobTab, Route};

impl JobRecords {
    pub(super) fn tab(&self, tab: JobTab, text: &str) -> Sentence {
        link(Route::Job(self.job.job_key(), tab).href(), text)
    }

    /// A link to the editor. A launched job is written through its parent.
    pub(super) fn edit(&self, text: &str) -> Sentence {
        let job = self.job.parent().unwrap_or_else(|| self.job.job_key());
        link(Route::Job(job, JobTab::Definition).href_having(&[("isEditing", "true")]), text)
    }
}

impl Unavailable {
    /// Says that `what` is missing. Reading it requires the capability `needs`.
    pub fn sentence(&self, what: &str, needs: &str) -> Sentence {
        match self {
            Self::Unread => say!["Reading ", what, "…"],
            Self::Forbidden => say!["Your token may not read ", what, ". Requires the ", code(needs), " capability."],
            Self::Gone => say!["Nomad no longer has ", what, "."],
            Self::Failed(why) => say!["Could not read ", what, ": ", quote(why), "."],
        }
    }
}

/// What has been read beyond a job's own records. Several jobs can share it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cluster {
    pub hosts: Result<Rows<Arc<Host>>, Unavailable>,
    /// Whether the hosts have their placements.
    pub placements: Result<(), Unavailable>,
    /// Whether the token may read only some namespaces, for all that is known.
    pub is_limited: bool,
    pub answers: Arc<BTreeMap<EvidenceRequest, Result<Option<EvidenceResponse>, Failure>>>,
}

impl Default for Cluster {
    fn default() -> Self {
        Self {
            hosts: Err(Unavailable::Unread),
            placements: Err(Unavailable::Unread),
            is_limited: false,
            answers: Arc::default(),
        }
    }
}

/// The parts of a [`Cluster`] that the rules have looked at, or for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wanted {
    pub hosts: bool,
    pub placements: bool,
    /// Each with the record's index, if a list tells it.
    pub requests: BTreeMap<EvidenceRequest, Option<u64>>,
}

pub struct Evidence<'a> {
    pub(super) records: &'a JobRecords,
    pub(super) problems: Problems<'a>,
    pub(super) now: Time,
    cluster: &'a Cluster,
    wanted: &'a RefCell<Wanted>,
}

impl<'a> Evidence<'a> {
    /// Whatever a rule takes from `cluster` is added to `wanted`.
    pub fn new(records: &'a JobRecords, cluster: &'a Cluster, now: Time, wanted: &'a RefCell<Wanted>) -> Self {
        Self { records, problems: Problems::of(records, now), now, cluster, wanted }
    }

    pub(super) fn hosts(&self) -> Result<&'a [Arc<Host>], Unavailable> {
        self.wanted.borrow_mut().hosts = true;
        self.cluster.hosts.as_deref().map_err(Unavailable::clone)
    }

    /// Once the hosts have their placements: whether some may be hidden from the token.
    pub(super) fn placements(&self) -> Result<bool, Unavailable> {
        self.wanted.borrow_mut().placements = true;
        self.cluster.placements.clone().map(|()| self.cluster.is_limited)
    }

    pub(super) fn node(&self, key: NodeKey, index: Option<u64>) -> Result<&'a FullNode, Unavailable> {
        if let EvidenceResponse::Node(node) = self.answer(EvidenceRequest::Node(key), index)? {
            Ok(node)
        } else {
            Err(Unavailable::Unread)
        }
    }

    pub(super) fn allocation(&self, key: AllocationKey) -> Result<&'a Allocation, Unavailable> {
        if let EvidenceResponse::Allocation(it) = self.answer(EvidenceRequest::Allocation(key), None)? {
            Ok(it)
        } else {
            Err(Unavailable::Unread)
        }
    }

    fn answer(&self, request: EvidenceRequest, index: Option<u64>) -> Result<&'a EvidenceResponse, Unavailable> {
        let answer = self.cluster.answers.get(&request);
        self.wanted.borrow_mut().requests.insert(request, index);
        Unavailable::in_answer(answer)
    }
}
