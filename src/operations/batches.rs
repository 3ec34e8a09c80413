//! Runs batches, and keeps the account of each until it is dismissed.

use std::collections::BTreeMap;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::operations::{Observer, Stage};
use outrider_core::requests::Failure;
use outrider_core::sync::{Clock, Millis};
use wasm_bindgen_futures::spawn_local;

use super::{Batch, Item, Subject};
use crate::live::{BrowserClock, Session};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Running,
    /// It waits for the answer to a write that has been sent.
    Cancelling,
    Ended,
}

/// One batch that has been started.
#[derive(Clone)]
pub struct BatchProgress {
    pub id: u64,
    pub title: String,
    pub items: Arc<[Item]>,
    pub stages: ArcRwSignal<Vec<Stage>>,
    pub phase: ArcRwSignal<Phase>,
    /// What it waits for the person to answer.
    pub question: ArcRwSignal<Option<&'static str>>,
}

impl PartialEq for BatchProgress {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

#[derive(Clone, Copy)]
pub struct Batches {
    pub started: RwSignal<Vec<BatchProgress>>,
    /// What a batch has yet to finish with, and which batch. No other operation may reach it.
    held: RwSignal<BTreeMap<Subject, u64>>,
    count: StoredValue<u64>,
    session: Session,
}

impl Batches {
    pub fn new(session: Session) -> Self {
        Self { started: RwSignal::default(), held: RwSignal::default(), count: StoredValue::new(0), session }
    }

    /// It is reactive.
    pub fn holds(self, subject: &Subject) -> bool {
        self.held.read().contains_key(subject)
    }

    pub fn is_any_running(self) -> bool {
        self.started.read_untracked().iter().any(|it| it.phase.get_untracked() != Phase::Ended)
    }

    pub fn dismiss(self, id: u64) {
        self.started.write().retain(|it| it.id != id);
    }

    /// Lists the account of a batch that the last token began.
    pub fn list(self, progress: BatchProgress) {
        self.count.update_value(|count| *count += 1);
        self.started.write().push(BatchProgress { id: self.count.get_value(), ..progress });
    }

    pub fn start(self, batch: Batch) {
        self.count.update_value(|count| *count += 1);
        let id = self.count.get_value();
        let stages = ArcRwSignal::new(vec![Stage::Waiting; batch.items.len()]);
        self.held.write().extend(batch.subjects().map(|subject| (subject.clone(), id)));
        let Batch { title, items, work, .. } = batch;
        let progress = BatchProgress {
            id,
            title,
            items,
            stages,
            phase: ArcRwSignal::new(Phase::Running),
            question: ArcRwSignal::new(None),
        };
        self.started.write().push(progress.clone());
        let writer = ProgressWriter { batches: self, progress };
        let work = work(self.session.api(), Rc::new(writer.clone()));
        spawn_local(async move {
            let has_other_token = self.session.unless_ended(work).await.is_none();
            writer.close(has_other_token);
        });
    }
}

/// Writes one batch's account.
#[derive(Clone)]
struct ProgressWriter {
    batches: Batches,
    progress: BatchProgress,
}

impl ProgressWriter {
    fn close(self, has_other_token: bool) {
        let why = match self.progress.phase.get_untracked() {
            Phase::Cancelling => "Cancelled.",
            _ if has_other_token => "The token has changed.",
            _ => "Halted after the failure.",
        };
        for stage in self.progress.stages.write().iter_mut() {
            match stage {
                Stage::Waiting => *stage = Stage::NotTried(why.into()),
                Stage::Working(_) if has_other_token => *stage = Stage::Failed(Failure::Unknown(why.into())),
                _ => {}
            }
        }
        self.progress.question.set(None);
        self.batches.held.try_update(|held| held.retain(|_, id| *id != self.progress.id));
        self.progress.phase.set(Phase::Ended);
    }
}

impl Observer for ProgressWriter {
    fn report(&self, item: usize, stage: Stage) {
        if let Some(item) =
            self.progress.items.get(item).filter(|_| !matches!(stage, Stage::Waiting | Stage::Working(_)))
        {
            self.batches.held.try_update(|held| held.remove(&item.subject));
        }
        self.progress
            .stages
            .maybe_update(|all| all.get_mut(item).is_some_and(|it| std::mem::replace(it, stage.clone()) != stage));
    }

    fn is_cancelled(&self) -> bool {
        self.progress.phase.get_untracked() != Phase::Running
    }

    fn ask(&self, question: &'static str) -> Pin<Box<dyn Future<Output = ()>>> {
        let BatchProgress { phase, question: asked, .. } = self.progress.clone();
        asked.set(Some(question));
        Box::pin(async move {
            tasks::until(|| asked.get().is_none() || phase.get() != Phase::Running).await;
            asked.set(None);
        })
    }

    fn now(&self) -> Millis {
        BrowserClock.now()
    }

    fn pause(&self, duration: Duration) -> Pin<Box<dyn Future<Output = ()>>> {
        Box::pin(tasks::timeout(duration))
    }
}
