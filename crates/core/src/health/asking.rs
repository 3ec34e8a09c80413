//! What a survey has asked for, within its limits, and what the answers say.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::checks::{MOST_CHECKED, all_pass};
use super::inquiry::Definition;
use super::tally::whole;
use super::{Answer, Answers, Gap, Inquiry, JobTally, Records, checked};
use crate::nomad::api::ListedJob;
use crate::nomad::{AllocationKey, Check, Job, Region};
use crate::requests::read::Renewal;

/// The most single definitions, and the most allocations' checks, that are read.
const MOST_SINGLE: usize = 500;
const DEFINITIONS_HOLD: Duration = Duration::from_secs(600);
const CHECKS_HOLD: Duration = Duration::from_secs(5);
/// So that no more than five are read in a second.
const EACH_CHECK_ADDS: Duration = Duration::from_millis(200);

pub(super) struct Asking<'a> {
    region: &'a Region,
    answers: &'a Answers,
    /// An agent that is too old for tallies is too old for the filters of [`Inquiry::Definitions`].
    has_filters: bool,
    inquiries: BTreeMap<Inquiry, Renewal>,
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

impl<'a> Asking<'a> {
    pub fn new(region: &'a Region, answers: &'a Answers, has_filters: bool) -> Self {
        Self { region, answers, has_filters, inquiries: BTreeMap::new(), changed: 0, checks: Vec::new() }
    }

    pub fn answer(&self, inquiry: &Inquiry) -> Result<&'a Answer, Gap> {
        Gap::in_answer(self.answers.get(inquiry))
    }

    pub fn ask(&mut self, inquiry: Inquiry, index: u64, after: Option<Duration>) -> Result<&'a Answer, Gap> {
        let answer = self.answer(&inquiry);
        self.inquiries.insert(inquiry, Renewal { index, after });
        answer
    }

    /// Its records, if they have been read and are of this version, with its checks.
    pub fn records(&mut self, job: &Job) -> Result<Records, Gap> {
        let Answer::Records(records) = self.answer(&Inquiry::Records(job.job_key()))? else { return Err(Gap::Unread) };
        if records.job.job_modify_index < job.job_modify_index {
            return Err(Gap::Unread);
        }
        let mut checks = BTreeMap::new();
        for it in checked(records) {
            self.checks.insert(0, (it.allocation_key(), it.rollout.healthy == Some(true)));
            let answer = self.answers.get(&Inquiry::Checks(it.allocation_key())).cloned();
            let only_checks = |answer| if let Some(Answer::Checks(checks)) = answer { Some(checks) } else { None };
            checks.extend(answer.map(|answer| (it.allocation_key(), answer.map(only_checks))));
        }
        Ok(Records { checks: Arc::new(checks), ..records.clone() })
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
            if let Ok(Answer::Checks(checks)) = self.answer(&Inquiry::Checks(key.clone())) {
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

    pub fn definition(&mut self, job: &ListedJob) -> Result<Definition, Gap> {
        if self.has_filters {
            // Once many have changed, the filters are the cheaper way again.
            let index = u64::from(self.changed > MOST_SINGLE / 5);
            let all = self.ask(Inquiry::Definitions(self.region.clone()), index, Some(DEFINITIONS_HOLD));
            if all == Err(Gap::Unread) {
                return Err(Gap::Unread);
            }
            if let Ok(Answer::Definitions(all)) = all
                && let Some(definition) = all.of(job)
            {
                return Ok(definition);
            }
        }
        self.changed += 1;
        if self.changed > MOST_SINGLE {
            return Err(Gap::Gone);
        }
        match self.ask(Inquiry::Definition(job.job_key()), job.job_modify_index, None)? {
            Answer::Definition(index, definition) if *index >= job.job_modify_index => Ok(*definition),
            _ => Err(Gap::Unread),
        }
    }

    /// One failure of each kind of inquiry.
    pub fn gaps(&self) -> BTreeMap<&'static str, Gap> {
        let what = |inquiry: &Inquiry| match inquiry {
            Inquiry::Definitions(_) | Inquiry::Definition(_) => "some jobs' definitions",
            Inquiry::Runs(_) | Inquiry::Orphans(..) => "some runs",
            Inquiry::Records(_) => "some jobs' records",
            Inquiry::Checks(_) => "some checks",
        };
        self.answers.iter().filter_map(|(it, answer)| Some((what(it), answer.as_ref().err()?.into()))).collect()
    }

    /// All that is to be read, and whether each has an answer.
    pub fn finish(mut self) -> (Vec<(Inquiry, Renewal)>, bool) {
        self.checks.truncate(MOST_SINGLE);
        let after = Some(CHECKS_HOLD.max(EACH_CHECK_ADDS * whole(self.checks.len())));
        let again = |(key, is_healthy)| (Inquiry::Checks(key), Renewal { index: u64::from(is_healthy), after });
        self.inquiries.extend(self.checks.into_iter().map(again));
        let is_answered = self.inquiries.keys().all(|it| self.answers.contains_key(it));
        (self.inquiries.into_iter().collect(), is_answered)
    }
}
