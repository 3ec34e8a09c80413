//! Many jobs, judged at once. A job that the lists give a reason to doubt is judged by its own records instead.
//!
//! It is a pure function of the lists and of the answers so far, and says what it would like to be asked next.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::job::is_evaluating;
use super::listed::{self, Symptoms};
use super::requester::Requester;
use super::status::is_just_submitted;
use super::{
    DetailRequest, DetailResponse, DetailResponses, Health, HealthReport, JobHealth, JobRecords, JobTally, Lists,
    Outcome, Tally, Unavailable, orphans, parent,
};
use crate::nomad::api::{FullJob, ListedJob};
use crate::nomad::{Job, JobKey, JobStatus, Region, Time};
use crate::requests::read::Refresh;
use crate::sync::Rows;
use crate::text::{Text, natural_order};

/// The most jobs whose records a list reads. Each takes four requests.
const MOST_READ: usize = 24;
/// A list doesn't read the records of a job with more allocations than this.
const MOST_ALLOCATIONS: usize = 200;
/// For what changes no list, such as a replacement's time.
const RECORDS_HOLD: Duration = Duration::from_secs(30);
/// While the scheduler has yet to take its turn, which may change no list either.
const EVALUATION_TAKES: Duration = Duration::from_secs(1);

/// How closely a survey looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Enough for each job's status.
    Statuses,
    /// Enough for the causes of this many suspects, the most urgent.
    Causes(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RowHealth {
    pub job: ListedJob,
    /// `None` while what it takes is on its way.
    pub job_health: Option<JobHealth>,
    pub is_pack: bool,
}

/// A job that has a problem, or may have one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suspect {
    pub job: JobKey,
    pub health: Health,
    /// Whether it has ended for good.
    pub is_over: bool,
    pub records: Result<JobRecords, Unavailable>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Survey {
    /// Of the listed jobs in their order, and then of the runs whose parent is gone.
    pub verdicts: Rows<RowHealth>,
    /// The most urgent first, as many as are read.
    pub suspects: Vec<Suspect>,
    /// How many more there are.
    pub unread: usize,
    /// The namespaces whose jobs the token may list, and not read.
    pub hidden: Vec<Text>,
    /// What could not be read, in words, and why.
    pub gaps: BTreeMap<&'static str, Unavailable>,
    pub requests: Vec<(DetailRequest, Refresh)>,
    /// Whether every list and every request has been answered, if only with a refusal.
    pub is_settled: bool,
    /// Whether time alone may change it.
    pub is_timely: bool,
}

impl Survey {
    pub fn of(region: &Region, lists: &Lists, answers: &DetailResponses, depth: Depth, now: Time) -> Self {
        let mut judge = Judge::new(region, lists, answers, depth, now);
        let orphans = if lists.is_every_job { judge.orphans() } else { Vec::new() };
        let verdicts = lists.jobs.iter().chain(&orphans).map(|job| judge.verdict(job, true)).collect();
        judge.finish(verdicts)
    }

    /// For the page of a job that launches others. The listed jobs are its runs.
    pub fn of_runs(parent: &FullJob, lists: &Lists, answers: &DetailResponses, now: Time) -> (Option<JobHealth>, Self) {
        let mut judge = Judge::new(&parent.region, lists, answers, Depth::Causes(MOST_READ), now);
        let is_paused = Some(parent.detail.is_paused());
        let verdicts = judge.runs(parent, is_paused, &lists.jobs);
        let tally = Tally::of_runs(lists.jobs.iter().map(|run| &run.status));
        let runs = lists.is_every_job.then_some(&*verdicts);
        let job_health = (!judge.awaits_lists()).then(|| parent::judge(parent, is_paused, tally, runs));
        (job_health, judge.finish(verdicts.into()))
    }
}

struct Judge<'a> {
    region: &'a Region,
    lists: &'a Lists,
    depth: Depth,
    now: Time,
    tallies: FxHashMap<(&'a str, &'a str), &'a JobTally>,
    only: Option<FxHashSet<(&'a str, &'a str)>>,
    /// By namespace and ID, so that those of a parent's runs stand together.
    symptoms: BTreeMap<(&'a str, &'a str), Symptoms<'a>>,
    /// Each with the status that the lists give it, and a mark that changes with all that they say of it.
    suspects: Vec<(Suspect, Health, u64)>,
    requester: Requester<'a>,
    hidden: BTreeSet<Text>,
    is_timely: bool,
}

fn mark(of: impl Hash) -> u64 {
    FxBuildHasher.hash_one(of)
}

impl<'a> Judge<'a> {
    fn new(region: &'a Region, lists: &'a Lists, answers: &'a DetailResponses, depth: Depth, now: Time) -> Self {
        let mut symptoms = BTreeMap::<_, Symptoms>::new();
        for it in lists.failing.iter().flat_map(|all| all.iter()) {
            symptoms.entry((&*it.namespace, &*it.job_id)).or_default().failing.push(it);
        }
        let is_unfinished = |it: &&Arc<_>| Outcome::of(it) != Outcome::Complete;
        for it in lists.unfinished.iter().flat_map(|all| all.iter()).filter(is_unfinished) {
            symptoms.entry((&*it.namespace, &*it.job_id)).or_default().unfinished.push(it);
        }
        for it in lists.blocked.iter().flat_map(|all| all.iter()) {
            symptoms.entry((&*it.namespace, &*it.job_id)).or_default().blocked.push(it);
        }
        for it in lists.deployments.iter().flat_map(|all| all.iter()) {
            symptoms.entry((&*it.namespace, &*it.job_id)).or_default().deployments.push(it);
        }
        let tallies = lists.tallies.iter().map(|it| ((&*it.job.namespace, &*it.job.id), &**it)).collect();
        // Nomad leaves out of a list what the token may not read, and doesn't say so. It counts each job that it may.
        let counted: FxHashSet<_> = lists.tallies.iter().map(|it| &it.job.namespace).collect();
        let asked: Vec<_> = match &lists.only {
            _ if lists.awaits_tallies => Vec::new(),
            Some(only) => only.iter().map(|it| &it.namespace).collect(),
            None if counted.is_empty() => Vec::new(),
            None => lists.jobs.iter().map(|it| &it.namespace).collect(),
        };
        let hidden = asked.into_iter().filter(|it| !counted.contains(it)).chain(&lists.forbidden).cloned().collect();
        let only = lists.only.as_ref().map(|only| only.iter().map(|it| (&*it.namespace, &*it.id)).collect());
        let requester = Requester::new(region, answers, !counted.is_empty());
        let suspects = Vec::new();
        Self { region, lists, depth, now, tallies, only, symptoms, suspects, requester, hidden, is_timely: false }
    }

    fn awaits_lists(&self) -> bool {
        let Lists { failing, unfinished, blocked, deployments, .. } = self.lists;
        [failing.as_ref().err(), unfinished.as_ref().err(), blocked.as_ref().err(), deployments.as_ref().err()]
            .contains(&Some(&Unavailable::Unread))
    }

    /// Whether the list of unfinished work has all that there is of `job`.
    fn sees_unfinished(&self, job: &Job) -> bool {
        self.lists.unfinished.is_ok() && !self.hidden.contains(&job.namespace)
    }

    /// A job that `is_of_concern` becomes a suspect if there is a reason.
    fn verdict(&mut self, job: &ListedJob, is_of_concern: bool) -> RowHealth {
        let name = (&*job.namespace, &*job.id);
        let counted = self.tallies.get(&name).copied();
        let has_signs = || self.symptoms.contains_key(&name);
        let job_health = match counted {
            None if self.only.as_ref().is_some_and(|only| !only.contains(&name)) && job.parent().is_none() => None,
            None if self.lists.awaits_tallies && job.parent().is_none() && !has_signs() => None,
            _ if job.launches() => self.of_parent(job, counted),
            _ => self.of_job(job, counted, is_of_concern),
        };
        RowHealth { job: job.clone(), job_health, is_pack: counted.is_some_and(|it| it.is_pack) }
    }

    fn of_job(&mut self, job: &ListedJob, counted: Option<&JobTally>, is_of_concern: bool) -> Option<JobHealth> {
        let lists = self.lists;
        let symptoms = self.symptoms.get(&(&*job.namespace, &*job.id)).cloned().unwrap_or_default();
        let sees_unfinished = self.sees_unfinished(job);
        let mut observed = listed::observe(job, counted, &symptoms, sees_unfinished, self.now);
        if job.stop {
            return Some(observed.judge(job));
        }
        self.is_timely |= !symptoms.failing.is_empty() || is_just_submitted(job, self.now);
        let checks = counted.map(|it| self.requester.checks(job, it)).unwrap_or_default();
        let is_in_doubt = checks.one_fails || listed::is_in_doubt(job, counted, &symptoms, sees_unfinished, self.now);
        let is_worth_reading = self.depth != Depth::Statuses || counted.is_none_or(|it| it.size() <= MOST_ALLOCATIONS);
        // Only its records say whether a task that fails its check has just been restarted.
        observed.has_problem |= checks.one_has_turned && !is_worth_reading;
        observed.is_proven = !is_in_doubt
            && if job.kind.finishes() { sees_unfinished } else { checks.are_healthy && lists.failing.is_ok() }
            && lists.blocked.is_ok();
        let listed = observed.judge(job);
        let is_suspect = is_in_doubt
            || listed.health.is_problem()
            || (listed.health == Health::Deploying && self.depth != Depth::Statuses);
        if !(is_suspect && is_of_concern && is_worth_reading) {
            return (listed.health != Health::Dead || !self.awaits_lists()).then_some(listed);
        }
        let records = self.requester.records(job);
        let job_health =
            records.as_ref().map_or_else(|_| listed.clone(), |it| HealthReport::of(it, self.now).job_health);
        let is_over = job.status == JobStatus::Dead && job.kind.finishes();
        let changes = (job.modify_index, counted.map(JobTally::mark), listed.tally, symptoms.mark(), checks.one_fails);
        self.is_timely |= !is_over;
        let suspect = Suspect { job: job.job_key(), health: job_health.health.clone(), is_over, records };
        let urgency = if checks.one_has_turned { listed.health.min(Health::Degraded) } else { listed.health };
        self.suspects.push((suspect, urgency, mark(changes)));
        Some(job_health)
    }

    fn of_parent(&mut self, job: &ListedJob, counted: Option<&JobTally>) -> Option<JobHealth> {
        let tally = counted.map_or_else(|| Tally::of_children(&job.detail), |it| it.tally);
        let is_paused = match job.periodic && !job.parameterized && !job.stop {
            true => self.requester.definition(job).map(|it| it.is_paused),
            false => Ok(false),
        };
        let prefix = format!("{}/", job.id);
        let own = self.symptoms.range((&*job.namespace, &*prefix)..);
        let own = own.take_while(|((namespace, id), _)| **namespace == *job.namespace && id.starts_with(&prefix));
        let marks: Vec<_> = own.map(|(_, symptoms)| symptoms.mark()).collect();
        // A system batch run that suits no client leaves no sign, and nor does anything without the list.
        let has_runs_in_doubt =
            !marks.is_empty() || (tally.total() > 0 && (job.kind.is_per_client() || !self.sees_unfinished(job)));
        let runs = match has_runs_in_doubt && !self.awaits_lists() {
            true => match self.requester.ask(
                DetailRequest::Runs(job.job_key()),
                mark((tally, marks)),
                Some(RECORDS_HOLD * 2),
            ) {
                Ok(DetailResponse::Jobs(runs)) => Ok(self.runs(job, is_paused.clone().ok(), runs)),
                other => Err(other.err().unwrap_or_default()),
            },
            false => Ok(Vec::new()),
        };
        let is_awaited =
            self.awaits_lists() || is_paused == Err(Unavailable::Unread) || runs == Err(Unavailable::Unread);
        (!is_awaited || job.stop).then(|| parent::judge(job, is_paused.ok(), tally, runs.as_deref().ok()))
    }

    fn runs(&mut self, parent: &Job, is_paused: Option<bool>, runs: &[ListedJob]) -> Vec<RowHealth> {
        let runs: Vec<_> = runs.iter().filter(|run| run.parent().is_some_and(|it| it.id == parent.id)).collect();
        let concerns = parent::concerns(parent, is_paused == Some(true), runs.iter().map(|run| &*run.short));
        runs.iter().map(|run| self.verdict(run, concerns(run))).collect()
    }

    fn orphans(&mut self) -> Vec<ListedJob> {
        let jobs = &self.lists.jobs;
        let request = DetailRequest::Orphans(self.region.clone(), orphans::filter(jobs).into());
        let found = match self.requester.answer(&request) {
            Ok(DetailResponse::Jobs(runs)) => orphans::among(runs, jobs),
            _ => Vec::new(),
        };
        let is_lively = found.iter().any(|run| run.status != JobStatus::Dead);
        let after = if is_lively { EVALUATION_TAKES * 2 } else { RECORDS_HOLD * 2 };
        let _ = self.requester.ask(request, 0, Some(after));
        found
    }

    fn finish(mut self, verdicts: Rows<RowHealth>) -> Survey {
        self.suspects.sort_by(|(a, a_health, _), (b, b_health, _)| {
            ((!a_health.is_problem(), a.is_over, a_health).cmp(&(!b_health.is_problem(), b.is_over, b_health)))
                .then_with(|| natural_order(&a.job.id, &b.job.id))
                .then_with(|| a.job.cmp(&b.job))
        });
        let most = if let Depth::Causes(most) = self.depth { most } else { MOST_READ };
        let unread = self.suspects.len().saturating_sub(most);
        self.suspects.truncate(most);
        for (suspect, _, index) in &self.suspects {
            let after = match &suspect.records {
                Ok(records) if is_evaluating(records, self.now) => Some(EVALUATION_TAKES),
                _ => (!suspect.is_over).then_some(RECORDS_HOLD),
            };
            let _ = self.requester.ask(DetailRequest::JobRecords(suspect.job.clone()), *index, after);
        }
        let has_lists = !self.awaits_lists() && !self.lists.awaits_tallies;
        let gaps = self.requester.gaps();
        let (requests, is_answered) = self.requester.finish();
        Survey {
            is_settled: has_lists && is_answered,
            gaps,
            hidden: self.hidden.into_iter().collect(),
            verdicts,
            suspects: self.suspects.into_iter().map(|(suspect, ..)| suspect).collect(),
            unread,
            requests,
            is_timely: self.is_timely,
        }
    }
}
