//! The operations on a whole job.

use leptos::prelude::*;
use outrider_core::acl::{Need, capabilities};
use outrider_core::cli::Cli;
use outrider_core::nomad::api::FullJob;
use outrider_core::nomad::{JobStatus, Task};
use outrider_core::operations::consequence;
use outrider_core::operations::job::{self, Seen};
use outrider_core::requests::Failure;
use outrider_core::urls::{JobTab, Route};

use super::restart::RestartButton;
use super::stopping;
use crate::live::Api;
use crate::operations::{Done, Operation, OperationButton, Operations, Question, Subject, needs};
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::terminals::JobActionMenu;
use crate::ui::lazy;

/// How `nomad job start` differs.
pub const START_READS_SOURCE: &str =
    "It reads scaling policies from the job's source. With no source, they stay disabled.";

#[component]
pub fn JobControls(job: Signal<FullJob>) -> impl IntoView {
    let router = Router::get();
    let key = job.get_untracked().job_key();
    let edit = Route::Job(key.clone(), JobTab::Definition).href_having(&[("isEditing", "true")]);
    let dispatch = Route::Job(key.clone(), JobTab::Dispatch).href();
    let exec = Route::Exec(key.clone(), None, None).href();
    let versions = Route::Job(key, JobTab::Versions).href();
    let whole = move || job.read_untracked().job_key().in_words();
    let stop = move |operations: Operations| operations.ask(stopping::question(job, false));
    let purge = move |operations: Operations| operations.ask(stopping::question(job, true));
    let is_scheduled = memo(move |_| job::is_scheduled(&job.read()));
    let start = move |operations: Operations| {
        let seen = job.get_untracked();
        let operation = on(job, ("start", "Started"), whole(), async |api, seen| job::start(api, seen).await)
            .like(start_command(&seen));
        operations.ask(Question::confirm(operation, consequence::of_start(&seen, is_scheduled.get_untracked())));
    };
    let may_start =
        need(job, if job.read_untracked().parent().is_some() { capabilities::REVERT } else { capabilities::REGISTER });
    let launch = move |operations: Operations| {
        operations.run(on(job, ("launch", "Launched"), whole(), async |api, seen| job::force_launch(api, seen).await));
    };
    let is_stopped = move || job.read().stop;
    let is_dead = move || job.read().status == JobStatus::Dead;
    // Nomad refuses to register one again.
    let is_dispatched = move || job.read().detail.parameters.is_some() && !job.read().parameterized;
    let is_finished = move || is_dead() && job.read().kind.finishes();
    let has_earlier =
        move || !is_stopped() && is_dead() && !job.read().kind.finishes() && job.read().detail.version > 0;
    let runs = move || job.read().status == JobStatus::Running && !job.read().launches() && !is_stopped();
    let has_actions = move || job.read().detail.groups.iter().flat_map(|it| &it.tasks).any(|it| !it.actions.is_empty());
    let may_exec = Signal::derive(move || {
        job.with(|job| {
            Need::exec(&job.namespace, job.detail.groups.iter().flat_map(|it| &it.tasks).any(Task::is_isolated))
        })
    });
    view! {
        <Show when=move || runs() && has_actions()>{lazy!(terminals, JobActionMenu { job })}</Show>
        <a class="button" href=exec hidden=move || !runs() data-keys="e x e c" use:needs=may_exec>
            "Exec"
        </a>
        <a
            class="button primary"
            href=dispatch
            hidden=move || {
                is_stopped() || !job.read().parameterized || matches!(router.route(), Route::Job(_, JobTab::Dispatch))
            }
            use:needs=need(job, capabilities::DISPATCH)
        >
            "Dispatch"
        </a>
        <OperationButton
            label="Force launch"
            subject=subject(job)
            needs=need(job, capabilities::LAUNCH)
            when=move || !is_stopped() && is_scheduled.get() && !job.read().parameterized
            press=launch
        />
        <OperationButton
            label="Start"
            class="primary"
            keys="s t a r t"
            subject=subject(job)
            needs=may_start
            when=move || is_stopped() && !is_dispatched()
            press=start
        />
        <a class="button" href=versions hidden=move || !has_earlier()>
            "Revert…"
        </a>
        <a class="button" href=edit hidden=move || job.read().parent().is_some() use:needs=need_to_edit(job)>
            "Edit"
        </a>
        <Show when=runs>
            <RestartButton job group=None />
        </Show>
        <OperationButton
            label="Stop"
            class="danger"
            keys="s t o p"
            subject=subject(job)
            needs=need(job, capabilities::STOP)
            when=move || !(is_stopped() || is_finished())
            press=stop
        />
        <OperationButton
            label="Purge"
            class="danger"
            keys="p u r g e"
            subject=subject(job)
            needs=need(job, capabilities::PURGE)
            when=move || is_stopped() || is_dead()
            press=purge
        />
    }
}

fn start_command(job: &FullJob) -> Cli {
    let key = job.job_key();
    if job.parent().is_some() {
        // `nomad job start` would take it from its parent.
        let command = Cli::job("job revert", &key).on(&job.detail.version.saturating_sub(1).to_string());
        return command.unlike("If that version is stopped too, give the newest that is not.");
    }
    let command = Cli::job("job start", &key);
    match job.detail.groups.iter().any(|group| group.scaling.is_some()) {
        true => command.unlike(START_READS_SOURCE),
        false => command,
    }
}

/// Any one of `capabilities`, in the job's namespace.
pub fn need(job: Signal<FullJob>, capabilities: &'static [&'static str]) -> Signal<Need> {
    Need::Namespace(job.read_untracked().namespace.clone(), capabilities).into()
}

pub fn need_to_edit(job: Signal<FullJob>) -> Need {
    Need::edit(&job.read_untracked().namespace)
}

pub fn command(job: Signal<FullJob>, command: &'static str) -> Cli {
    Cli::job(command, &job.read_untracked().job_key())
}

pub fn subject(job: Signal<FullJob>) -> Subject {
    Subject::Job(job.read_untracked().job_key())
}

/// An operation on `job` as it is on the screen now.
pub fn on<D: Into<Done>>(
    job: Signal<FullJob>,
    verb: (&'static str, &'static str),
    target: String,
    work: impl AsyncFn(&Api, &Seen) -> Result<D, Failure> + Send + Sync + 'static,
) -> Operation {
    on_seen(Seen::new(&job.read_untracked()), verb, target, work)
}

/// The same, as it was earlier.
pub fn on_seen<D: Into<Done>>(
    seen: Seen,
    verb: (&'static str, &'static str),
    target: String,
    work: impl AsyncFn(&Api, &Seen) -> Result<D, Failure> + Send + Sync + 'static,
) -> Operation {
    Operation::new(Subject::Job(seen.key.clone()), verb, target, async move |api| work(api, &seen).await)
}
