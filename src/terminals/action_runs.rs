//! Actions that have been started. They belong to the app, and run on while the person moves between pages.

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use futures::channel::oneshot;
use leptos::prelude::*;
use outrider_core::exec::{self, Ending};
use outrider_core::logs::{Line, Position, Splitter};
use outrider_core::nomad::{Allocation, JobKey};
use outrider_core::text::{Text, short_id};
use tasks::{Run, State, Task, policy};

use super::ending::describe;
use crate::live::{Command, Session};
use crate::logs::LogModel;
use crate::router::Router;
use crate::ui::units::capitalized;

/// How many allocations run one action at once. The rest wait.
const AT_ONCE: usize = 25;
/// How many launches are kept. The oldest that has ended makes room.
const MOST_KEPT: usize = 20;

/// Those of a launch's commands that run.
type Commands = StoredValue<Vec<Weak<Command>>, LocalStorage>;

/// One action, started on some allocations.
#[derive(Clone)]
pub struct ActionRun {
    pub id: Text,
    pub action: Text,
    pub job: JobKey,
    task_name: Text,
    pub model: LogModel,
    pub runs: Vec<(Arc<Allocation>, Run<Ending, ()>)>,
    task: Task<(u32, String), Ending, ()>,
    commands: Commands,
    owner: Owner,
}

impl PartialEq for ActionRun {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl ActionRun {
    /// It is reactive.
    pub fn is_busy(&self) -> bool {
        !self.task.is_idle()
    }

    /// Each run that has begun ends when its command has exited, or has failed to.
    pub fn stop(&self) {
        self.runs.iter().filter(|(_, run)| untrack(|| run.state()) == State::Queued).for_each(|(_, run)| run.cancel());
        self.commands.get_value().iter().filter_map(Weak::upgrade).for_each(|command| command.stop());
    }
}

#[derive(Clone, Copy)]
pub struct ActionRuns {
    pub(super) all: RwSignal<Vec<ActionRun>>,
    /// The one whose output is shown, unless the panel is folded.
    pub(super) shown: RwSignal<Option<Text>>,
    owner: StoredValue<Option<Owner>>,
    count: StoredValue<u32>,
}

impl ActionRuns {
    pub fn provide() -> Self {
        let all = RwSignal::default();
        let shown = RwSignal::default();
        let action_runs = Self { all, shown, owner: StoredValue::new(Owner::current()), count: StoredValue::new(0) };
        provide_context(action_runs);
        action_runs
    }

    pub(super) fn get() -> Self {
        expect_context()
    }

    /// It is reactive.
    pub fn are_none(self) -> bool {
        self.all.read().is_empty()
    }

    /// Starts `action` of `task` in each of `allocations`, unless just that is running already.
    pub(super) fn start(self, action: &Text, task: &str, allocations: Vec<Arc<Allocation>>) {
        let (Some(app), Some(job)) = (self.owner.get_value(), allocations.first().map(|first| first.job())) else {
            return;
        };
        let is_same = |it: &&ActionRun| {
            (&it.action, &*it.task_name) == (action, task)
                && it.runs.iter().map(|run| &run.0.id).eq(allocations.iter().map(|it| &it.id))
        };
        if let Some(running) = self.all.get_untracked().iter().filter(is_same).find(|it| untrack(|| it.is_busy())) {
            return self.shown.set(Some(running.id.clone()));
        }
        self.count.update_value(|count| *count += 1);
        let owner = app.child();
        let action_run = owner.with(|| {
            let session = Session::get();
            let commands = StoredValue::new_local(Vec::new());
            let model = LogModel::pushed(
                allocations.iter().map(|it| if allocations.len() > 1 { short_id(&it.id) } else { "" }.into()),
            );
            let runner = Task::new(policy::enqueue().max(AT_ONCE), move |(number, path): (u32, String)| async move {
                Ok(run(session, (model, number), commands, &path).await)
            });
            Router::get().guard_unload(move || !runner.is_idle());
            let perform = |(number, it): (u32, &Arc<Allocation>)| {
                (it.clone(), runner.perform((number, exec::action_path(it, task, action))))
            };
            let id = self.count.get_value().to_string().into();
            let runs = (0..).zip(&allocations).map(perform).collect();
            ActionRun {
                id,
                action: action.clone(),
                job,
                task_name: task.into(),
                model,
                runs,
                task: runner,
                commands,
                owner: owner.clone(),
            }
        });
        self.shown.set(Some(action_run.id.clone()));
        self.all.update(|all| all.push(action_run));
        let all = self.all.get_untracked();
        if let Some(oldest) = all.iter().find(|it| all.len() > MOST_KEPT && untrack(|| !it.is_busy())) {
            self.remove(|it| it == oldest);
        }
    }

    /// Ends and forgets those that `is_unwanted` picks.
    pub(super) fn remove(self, is_unwanted: impl Fn(&ActionRun) -> bool) {
        let (gone, kept): (Vec<_>, Vec<_>) =
            self.all.get_untracked().into_iter().partition(|it| untrack(|| is_unwanted(it)));
        if gone.iter().any(|it| Some(&it.id) == self.shown.read_untracked().as_ref()) {
            self.shown.set(kept.last().map(|it| it.id.clone()));
        }
        self.all.set(kept);
        gone.iter().for_each(|it| it.task.cancel_all());
        // Their views are dropped first.
        set_timeout(move || gone.iter().for_each(|it| it.owner.cleanup()), std::time::Duration::ZERO);
    }
}

async fn run(session: Session, (model, number): (LogModel, u32), commands: Commands, path: &str) -> Ending {
    let mut output =
        Output { model, number, splitter: Rc::new(RefCell::new(Splitter::new(number))), last_words: "Stopped".into() };
    let splitter = output.splitter.clone();
    let (ended, ending) = oneshot::channel();
    let heard = move |bytes: &[u8]| {
        let lines = splitter.borrow_mut().push(Position::default(), bytes);
        model.push(number, lines, splitter.borrow().pending());
    };
    let command = Command::start(&session.api(), path, heard, move |ending| drop(ended.send(ending))).map(Rc::new);
    commands.update_value(|all| all.extend(command.as_ref().map(Rc::downgrade)));
    let ending = tasks::parked(ending).await.unwrap_or(Ending::Unreachable);
    let (_, words, details) = describe(&ending);
    output.last_words = details.into_iter().fold(capitalized(&words), |words, details| format!("{words}. {details}"));
    ending
}

/// One run's lines. However the run ends, they end with what was left of the last, and with a mark.
struct Output {
    model: LogModel,
    number: u32,
    splitter: Rc<RefCell<Splitter>>,
    last_words: String,
}

impl Drop for Output {
    fn drop(&mut self) {
        let lines = self.splitter.borrow_mut().finish().into_iter().chain([Line::mark(self.number, &self.last_words)]);
        self.model.push(self.number, lines.collect(), None);
    }
}
