//! Rolling restarts of several jobs.

use std::cell::RefCell;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use super::{RestartOptions, restart, targets};
use crate::nomad::{Allocation, Job};
use crate::operations::{Observer, Stage, job};
use crate::requests::{Client, Failure, read};
use crate::sync::Millis;
use crate::text::short_id;
use crate::units::count;

/// Restarts each of `jobs` in a rolling way, one after another, and halts at the first failure. It reports on the jobs.
pub async fn restart_jobs(client: &dyn Client, jobs: &[Arc<Job>], terms: RestartOptions, observer: &dyn Observer) {
    let mut question = None;
    for (item, listed) in jobs.iter().enumerate().take_while(|_| !observer.is_cancelled()) {
        if let Some(question) = question.take() {
            observer.ask(question).await;
            if observer.is_cancelled() {
                break;
            }
        }
        observer.report(item, Stage::Working(String::new()));
        let attempt = async {
            let job = job::as_listed(client, listed).await?;
            let allocations = targets(&read::allocations(client, &job.job_key()).await?, None);
            let summary =
                Summary { outer: observer, item, stages: RefCell::new(vec![Stage::Waiting; allocations.len()]) };
            question = restart(client, &job.detail, &allocations, terms, &summary).await;
            Ok(summary.end(&allocations))
        };
        let stage = attempt.await.unwrap_or_else(Stage::Failed);
        let has_failed = matches!(stage, Stage::Failed(_));
        observer.report(item, stage);
        if has_failed {
            break;
        }
    }
}

/// Tells of one job's allocations as of a single item.
struct Summary<'a> {
    outer: &'a dyn Observer,
    item: usize,
    stages: RefCell<Vec<Stage>>,
}

impl Summary<'_> {
    /// How many are done, and that in words.
    fn done(&self) -> (usize, String) {
        let stages = self.stages.borrow();
        let done = stages.iter().filter(|it| matches!(it, Stage::Done(_))).count();
        (done, format!("Restarted {done} of {}.", count(stages.len(), "allocation")))
    }

    fn end(&self, allocations: &[Arc<Allocation>]) -> Stage {
        let (done, words) = self.done();
        let stages = self.stages.borrow();
        let failure = stages.iter().zip(allocations).find_map(|(stage, allocation)| {
            let Stage::Failed(failure) = stage else { return None };
            let why = format!("{words} {}: {}", short_id(&allocation.id), failure.message());
            Some(if matches!(failure, Failure::Unknown(_)) { Failure::Unknown(why) } else { Failure::Failed(why) })
        });
        match failure {
            Some(failure) => Stage::Failed(failure),
            None if done == 0 && stages.contains(&Stage::Waiting) => Stage::Waiting,
            None if done == 0 => Stage::NotTried("It has no running allocation of its own.".into()),
            None if stages.contains(&Stage::Waiting) => Stage::PartlyDone(format!("{words} Then it was cancelled.")),
            None => Stage::Done(words),
        }
    }
}

impl Observer for Summary<'_> {
    fn report(&self, item: usize, stage: Stage) {
        self.stages.borrow_mut().get_mut(item).into_iter().for_each(|it| *it = stage.clone());
        let note = if let Stage::Working(note) = &stage { note } else { "" };
        self.outer.report(self.item, Stage::Working(format!("{} {note}", self.done().1)));
    }

    fn is_cancelled(&self) -> bool {
        self.outer.is_cancelled()
    }

    fn ask(&self, question: &'static str) -> Pin<Box<dyn Future<Output = ()>>> {
        self.outer.ask(question)
    }

    fn now(&self) -> Millis {
        self.outer.now()
    }

    fn pause(&self, duration: Duration) -> Pin<Box<dyn Future<Output = ()>>> {
        self.outer.pause(duration)
    }
}
