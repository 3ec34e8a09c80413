//! A rolling restart over a model of allocations, for the turns that take minutes or a fault on a real agent.

use std::cell::{Cell, RefCell};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Waker};
use std::time::Duration;

use outrider_core::nomad::{Allocation, JobSpec, Span};
use outrider_core::operations::rolling::{AskPolicy, RestartOptions, restart};
use outrider_core::operations::{Observer, Stage};
use outrider_core::requests::{Client, Failure, Request, Sending};
use outrider_core::sync::{Millis, Reply};
use serde_json::{Value, json};

/// Three allocations, each with the tasks that `tasks` gives for its number and the time since its restart.
struct Model {
    tasks: fn(usize, Option<Millis>) -> Value,
    /// What a restart is answered with.
    status: u16,
    now: Cell<Millis>,
    restarted: RefCell<Vec<Millis>>,
    stages: RefCell<Vec<Stage>>,
}

impl Client for Model {
    fn send(&self, request: Request) -> Sending {
        let (mut status, mut body) = (self.status, Vec::new());
        if let Some(number) = request.path.strip_prefix("allocation/") {
            let since = self.restarted.borrow().get(number.parse::<usize>().unwrap()).map(|at| self.now.get() - at);
            let tasks = (self.tasks)(number.parse().unwrap(), since);
            (status, body) =
                (200, json!({ "ID": number, "ClientStatus": "running", "TaskStates": tasks }).to_string().into());
        } else {
            self.restarted.borrow_mut().push(self.now.get());
        }
        Box::pin(std::future::ready(Ok(Reply {
            status,
            index: None,
            next: None,
            error: None,
            is_prefetched: false,
            body,
        })))
    }
}

impl Observer for Model {
    fn report(&self, item: usize, stage: Stage) {
        self.stages.borrow_mut()[item] = stage;
    }

    fn is_cancelled(&self) -> bool {
        false
    }

    fn ask(&self, question: &'static str) -> Pin<Box<dyn Future<Output = ()>>> {
        panic!("it asked: {question}")
    }

    fn now(&self) -> Millis {
        self.now.get()
    }

    fn pause(&self, duration: Duration) -> Pin<Box<dyn Future<Output = ()>>> {
        self.now.update(|now| now + duration.as_millis() as Millis);
        Box::pin(std::future::ready(()))
    }
}

/// How many were restarted, and the first failure.
fn roll(status: u16, tasks: fn(usize, Option<Millis>) -> Value) -> (usize, Option<Failure>) {
    let model = Model {
        tasks,
        status,
        now: Cell::new(0),
        restarted: RefCell::default(),
        stages: RefCell::new(vec![Stage::Waiting; 3]),
    };
    let allocations =
        ["0", "1", "2"].map(|id| Arc::new(serde_json::from_value::<Allocation>(json!({ "ID": id })).unwrap()));
    let (job, terms) =
        (JobSpec::default(), RestartOptions { batch: 1, steady: Span::seconds(10), asks: AskPolicy::WhereUnseen });
    assert!(
        pin!(restart(&model, &job, &allocations, terms, &model))
            .poll(&mut Context::from_waker(Waker::noop()))
            .is_ready()
    );
    let failure =
        model.stages.take().into_iter().find_map(|it| if let Stage::Failed(why) = it { Some(why) } else { None });
    (model.restarted.take().len(), failure)
}

fn running(since: Option<Millis>) -> Value {
    json!({ "State": "running", "StartedAt": if since.is_some() { 2 } else { 1 } })
}

#[test]
fn a_task_that_has_never_started_is_not_waited_for_and_one_that_keeps_crashing_is() {
    assert_eq!(roll(200, |_, since| json!({ "app": running(since), "poststop": { "State": "pending" } })), (3, None));
    let (restarted, failure) =
        roll(200, |_, since| json!({ "sidecar": running(since), "app": { "State": "pending", "Restarts": 4 } }));
    let why = "It was restarted, and was not healthy within 5m. Its task “app” has yet to start.";
    assert_eq!((restarted, failure), (1, Some(Failure::Failed(why.into()))));
}

#[test]
fn one_that_fails_after_it_was_found_healthy_halts_the_rest() {
    let (restarted, failure) = roll(200, |_, since| match since {
        Some(15_000..) => {
            json!({ "app": { "State": "pending", "Events": [{ "Type": "Terminated", "Time": 3, "ExitCode": 1 }] } })
        }
        _ => json!({ "app": running(since) }),
    });
    assert_eq!(restarted, 2);
    assert!(failure.unwrap().message().ends_with("healthy for a while. Then its task “app” exited with code 1."));
}

#[test]
fn a_restart_whose_answer_is_lost_halts_the_rest() {
    assert!(matches!(roll(504, |_, since| json!({ "app": running(since) })), (1, Some(Failure::Unknown(_)))));
}
