//! Many jobs, judged at once. A job that the lists give a reason to doubt is judged by its own records instead.
//!
//! It is a pure function of the lists and of the answers so far, and says what it would like to be asked next.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::checks::{MOST_CHECKED, all_pass};
use super::inquiry::Definition;
use super::job::is_evaluating;
use super::listed::{self, Signs};
use super::status::is_just_submitted;
use super::{
    Answer, Answers, Gap, Health, Inquiry, JobHealth, JobTally, Lists, Outcome, Records, Standing, Tally, checked,
    orphans, parent,
};
use crate::nomad::api::{FullJob, ListedJob};
use crate::nomad::{AllocationKey, Check, Job, JobKey, JobStatus, Region, Time};
use crate::operations::read::Renewal;
use crate::sync::List;
use crate::text::natural_order;

/// The most jobs whose records a list reads. Each takes four requests.
const MOST_READ: usize = 24;
/// A list doesn't read the records of a job with more allocations than this.
const MOST_ALLOCATIONS: usize = 200;
/// The most single definitions, and the most allocations' checks, that are read.
const MOST_SINGLE: usize = 500;
/// For what changes no list, such as a replacement's time.
const RECORDS_HOLD: Duration = Duration::from_secs(30);
/// While the scheduler has yet to take its turn, which may change no list either.
const EVALUATION_TAKES: Duration = Duration::from_secs(1);
const DEFINITIONS_HOLD: Duration = Duration::from_secs(600);
const CHECKS_HOLD: Duration = Duration::from_secs(5);
/// So that no more than five are read in a second.
const EACH_CHECK_ADDS: Duration = Duration::from_millis(200);

/// How closely a survey looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Enough for each job's status.
    Statuses,
    /// Enough for the causes of this many suspects, the most urgent.
    Causes(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub job: ListedJob,
    /// `None` while what it takes is on its way.
    pub standing: Option<Standing>,
    pub is_pack: bool,
}

/// A job that has a problem, or may have one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suspect {
    pub job: JobKey,
    pub health: Health,
    /// Whether it has ended for good.
    pub is_over: bool,
    pub records: Result<Records, Gap>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Survey {
    /// Of the listed jobs in their order, and then of the runs whose parent is gone.
    pub verdicts: List<Verdict>,
    /// The most urgent first, as many as are read.
    pub suspects: Vec<Suspect>,
    /// How many more there are.
    pub unread: usize,
    pub inquiries: Vec<(Inquiry, Renewal)>,
    /// Whether every list and every inquiry has been answered, if only with a refusal.
    pub is_settled: bool,
    /// Whether time alone may change it.
    pub is_timely: bool,
}

impl Survey {
    pub fn of(region: &Region, lists: &Lists, answers: &Answers, depth: Depth, now: Time) -> Self {
        let mut judge = Judge::new(region, lists, answers, depth, now);
        let orphans = lists.is_every_job.then(|| judge.orphans()).unwrap_or_default();
        let verdicts = lists.jobs.iter().chain(&orphans).map(|job| judge.verdict(job, true)).collect();
        judge.finish(verdicts)
    }

    /// For the page of a job that launches others. The listed jobs are its runs.
    pub fn of_runs(parent: &FullJob, lists: &Lists, answers: &Answers, now: Time) -> (Option<Standing>, Self) {
        let mut judge = Judge::new(&parent.region, lists, answers, Depth::Causes(MOST_READ), now);
        let is_paused = Some(parent.detail.is_paused());
        let verdicts = judge.runs(parent, is_paused, &lists.jobs);
        let tally = Tally::of_runs(lists.jobs.iter().map(|run| &run.status));
        let runs = (lists.is_every_job && lists.unfinished.is_ok()).then_some(&*verdicts);
        let standing = (!judge.awaits_lists()).then(|| parent::judge(parent, is_paused, tally, runs));
        (standing, judge.finish(verdicts.into()))
    }
}

struct Judge<'a> {
    region: &'a Region,
    lists: &'a Lists,
    answers: &'a Answers,
    depth: Depth,
    now: Time,
    tallies: FxHashMap<(&'a str, &'a str), &'a JobTally>,
    /// By namespace and ID, so that those of a parent's runs stand together.
    signs: BTreeMap<(&'a str, &'a str), Signs<'a>>,
    /// Each with the status that the lists give it, and a mark that changes with all that they say of it.
    suspects: Vec<(Suspect, Health, u64)>,
    inquiries: BTreeMap<Inquiry, Renewal>,
    /// The jobs whose definition is newer than the answer for all.
    changed: Vec<(JobKey, u64)>,
    checks: Vec<AllocationKey>,
    is_timely: bool,
}

fn mark(of: impl Hash) -> u64 {
    FxBuildHasher.hash_one(of)
}

impl<'a> Judge<'a> {
    fn new(region: &'a Region, lists: &'a Lists, answers: &'a Answers, depth: Depth, now: Time) -> Self {
        let mut signs = BTreeMap::<_, Signs>::new();
        for it in lists.ailing.iter().flat_map(|all| all.iter()) {
            signs.entry((&*it.namespace, &*it.job_id)).or_default().ailing.push(it);
        }
        let is_unfinished = |it: &&Arc<_>| Outcome::of(it) != Outcome::Complete;
        for it in lists.unfinished.iter().flat_map(|all| all.iter()).filter(is_unfinished) {
            signs.entry((&*it.namespace, &*it.job_id)).or_default().unfinished.push(it);
        }
        for it in lists.blocked.iter().flat_map(|all| all.iter()) {
            signs.entry((&*it.namespace, &*it.job_id)).or_default().blocked.push(it);
        }
        let tallies = lists.tallies.iter().map(|it| ((&*it.job.namespace, &*it.job.id), &**it)).collect();
        let (suspects, inquiries, changed, checks) = Default::default();
        Self {
            region,
            lists,
            answers,
            depth,
            now,
            tallies,
            signs,
            suspects,
            inquiries,
            changed,
            checks,
            is_timely: false,
        }
    }

    fn awaits_lists(&self) -> bool {
        let Lists { ailing, unfinished, blocked, .. } = self.lists;
        [ailing.as_ref().err(), unfinished.as_ref().err(), blocked.as_ref().err()].contains(&Some(&Gap::Unread))
    }

    fn answer(&self, inquiry: &Inquiry) -> Result<&'a Answer, Gap> {
        Gap::in_answer(self.answers.get(inquiry))
    }

    fn ask(&mut self, inquiry: Inquiry, index: u64, after: Option<Duration>) -> Result<&'a Answer, Gap> {
        let answer = self.answer(&inquiry);
        self.inquiries.insert(inquiry, Renewal { index, after });
        answer
    }

    /// A job that `is_of_concern` becomes a suspect if there is a reason.
    fn verdict(&mut self, job: &ListedJob, is_of_concern: bool) -> Verdict {
        let counted = self.tallies.get(&(&*job.namespace, &*job.id)).copied();
        let standing = match counted {
            None if self.lists.awaits_tallies && job.parent().is_none() => None,
            _ if job.launches() => self.of_parent(job, counted),
            _ => self.of_job(job, counted, is_of_concern),
        };
        Verdict { job: job.clone(), standing, is_pack: counted.is_some_and(|it| it.is_pack) }
    }

    fn of_job(&mut self, job: &ListedJob, counted: Option<&JobTally>, is_of_concern: bool) -> Option<Standing> {
        let (lists, signs) = (self.lists, self.signs.get(&(&*job.namespace, &*job.id)).cloned().unwrap_or_default());
        let mut observed = listed::observe(job, counted, &signs, lists.unfinished.is_ok(), self.now);
        if job.stop {
            return Some(observed.judge(job));
        }
        self.is_timely |= !signs.ailing.is_empty() || is_just_submitted(job, self.now);
        let (is_healthy, has_failing_check) = counted.map(|it| self.checks_of(job, it)).unwrap_or_default();
        let is_in_doubt = has_failing_check || listed::is_in_doubt(job, counted, &signs, lists.unfinished.is_ok());
        observed.has_problem |= has_failing_check && !observed.is_deploying;
        observed.is_proven = !is_in_doubt
            && if job.kind.finishes() { lists.unfinished.is_ok() } else { is_healthy && lists.ailing.is_ok() }
            && lists.blocked.is_ok();
        let listed = observed.judge(job);
        let is_worth_reading = match self.depth {
            Depth::Statuses => counted.is_none_or(|it| it.size() <= MOST_ALLOCATIONS),
            Depth::Causes(_) => true,
        };
        let is_suspect = is_in_doubt
            || listed.health.is_problem()
            || (listed.health == Health::Deploying && self.depth != Depth::Statuses);
        if !(is_suspect && is_of_concern && is_worth_reading) {
            return (listed.health != Health::Dead || !self.awaits_lists()).then_some(listed);
        }
        let records = self.records(job);
        let standing = records.as_ref().map_or_else(|_| listed.clone(), |it| JobHealth::of(it, self.now).standing);
        let is_over = job.status == JobStatus::Dead && job.kind.finishes();
        let changes = (job.modify_index, counted.map(JobTally::mark), listed.tally, signs.mark(), has_failing_check);
        self.is_timely |= !is_over;
        let suspect = Suspect { job: job.job_key(), health: standing.health.clone(), is_over, records };
        self.suspects.push((suspect, listed.health, mark(changes)));
        Some(standing)
    }

    /// Its records, if they have been read and are of this version, with its checks.
    fn records(&mut self, job: &Job) -> Result<Records, Gap> {
        let Answer::Records(records) = self.answer(&Inquiry::Records(job.job_key()))? else { return Err(Gap::Unread) };
        if records.job.job_modify_index < job.job_modify_index {
            return Err(Gap::Unread);
        }
        let mut checks = BTreeMap::new();
        for key in checked(records).into_iter().map(|it| it.allocation_key()) {
            self.checks.insert(0, key.clone());
            let answer = self.answers.get(&Inquiry::Checks(key.clone())).cloned();
            let only_checks = |answer| if let Some(Answer::Checks(checks)) = answer { Some(checks) } else { None };
            checks.extend(answer.map(|answer| (key, answer.map(only_checks))));
        }
        Ok(Records { checks: Arc::new(checks), ..records.clone() })
    }

    /// Whether all that runs is known to be healthy, and whether a check fails.
    fn checks_of(&mut self, job: &ListedJob, counted: &JobTally) -> (bool, bool) {
        let Some(Ok(definition)) = (!counted.running.is_empty()).then(|| self.definition(job)) else {
            return (false, false);
        };
        if !definition.has_nomad_checks {
            return (!definition.has_consul_checks && counted.running.iter().all(|(_, is_healthy)| *is_healthy), false);
        }
        let (mut is_healthy, mut fails) =
            (!definition.has_consul_checks && counted.tally.running as usize <= MOST_CHECKED, false);
        for (id, was_healthy) in &counted.running {
            let key = AllocationKey { region: self.region.clone(), id: id.clone() };
            match self.answer(&Inquiry::Checks(key.clone())) {
                Ok(Answer::Checks(checks)) => {
                    is_healthy &= if checks.is_empty() { *was_healthy } else { all_pass(checks) };
                    fails |= checks.iter().any(Check::is_failing);
                }
                _ => is_healthy = false,
            }
            self.checks.push(key);
        }
        (is_healthy, fails)
    }

    fn definition(&mut self, job: &ListedJob) -> Result<Definition, Gap> {
        // An agent that is too old for tallies is too old for the filters.
        if !self.tallies.is_empty() {
            let all = self.ask(Inquiry::Definitions(self.region.clone()), 0, Some(DEFINITIONS_HOLD));
            if all == Err(Gap::Unread) {
                return Err(Gap::Unread);
            }
            if let Ok(Answer::Definitions(all)) = all
                && let Some(definition) = all.of(job)
            {
                return Ok(definition);
            }
        }
        if self.changed.len() >= MOST_SINGLE {
            return Err(Gap::Gone);
        }
        self.changed.push((job.job_key(), job.job_modify_index));
        match self.answer(&Inquiry::Definition(job.job_key()))? {
            Answer::Definition(index, definition) if *index >= job.job_modify_index => Ok(*definition),
            _ => Err(Gap::Unread),
        }
    }

    fn of_parent(&mut self, job: &ListedJob, counted: Option<&JobTally>) -> Option<Standing> {
        let tally = counted.map_or_else(|| Tally::of_children(&job.detail), |it| it.tally);
        let is_paused = match job.periodic && !job.parameterized && !job.stop {
            true => self.definition(job).map(|it| it.is_paused),
            false => Ok(false),
        };
        let prefix = format!("{}/", job.id);
        let own = self.signs.range((&*job.namespace, &*prefix)..);
        let own = own.take_while(|((namespace, id), _)| **namespace == *job.namespace && id.starts_with(&prefix));
        let marks: Vec<_> = own.map(|(_, signs)| signs.mark()).collect();
        // A system batch run that suits no client leaves no sign, and nor does anything without the list.
        let has_runs_in_doubt =
            !marks.is_empty() || (tally.total() > 0 && (job.kind.is_per_client() || self.lists.unfinished.is_err()));
        let runs = match has_runs_in_doubt && !self.awaits_lists() {
            true => match self.ask(Inquiry::Runs(job.job_key()), mark((tally, marks)), Some(RECORDS_HOLD * 2)) {
                Ok(Answer::Jobs(runs)) => Ok(self.runs(job, is_paused.clone().ok(), runs)),
                other => Err(other.err().unwrap_or_default()),
            },
            false => Ok(Vec::new()),
        };
        let is_awaited = self.awaits_lists() || is_paused == Err(Gap::Unread) || runs == Err(Gap::Unread);
        (!is_awaited || job.stop).then(|| parent::judge(job, is_paused.ok(), tally, runs.as_deref().ok()))
    }

    fn runs(&mut self, parent: &Job, is_paused: Option<bool>, runs: &[ListedJob]) -> Vec<Verdict> {
        let runs: Vec<_> = runs.iter().filter(|run| run.parent().is_some_and(|it| it.id == parent.id)).collect();
        let concerns = parent::concerns(parent, is_paused == Some(true), runs.iter().map(|run| &*run.short));
        runs.iter().map(|run| self.verdict(run, concerns(run))).collect()
    }

    fn orphans(&mut self) -> Vec<ListedJob> {
        let jobs = &self.lists.jobs;
        let inquiry = Inquiry::Orphans(self.region.clone(), orphans::filter(jobs).into());
        let found = match self.answer(&inquiry) {
            Ok(Answer::Jobs(runs)) => orphans::among(runs, jobs),
            _ => Vec::new(),
        };
        let is_lively = found.iter().any(|run| run.status != JobStatus::Dead);
        let after = if is_lively { EVALUATION_TAKES * 2 } else { RECORDS_HOLD * 2 };
        self.inquiries.insert(inquiry, Renewal { index: 0, after: Some(after) });
        found
    }

    fn finish(mut self, verdicts: List<Verdict>) -> Survey {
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
            self.inquiries.insert(Inquiry::Records(suspect.job.clone()), Renewal { index: *index, after });
        }
        // Once many have changed, the filters are the cheaper way again.
        if let Some(all) = self.inquiries.get_mut(&Inquiry::Definitions(self.region.clone())) {
            all.index = u64::from(self.changed.len() > MOST_SINGLE / 5);
        }
        let once = |(job, index)| (Inquiry::Definition(job), Renewal { index, after: None });
        self.inquiries.extend(std::mem::take(&mut self.changed).into_iter().map(once));
        self.checks.truncate(MOST_SINGLE);
        let after = Some(CHECKS_HOLD.max(EACH_CHECK_ADDS * super::tally::whole(self.checks.len())));
        let again = |key| (Inquiry::Checks(key), Renewal { index: 0, after });
        self.inquiries.extend(std::mem::take(&mut self.checks).into_iter().map(again));
        Survey {
            is_settled: !self.awaits_lists()
                && !self.lists.awaits_tallies
                && self.inquiries.keys().all(|it| self.answers.contains_key(it)),
            verdicts,
            suspects: self.suspects.into_iter().map(|(suspect, ..)| suspect).collect(),
            unread,
            inquiries: self.inquiries.into_iter().collect(),
            is_timely: self.is_timely,
        }
    }
}
