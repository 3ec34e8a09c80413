//! The entries that each kind of record gives.

use super::{Entry, Kind};
use crate::health::{Outcome, TaskFailure, ending, task_failures};
use crate::nomad::api::FullNode;
use crate::nomad::{
    Allocation, ClientStatus, Deployment, DeploymentStatus, Job, JobKey, JobVersion, Span, TaskEvent, Time,
};
use crate::say;
use crate::sentence::{Sentence, allocation_link, client_link, job_link, link, quote};
use crate::units::count;
use crate::urls::{JobTab, Route};

/// Puts records into words.
#[derive(Clone, Copy)]
pub struct EntryBuilder {
    /// In one job's timeline, no sentence needs to.
    pub names_jobs: bool,
}

fn entry(time: Time, kind: Kind, key: String, sentence: Sentence, is_trouble: bool) -> Entry {
    Entry { time, kind, key: key.into(), sentence, is_trouble }
}

impl EntryBuilder {
    fn of(self, job: &JobKey) -> Option<Sentence> {
        let namespace = (&*job.namespace != "default").then(|| format!(" in {}", job.namespace));
        self.names_jobs.then(|| say![" of ", job_link(job), namespace])
    }

    pub fn version(self, job: &JobKey, version: &JobVersion) -> Entry {
        let name = link(Route::Job(job.clone(), JobTab::Versions).href(), &format!("Version {}", version.version));
        let changes = version.diff.as_ref().map(|diff| format!(", with {}", count(diff.size(), "change")));
        let what = if version.stop { say![" stopped the job"] } else { say![" was submitted", changes] };
        submitted(job, version.submit_time, version.stop, say![name, self.of(job), what])
    }

    /// For a job whose versions aren't read. A list tells only of its last.
    pub fn job(self, job: &Job) -> Entry {
        let key = job.job_key();
        let name = link(Route::Job(key.clone(), JobTab::Versions).href(), "A version");
        let what = if job.stop { " stopped the job" } else { " was submitted" };
        submitted(&key, job.submit_time, job.stop, say![name, self.of(&key), what])
    }

    /// An older Nomad keeps no time of a deployment.
    pub fn deployment(self, deployment: &Deployment) -> Vec<Entry> {
        let job = deployment.job();
        let status = &deployment.status;
        let name = link(Route::Job(job.clone(), JobTab::Deployments).href(), "The deployment");
        let subject = say![name, format!(" of version {}", deployment.job_version), self.of(&job)];
        let told = |time, state: &str, what: Sentence| {
            let key = format!("deployment {} {state}", deployment.id);
            entry(time, Kind::Deployment, key, say![subject.clone(), what], state == "failed")
        };
        let end = match status {
            DeploymentStatus::Successful => Some(say![" succeeded"]),
            DeploymentStatus::Failed => Some(say![" failed: ", quote(&deployment.description)]),
            DeploymentStatus::Cancelled => Some(say![" ended early: ", quote(&deployment.description)]),
            DeploymentStatus::Paused => Some(say![" was paused"]),
            _ => None,
        };
        let end = end.map(|what| told(deployment.settled_at(), status.word(), what));
        [told(deployment.create_time, "began", say![" began"])].into_iter().chain(end).collect()
    }

    pub fn allocation(self, allocation: &Allocation) -> Vec<Entry> {
        let id = &allocation.id;
        let job = allocation.job();
        let name = || say![allocation_link(allocation), self.of(&job)];
        let client = || client_link(&allocation.node(), &allocation.node_name);
        let placed = say!["Allocation ", name(), " was placed on ", client()];
        let mut entries = vec![entry(allocation.create_time, Kind::Placement, format!("placed {id}"), placed, false)];
        let mut last_failure = None;
        for (task, state) in &allocation.tasks {
            let subject = || link(Route::Task(allocation.allocation_key(), task.clone()).href(), task);
            let mut why: Option<(String, bool)> = None;
            for (event, task_failure) in task_failures(state) {
                match (task_failure, &*event.kind) {
                    (Some(task_failure), _) => why = Some((went_wrong(event, task_failure), true)),
                    (None, "Restart Signaled") => {
                        why = Some((format!("was told to restart: “{}”", event.words()), false))
                    }
                    (None, "Restarting") => {
                        let (what, is_trouble) = why.take().unwrap_or(("was restarted".into(), false));
                        let delay = Span::seconds(event.start_delay.0 / Span::seconds(1).0);
                        let sentence = say![
                            "Task ",
                            subject(),
                            " in ",
                            name(),
                            " ",
                            what,
                            is_trouble.then(|| say![
                                ", and was set to restart",
                                (delay.0 > 0).then(|| format!(" after {delay}"))
                            ])
                        ];
                        entries.push(entry(
                            event.time,
                            Kind::Restart,
                            format!("restart {id} {task} {:?}", event.time),
                            sentence,
                            is_trouble,
                        ));
                    }
                    (None, _) => {}
                }
            }
            last_failure = last_failure
                .or(why.filter(|_| state.failed).map(|(what, _)| say![": its task ", subject(), " ", what]));
        }
        let why =
            (!allocation.desired_description.is_empty()).then(|| say![": ", quote(&allocation.desired_description)]);
        let (kind, what, is_trouble) = match Outcome::of(allocation) {
            Outcome::Pending | Outcome::Running => return entries,
            _ if matches!(allocation.status, ClientStatus::Other(_)) => return entries,
            Outcome::Failed => (Kind::Failure, say![" failed", last_failure], true),
            Outcome::Lost => (Kind::Failure, say![" was lost with ", client()], true),
            Outcome::Unknown => (Kind::Failure, say![" disconnected with ", client()], true),
            Outcome::TimedOut => (Kind::Failure, say![" timed out"], true),
            Outcome::Stopped if allocation.preempted_by().is_some() => {
                (Kind::Stop, say![" was preempted on ", client()], true)
            }
            Outcome::Stopped => (Kind::Stop, say![" was stopped", why], false),
            Outcome::Complete => (Kind::Completion, say![" finished"], false),
        };
        // Its record changes again when it is replaced.
        let finished =
            allocation.tasks.values().map(|task| task.finished_at).max().filter(|time| time.millis().is_some());
        let time = finished.filter(|_| matches!(allocation.status, ClientStatus::Failed | ClientStatus::Complete));
        let key = format!("{} {id}", allocation.status.word());
        entries.push(entry(
            time.unwrap_or(allocation.modify_time),
            kind,
            key,
            say!["Allocation ", name(), what],
            is_trouble,
        ));
        entries
    }

    /// Its events from `since` on.
    pub fn node(self, node: &FullNode, since: Time) -> Vec<Entry> {
        let told = |event: &crate::nomad::NodeEvent| {
            let what = match &*event.message {
                "Node registered" => say![" joined the cluster"],
                "Node re-registered" | "Node reregistered by heartbeat" => say![" came back"],
                "Node heartbeat missed" => say![" missed its heartbeat"],
                "Node drain strategy set" => say![" began to drain"],
                "Node drain complete" => say![" finished draining"],
                "Node drain disabled" => say![" had its drain cancelled"],
                "Node marked as eligible for scheduling" => say![" became eligible"],
                "Node marked as ineligible for scheduling" => say![" became ineligible"],
                other => say![" reported ", quote(other)],
            };
            let key = format!("client {} {:?} {}", node.id, event.time, event.message);
            let sentence = say!["Client ", client_link(&node.node_key(), &node.name), what];
            entry(event.time, Kind::Client, key, sentence, event.message.contains("missed"))
        };
        node.detail.events.iter().filter(|event| event.time >= since).map(told).collect()
    }
}

fn submitted(job: &JobKey, time: Time, is_stop: bool, sentence: Sentence) -> Entry {
    entry(time, Kind::Version, format!("version {} {} {time:?} {is_stop}", job.namespace, job.id), sentence, false)
}

fn went_wrong(event: &TaskEvent, task_failure: TaskFailure) -> String {
    if task_failure == TaskFailure::Exit { ending(event) } else { format!("reported “{}”", event.words()) }
}
