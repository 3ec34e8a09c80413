//! What can be done with the jobs that are selected.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Need, takes};
use outrider_core::nomad::Job;
use outrider_core::operations::Cli;
use outrider_core::operations::job::{self, Seen};
use outrider_core::operations::rolling::{self, Terms};
use outrider_core::say;
use outrider_core::sentence::job_link;
use outrider_core::sync::List;
use outrider_core::text::natural_order;

use super::restart;
use super::row::JobRow;
use crate::operations::{Batch, Item, Operation, Operations, Question, Subject, needs};
use crate::ui::Selection;
use crate::ui::units::count;

#[component]
pub fn JobActions(selection: Selection<JobRow>) -> impl IntoView {
    let operations = Operations::get();
    let ask = move |question: Question| operations.ask(question.when_agreed(selection.clearing()));
    let turn = move |is_on: bool| {
        let (verb, consequence) = match is_on {
            true => ("Start", "Each runs again as it was when it was stopped."),
            false => ("Stop", "All of their allocations stop. They can be started again."),
        };
        move |_| {
            let (title, jobs, items) = chosen(selection, verb);
            let batch = Batch::of_each(title, items, jobs.iter().map(|job| turn(job, is_on)).collect());
            ask(Question::confirm_batch(batch, consequence, verb));
        }
    };
    let restart = move |_| {
        let (title, jobs, items) = chosen(selection, "Restart");
        let (asked, listed) = (format!("{title}?"), items.clone());
        let make = move |[batch, steady]: &[String; 2]| {
            let (terms, jobs) = (Terms::parse(batch, steady)?, jobs.clone());
            let commands = jobs.iter().map(|job| terms.command(&job.job_key(), None)).collect();
            Ok(Batch::new(title.clone(), items.clone(), commands, async move |api, observer| {
                rolling::restart_jobs(api, &jobs, terms, &**observer).await;
            }))
        };
        let fields = restart::fields(restart::USUAL_STEADY);
        ask(Question::form(asked, restart::CONSEQUENCE, "Restart", fields, make).destructive().listing(listed));
    };
    let need = |any| Need::Namespace("*".into(), any);
    view! {
        <button on:click=turn(true) use:needs=need(takes::REGISTER)>"Start"</button>
        <button on:click=restart use:needs=need(takes::LIFECYCLE)>"Restart"</button>
        <button class="danger" on:click=turn(false) use:needs=need(takes::STOP)>"Stop"</button>
    }
}

/// A batch's title, its jobs and its items.
fn chosen(selection: Selection<JobRow>, verb: &str) -> (String, List<Arc<Job>>, Arc<[Item]>) {
    let mut jobs: Vec<_> = selection.rows().into_iter().map(|row| row.job).collect();
    jobs.sort_by(|a, b| natural_order(&a.id, &b.id));
    let item = |job: &Arc<Job>| Item {
        subject: Subject::Job(job.job_key()),
        name: say![job_link(&job.job_key()), " in ", &*job.namespace],
    };
    let items = jobs.iter().map(item).collect();
    (format!("{verb} {}", count(jobs.len(), "job")), jobs.into(), items)
}

/// Starts or stops a job as the list shows it.
fn turn(listed: &Arc<Job>, is_on: bool) -> Result<Operation, &'static str> {
    let (key, listed) = (listed.job_key(), listed.clone());
    if listed.stop != is_on {
        return Err(if is_on { "It is not stopped." } else { "It is stopped already." });
    }
    let (verb, command) = if is_on { (("start", "Started"), "job start") } else { (("stop", "Stopped"), "job stop") };
    let operation = Operation::new(Subject::Job(key.clone()), verb, key.in_words(), async move |api| {
        let seen = Seen::new(&job::as_listed(api, &listed).await?);
        if is_on { job::start(api, &seen).await } else { job::stop(api, &seen).await }
    });
    Ok(operation.like(Cli::job(command, &key).switch("detach", true)))
}
