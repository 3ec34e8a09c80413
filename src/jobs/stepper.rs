//! Scales a group.

use std::convert::Infallible;
use std::time::Duration;

use icondata_lu::{LuMinus, LuPlus};
use leptos::prelude::*;
use outrider_core::acl::capabilities;
use outrider_core::cli::Cli;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{JobStatus, JobType};
use outrider_core::operations::consequence;
use outrider_core::operations::job::{self, Seen};
use outrider_core::text::Text;
use tasks::{Task, policy};

use super::controls::{need, on_seen};
use crate::live::watch;
use crate::operations::{Operation, Operations, Question, lack};
use crate::reactive::memo;
use crate::ui::Icon;

/// Presses this close together become one request. They can't be sent one by one: the first starts a deployment, and
/// Nomad refuses to scale during that.
const BETWEEN_PRESSES: Duration = Duration::from_millis(700);
/// Nomad's own limit on a job's allocations, unless a server raises it.
const HIGHEST_COUNT: u32 = 50_000;

#[component]
pub fn Stepper(job: Signal<FullJob>, group: Text) -> impl IntoView {
    let operations = Operations::get();
    let group = StoredValue::new(group);
    let deployments = watch(api::job_deployments(&job.get_untracked().job_key()));
    let count = memo(move |_| job.read().detail.group(&group.get_value()).map_or(0, |group| group.count));
    let range = memo(move |_| {
        let limit = |limit: i64| u32::try_from(limit).unwrap_or(0);
        let scaling = job.read().detail.group(&group.get_value()).and_then(|group| group.scaling.clone());
        scaling.map_or((0, HIGHEST_COUNT), |scaling| (limit(scaling.min), limit(scaling.max)))
    });
    let lack = lack(need(job, capabilities::SCALE));
    let is_batch = move |job: &FullJob| job.kind == JobType::Batch;
    let has_finished = move |job: &FullJob| is_batch(job) && job.status == JobStatus::Dead && job.detail.count() > 0;
    let lock = memo(move |_| match deployments.get().unwrap_or_default().iter().any(|it| it.is_active()) {
        _ if lack.read().is_some() => lack.get(),
        _ if job.read().stop => Some("The job is stopped.".into()),
        _ if job.with(has_finished) => Some(job::FINISHED.into()),
        is_deploying => is_deploying.then(|| "Nomad can't scale a job during a deployment.".into()),
    });

    // What the presses add up to, until the job has that count or the request has failed.
    let wanted = RwSignal::new(None::<u32>);
    let shown = memo(move |_| wanted.get().unwrap_or_else(|| count.get()));
    // Only this and a change of the count replace what is typed.
    let taken_back = Trigger::new();
    let problem = RwSignal::new(None);
    let send = Task::new(policy::restartable(), move |operation: Operation| async move {
        operations.run_after(BETWEEN_PRESSES, operation).await;
        Ok::<_, Infallible>(())
    });
    // Whether the last press has had its answer.
    let is_settled = RwSignal::new(true);
    Effect::watch(
        move || count.get(),
        move |_, _, _| {
            if is_settled.get_untracked() {
                wanted.set(None)
            }
        },
        false,
    );

    let choose = move |to: Option<u32>| {
        let (least, most) = range.get_untracked();
        let Some(to) = to.filter(|to| (least..=most).contains(to)) else {
            return problem.set(Some(format!("The count must be a whole number from {least} to {most}.")));
        };
        problem.set(None);
        let seen = Seen::new(&job.read_untracked());
        let group = group.get_value();
        let target = format!("the group “{group}” of {} to {to}", seen.key.in_words());
        let command = Cli::job("job scale", &seen.key).on(&group).on(&to.to_string());
        let operation =
            on_seen(seen, ("scale", "Scaled"), target, async move |api, seen| job::scale(api, seen, &group, to).await);
        if job.with_untracked(|job| is_batch(job) && job.detail.count() > 0) {
            // What was typed gives way to the job's count.
            wanted.set(None);
            taken_back.notify();
            return operations.ask(Question::confirm(operation.like(command), consequence::OF_SCALING_A_BATCH));
        }
        wanted.set(Some(to));
        is_settled.set(false);
        let settle = move |outcome: &Result<_, _>| {
            if wanted.try_get_untracked() == Some(Some(to)) {
                is_settled.set(true);
                // Otherwise the watch has yet to bring the new count.
                if outcome.is_err() || count.get_untracked() == to {
                    wanted.set(None);
                }
            }
        };
        // Leaving the page doesn't take a press back.
        send.perform(operation.then(settle)).detach();
    };
    let is_locked = move || lock.read().is_some();
    view! {
        <div class="toolbar">
            "Scale to" <div class="stepper" role="group" aria-label="Scale">
                <button
                    aria-label="Decrease the count"
                    disabled={move || is_locked() || shown.get() <= range.get().0}
                    on:click=move |_| choose(shown.get().checked_sub(1))
                >
                    <Icon icon=LuMinus />
                </button>
                <input
                    aria-label="Count"
                    inputmode="numeric"
                    disabled=is_locked
                    prop:value=move || {
                        taken_back.track();
                        shown.get().to_string()
                    }
                    on:change=move |event| choose(event_target_value(&event).trim().parse().ok())
                />
                <button
                    aria-label="Increase the count"
                    disabled={move || is_locked() || shown.get() >= range.get().1}
                    on:click=move |_| choose(shown.get().checked_add(1))
                >
                    <Icon icon=LuPlus />
                </button>
            </div> <span class="muted">{move || lock.get().or(wanted.get().map(|_| "Scaling…".into()))}</span>
            <span class="trouble" role="alert">
                {problem}
            </span>
        </div>
    }
}
