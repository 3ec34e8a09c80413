//! What in a whole cluster is worth a closer look.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::nomad::api::ListedJob;
use crate::nomad::{Evaluation, Health, Host, JobKey, JobStatus, JobTally, Node, NodeStatus, Standing, Tally};
use crate::say;
use crate::sentence::{Sentence, client_link};
use crate::text::natural_order;
use crate::units::count;

type Picks<'a> = &'a dyn Fn(&Node) -> bool;

const MOST_NAMED: usize = 5;

/// A job that the lists give a reason to diagnose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suspect {
    pub job: JobKey,
    pub health: Health,
    /// Whether it has ended for good, so that its records no longer change.
    pub is_over: bool,
    /// It changes whenever the lists say something new of the job.
    pub mark: u64,
}

impl Suspect {
    /// Whether it is unwell even if no cause is found.
    pub fn is_unwell(&self) -> bool {
        self.health <= Health::Unplaced
    }
}

/// The most urgent first. Those that are `known` to have a cause stay, since a task that keeps crashing is often running.
///
/// Until the tallies `are_whole`, a job that has none is judged by its blocked evaluation alone.
pub fn suspects(
    jobs: &[ListedJob],
    ended_runs: &[ListedJob],
    (tallies, are_whole): (&[Arc<JobTally>], bool),
    blocked: &[Arc<Evaluation>],
    known: &[JobKey],
) -> Vec<Suspect> {
    let tallies: FxHashMap<_, _> = tallies.iter().map(|it| ((&it.job.namespace, &it.job.id), it)).collect();
    let mut waiting: FxHashSet<_> = blocked.iter().filter_map(|it| it.job()).collect();
    let judge = |job: &ListedJob| {
        let (key, tally) = (job.job_key(), tallies.get(&(&job.namespace, &job.id)));
        let Standing { health, tally: counts } = match tally {
            Some(it) => Standing::new(job, it.tally, it.deploying),
            None if !are_whole => return None,
            None => Standing::from_summary(job, &job.detail, None),
        };
        let (is_waiting, has_failed) = (waiting.remove(&key), tally.is_some_and(|it| it.has_failed_deployment));
        let mark = FxBuildHasher.hash_one((
            job.modify_index,
            health.word(),
            counts.running,
            counts.pending,
            is_waiting,
            has_failed,
        ));
        let is_suspect = health.is_unsettled() || is_waiting || has_failed || known.contains(&key);
        (is_suspect && !job.stop).then_some(Suspect {
            job: key,
            health,
            is_over: job.status == JobStatus::Dead && job.kind.finishes(),
            mark,
        })
    };
    let mut suspects: Vec<_> = jobs.iter().filter_map(judge).collect();
    // Those that other jobs have launched are not in the list.
    suspects.extend(waiting.into_iter().map(|job| Suspect { job, health: Health::Pending, is_over: false, mark: 0 }));
    suspects.extend(troubled_runs(jobs, ended_runs));
    suspects.sort_by(|a, b| {
        (a.is_over, &a.health)
            .cmp(&(b.is_over, &b.health))
            .then_with(|| natural_order(&a.job.id, &b.job.id))
            .then_with(|| a.job.cmp(&b.job))
    });
    suspects
}

/// Of each periodic job that isn't stopped, the last run to have ended by itself, if any of its allocations failed or
/// was lost.
fn troubled_runs(jobs: &[ListedJob], ended_runs: &[ListedJob]) -> Vec<Suspect> {
    let scheduled = jobs.iter().filter(|job| job.periodic && !job.stop);
    // Runs outlive a purge, so one that is older than its job is of an earlier job of that name.
    let mut last: FxHashMap<_, _> = scheduled.map(|job| (job.job_key(), (job.create_index, None))).collect();
    for run in ended_runs.iter().filter(|run| !run.stop) {
        if let Some(last) = run.parent().and_then(|parent| last.get_mut(&parent))
            && run.create_index > last.0
        {
            *last = (run.create_index, Some(run));
        }
    }
    let judge = |run: &ListedJob| {
        let Tally { failed, lost, .. } = Tally::of_history(&run.detail);
        (failed.max(lost) > 0).then(|| Suspect {
            job: run.job_key(),
            health: Standing::from_summary(run, &run.detail, None).health,
            is_over: true,
            mark: run.modify_index,
        })
    };
    last.into_values().filter_map(|(_, run)| judge(run?)).collect()
}

/// A line for each way in which clients are out of order, with a word for it.
pub fn client_troubles(hosts: &[Arc<Host>]) -> Vec<(&'static str, Sentence)> {
    let is_up = |node: &Node| node.status == NodeStatus::Ready;
    let ways: [(_, _, Picks); 4] = [
        ("down", " down: ", &|node| node.status == NodeStatus::Down),
        ("disconnected", " out of reach: ", &|node| node.status == NodeStatus::Disconnected),
        ("unhealthy", " with a driver that doesn't work: ", &|node| {
            is_up(node) && node.unhealthy_drivers().next().is_some()
        }),
        ("draining", " being drained: ", &|node| is_up(node) && node.draining),
    ];
    let line = |(word, words, is_so): (_, &str, Picks)| {
        let nodes: Vec<_> = hosts.iter().map(|host| &host.node).filter(|node| is_so(node)).collect();
        let names = Sentence::some(nodes.iter().map(|node| client_link(&node.node_key(), &node.name)), MOST_NAMED);
        (!nodes.is_empty()).then(|| (word, say![count(nodes.len(), "client"), words, names]))
    };
    ways.into_iter().filter_map(line).collect()
}
