//! What a survey has asked for, within its limits, and what the answers say.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::checks::{MOST_CHECKED, all_pass};
use super::request::Definition;
use super::tally::whole;
use super::{DetailRequest, DetailResponse, DetailResponses, JobRecords, JobTally, Unavailable, checked};
use crate::nomad::api::ListedJob;
use crate::nomad::{AllocationKey, Check, Job, Region};
use crate::requests::read::Refresh;

/// The most single definitions, and the most allocations' checks, that are read.
const MOST_SINGLE: usize = 500;
const DEFINITIONS_HOLD: Duration = Duration::from_secs(600);
const CHECKS_HOLD: Duration = Duration::from_secs(5);
/// So that no more than five are read in a second.
const EACH_CHECK_ADDS: Duration = Duration::from_millis(200);

pub(super) struct Requester<'a> {
    region: &'a Region,
    answers: &'a DetailResponses,
    /// An agent that is too old for tallies is too old for the filters of [`DetailRequest::Definitions`].
    has_filters: bool,
    requests: BTreeMap<DetailRequest, Refresh>,
    /// How many jobs have a definition that is newer than the answer for all.
    changed: usize,
    /// Each with whether a deployment has found it healthy.
    checks: Vec<(AllocationKey, bool)>,
}

/// What the checks of a job's running allocations say.
#[derive(Default)]
pub(super) struct Checks {
    /// Whether all are known to be healthy.
    pub are_healthy: bool,
    pub one_fails: bool,
    /// Whether that is in an allocation which has had its time to get ready.
    pub one_has_turned: bool,
}

impl<'a> Requester<'a> {
    pub fn new(region: &'a Region, answers: &'a DetailResponses, has_filters: bool) -> Self {
        Self { region, answers, has_filters, requests: BTreeMap::new(), changed: 0, checks: Vec::new() }
    }

    pub fn answer(&self, request: &DetailRequest) -> Result<&'a DetailResponse, Unavailable> {
        Unavailable::in_answer(self.answers.get(request))
    }

    pub fn ask(
        &mut self,
        request: DetailRequest,
        index: u64,
        after: Option<Duration>,
    ) -> Result<&'a DetailResponse, Unavailable> {
        let answer = self.answer(&request);
        self.requests.insert(request, Refresh { index, after });
        answer
    }

    /// Its records, if they have been read and are of this version, with its checks.
    pub fn records(&mut self, job: &Job) -> Result<JobRecords, Unavailable> {
        let DetailResponse::JobRecords(records) = self.answer(&DetailRequest::JobRecords(job.job_key()))? else {
            return Err(Unavailable::Unread);
        };
        if records.job.job_modify_index < job.job_modify_index {
            return Err(Unavailable::Unread);
        }
        let mut checks = BTreeMap::new();
        for it in checked(records) {
            self.checks.insert(0, (it.allocation_key(), it.rollout.healthy == Some(true)));
            let answer = self.answers.get(&DetailRequest::Checks(it.allocation_key())).cloned();
            let only_checks =
                |answer| if let Some(DetailResponse::Checks(checks)) = answer { Some(checks) } else { None };
            checks.extend(answer.map(|answer| (it.allocation_key(), answer.map(only_checks))));
        }
        Ok(JobRecords { checks: Arc::new(checks), ..records.clone() })
    }

    pub fn checks(&mut self, job: &ListedJob, counted: &JobTally) -> Checks {
        let Some(Ok(definition)) = (!counted.running.is_empty()).then(|| self.definition(job)) else {
            return Checks::default();
        };
        let mut all = Checks { are_healthy: !definition.has_consul_checks, ..Checks::default() };
        if !definition.has_nomad_checks {
            all.are_healthy &= counted.running.iter().all(|(_, is_healthy)| *is_healthy);
            return all;
        }
        all.are_healthy &= counted.tally.running as usize <= MOST_CHECKED;
        for (id, was_healthy) in &counted.running {
            let key = AllocationKey { region: self.region.clone(), id: id.clone() };
            if let Ok(DetailResponse::Checks(checks)) = self.answer(&DetailRequest::Checks(key.clone())) {
                let fails = checks.iter().any(Check::is_failing);
                all.are_healthy &= if checks.is_empty() { *was_healthy } else { all_pass(checks) };
                all.one_fails |= fails;
                all.one_has_turned |= fails && *was_healthy;
            } else {
                all.are_healthy = false;
            }
            self.checks.push((key, *was_healthy));
        }
        all
    }

    pub fn definition(&mut self, job: &ListedJob) -> Result<Definition, Unavailable> {
        if self.has_filters {
            // Once many have changed, the filters are the cheaper way again.
            let index = u64::from(self.changed > MOST_SINGLE / 5);
            let all = self.ask(DetailRequest::Definitions(self.region.clone()), index, Some(DEFINITIONS_HOLD));
            if all == Err(Unavailable::Unread) {
                return Err(Unavailable::Unread);
            }
            if let Ok(DetailResponse::Definitions(all)) = all
                && let Some(definition) = all.of(job)
            {
                return Ok(definition);
            }
        }
        self.changed += 1;
        if self.changed > MOST_SINGLE {
            return Err(Unavailable::Gone);
        }
        match self.ask(DetailRequest::Definition(job.job_key()), job.job_modify_index, None)? {
            DetailResponse::Definition(index, definition) if *index >= job.job_modify_index => Ok(*definition),
            _ => Err(Unavailable::Unread),
        }
    }

    /// One failure of each kind of request.
    pub fn gaps(&self) -> BTreeMap<&'static str, Unavailable> {
        let what = |request: &DetailRequest| match request {
            DetailRequest::Definitions(_) | DetailRequest::Definition(_) => "some jobs' definitions",
            DetailRequest::Runs(_) | DetailRequest::Orphans(..) => "some runs",
            DetailRequest::JobRecords(_) => "some jobs' records",
            DetailRequest::Checks(_) => "some checks",
        };
        self.answers.iter().filter_map(|(it, answer)| Some((what(it), answer.as_ref().err()?.into()))).collect()
    }

    /// All that is to be read, and whether each has an answer.
    pub fn finish(mut self) -> (Vec<(DetailRequest, Refresh)>, bool) {
        self.checks.truncate(MOST_SINGLE);
        let after = Some(CHECKS_HOLD.max(EACH_CHECK_ADDS * whole(self.checks.len())));
        let again = |(key, is_healthy)| (DetailRequest::Checks(key), Refresh { index: u64::from(is_healthy), after });
        self.requests.extend(self.checks.into_iter().map(again));
        let is_answered = self.requests.keys().all(|it| self.answers.contains_key(it));
        (self.requests.into_iter().collect(), is_answered)
    }
}
