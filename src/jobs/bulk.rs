//! What can be done with the jobs that are selected.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Need, Needs, capabilities};
use outrider_core::cli::Cli;
use outrider_core::nomad::Job;
use outrider_core::operations::consequence;
use outrider_core::operations::job::{self, Seen};
use outrider_core::operations::rolling;
use outrider_core::say;
use outrider_core::sentence::job_link;
use outrider_core::sync::Rows;
use outrider_core::text::natural_order;

use super::controls::START_READS_SOURCE;
use super::row::JobRow;
use super::{restart, stopping};
use crate::operations::{Batch, Done, Item, Operation, Operations, Question, Subject, needs};
use crate::ui::Selection;
use crate::ui::units::count;

#[component]
pub fn JobActions(selection: Selection<JobRow>) -> impl IntoView {
    let operations = Operations::get();
    let ask = move |question: Question| operations.ask(question.when_agreed(selection.clearing()));
    let start = move |_| {
        let (title, jobs, items) = chosen(selection, "Start");
        let consequence = consequence::of_starting_many(&jobs.iter().map(|it| &**it).collect::<Vec<_>>());
        ask(Question::confirm_batch(
            Batch::of_each(title, items, jobs.iter().map(start).collect()),
            &consequence,
            "Start",
        ));
    };
    let stop = move |_| {
        let (title, jobs, items) = chosen(selection, "Stop");
        let consequence = consequence::of_stopping_many(&jobs.iter().map(|it| &**it).collect::<Vec<_>>());
        let asked = format!("{title}?");
        let listed = items.clone();
        let has_parents = jobs.iter().any(|it| it.launches());
        let batch = move |with_runs| {
            Batch::of_each(title.clone(), items.clone(), jobs.iter().map(|job| stop(job, with_runs)).collect())
        };
        if !has_parents {
            return ask(Question::confirm_batch(batch(false), &consequence, "Stop"));
        }
        let make = move |[runs]: &[String; 1]| Ok(batch(stopping::stops_runs(runs)));
        ask(Question::form(asked, &consequence, "Stop", [stopping::runs_field()], make).destructive().listing(listed));
    };
    let restart = move |_| {
        let (title, jobs, items) = chosen(selection, "Restart");
        let asked = format!("{title}?");
        let listed = items.clone();
        let make = move |answers: &_| {
            let terms = restart::terms(answers)?;
            let jobs = jobs.clone();
            let commands = jobs.iter().map(|job| terms.command(&job.job_key(), None)).collect();
            Ok(Batch::new(title.clone(), items.clone(), commands, async move |api, observer| {
                rolling::restart_jobs(api, &jobs, terms, &**observer).await;
            }))
        };
        let fields = restart::fields(restart::USUAL_STEADY, None);
        ask(Question::form(asked, restart::CONSEQUENCE, "Restart", fields, make).destructive().listing(listed));
    };
    let need = |any| Need::Namespace("*".into(), any);
    view! {
        <button on:click=start use:needs=need(capabilities::REGISTER)>
            "Start"
        </button>
        <button on:click=restart use:needs=need(capabilities::LIFECYCLE)>
            "Restart"
        </button>
        <button class="danger" on:click=stop use:needs=need(capabilities::STOP)>
            "Stop"
        </button>
    }
}

/// A batch's title, its jobs and its items.
fn chosen(selection: Selection<JobRow>, verb: &str) -> (String, Rows<Arc<Job>>, Arc<[Item]>) {
    let mut jobs: Vec<_> = selection.rows().into_iter().map(|row| row.job).collect();
    jobs.sort_by(|a, b| natural_order(&a.id, &b.id));
    let item = |job: &Arc<Job>| Item {
        subject: Subject::Job(job.job_key()),
        name: say![job_link(&job.job_key()), " in ", &*job.namespace],
        needs: Needs::job(&job.namespace),
    };
    let items = jobs.iter().map(item).collect();
    (format!("{verb} {}", count(jobs.len(), "job")), jobs.into(), items)
}

/// Starts a job as the list shows it.
fn start(listed: &Arc<Job>) -> Result<Operation, &'static str> {
    let key = listed.job_key();
    let listed = listed.clone();
    if !listed.stop {
        return Err("It is not stopped.");
    }
    let operation = Operation::new(Subject::Job(key.clone()), ("start", "Started"), key.in_words(), async move |api| {
        job::start(api, &Seen::new(&job::as_listed(api, &listed).await?)).await
    });
    Ok(operation.like(Cli::job("job start", &key).switch("detach", true).unlike(START_READS_SOURCE)))
}

/// Stops a job as the list shows it. One that is stopped already may still have runs.
fn stop(listed: &Arc<Job>, with_runs: bool) -> Result<Operation, &'static str> {
    let key = listed.job_key();
    let with_runs = with_runs && listed.launches();
    let listed = listed.clone();
    if listed.stop && !with_runs {
        return Err("It is stopped already.");
    }
    let operation = Operation::new(Subject::Job(key.clone()), ("stop", "Stopped"), key.in_words(), async move |api| {
        let seen = Seen::new(&job::as_listed(api, &listed).await?);
        if !listed.stop {
            job::stop(api, &seen).await?;
        }
        Ok(if with_runs { stopping::stop_runs(api, &seen.key).await } else { Done::default() })
    });
    let command = Cli::job("job stop", &key).switch("detach", true);
    Ok(operation.like(if with_runs { command.unlike(stopping::LEAVES_RUNS) } else { command }))
}
