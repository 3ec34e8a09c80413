//! A job's deployments.

use std::cmp::Reverse;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::{Need, capabilities};
use outrider_core::cli::Cli;
use outrider_core::nomad::{Deployment, DeploymentState, JobKey, api};
use outrider_core::operations::consequence;
use outrider_core::operations::job::{fail_deployment, promote};
use outrider_core::params::Params;
use outrider_core::sync::Rows;
use outrider_core::text::{Text, short_id};
use outrider_core::urls::{JobTab, Route};

use crate::live::watch;
use crate::operations::{Operation, OperationButton, Operations, Question, Subject};
use crate::reactive::{Show, memo};
use crate::ui::{Cell, CellView, Column, Empty, Live, Section, Table, Tone, keyed};

/// All of them, newest first.
#[component]
pub fn Deployments(job: JobKey) -> impl IntoView {
    let deployments = watch(api::job_deployments(&job));
    let job = StoredValue::new(job);
    view! {
        <Live of=deployments what="this job's deployments" needs="read-job" let:deployments>
            <Show when=move || deployments.read().is_empty()>
                <Empty title="No deployments">
                    "A job gets one for each version if it has an "<code>"update"</code>
                    " block. Those that ended are garbage-collected."
                </Empty>
            </Show>
            {cards(job.get_value(), deployments, usize::MAX)}
        </Live>
    }
}

/// A section with the newest one. It is left out if there is none.
#[component]
pub fn LatestDeployment(job: JobKey) -> impl IntoView {
    let deployments = watch(api::job_deployments(&job));
    let job = StoredValue::new(job);
    view! {
        <Live of=deployments what="this job's deployments" needs="read-job" is_aside=true let:deployments>
            <Show when=move || !deployments.read().is_empty()>
                <Section title="Latest deployment">{cards(job.get_value(), deployments, 1)}</Section>
            </Show>
        </Live>
    }
}

fn cards(job: JobKey, deployments: Signal<Rows<Arc<Deployment>>>, most: usize) -> impl IntoView {
    let newest = move || {
        let mut all = deployments.get().to_vec();
        all.sort_by_key(|deployment| Reverse(deployment.create_index));
        all.truncate(most);
        all
    };
    keyed(
        newest,
        |deployment| deployment.id.clone(),
        move |deployment| view! { <Card job=job.clone() deployment /> }.into_any(),
    )
}

#[component]
fn Card(job: JobKey, deployment: Signal<Arc<Deployment>>) -> impl IntoView {
    let (id, version) = deployment.with_untracked(|it| (short_id(&it.id).to_owned(), it.job_version));
    let mut of_version = Params::default();
    of_version.set_list("version", &[version.to_string()]);
    let allocations = Route::Job(job.clone(), JobTab::Allocations).href_with(of_version);
    let state = move || {
        let deployment = deployment.get();
        Cell::badge(&deployment.status)
            + Cell::tag(Tone::Warning, "requires promotion").when(deployment.awaits_promotion())
            + Cell::muted(&deployment.description)
    };
    let rows = memo(move |_| deployment.read().groups.clone().into_iter().collect::<Rows<_>>());
    let is_active = memo(move |_| deployment.read().is_active());
    view! {
        <article class="card flush" aria-label=format!("Deployment {id}")>
            <header>
                <strong>"Version "{version}</strong>
                <CellView cell=state />
                <span class="end">
                    <span class="code muted">{id.clone()}</span>
                    <CellView cell=move || Cell::time(deployment.read().create_time) />
                    <a href=allocations>"Allocations"</a>
                    <Controls job=job.clone() deployment />
                </span>
            </header>
            <Table label="Groups in the deployment" rows key=|(name, _)| name.clone() columns=columns(job, is_active) />
        </article>
    }
}

#[component]
fn Controls(job: JobKey, deployment: Signal<Arc<Deployment>>) -> impl IntoView {
    let subject = Subject::Job(job.clone());
    let job = StoredValue::new(job);
    let need = move |any| Need::Namespace(job.get_value().namespace, any);
    let seen = move || {
        let job = job.get_value();
        let deployment = deployment.get_untracked();
        let target = format!("the deployment of version {} of {}", deployment.job_version, job.in_words());
        (Subject::Job(job.clone()), target, job, deployment.id.clone())
    };
    let promote = move |operations: Operations| {
        let (subject, target, job, id) = seen();
        operations.run(Operation::new(subject, ("promote", "Promoted"), target, async move |api| {
            promote(api, &job, &id).await
        }));
    };
    let fail = move |operations: Operations| {
        let (subject, target, job, id) = seen();
        let command = Cli::new("deployment fail", &job.region).with("namespace", &job.namespace).on(&id);
        let operation =
            Operation::new(subject, ("fail", "Ended"), target, async move |api| fail_deployment(api, &job, &id).await)
                .like(command);
        let auto_reverts = deployment.read_untracked().groups.values().any(|group| group.auto_revert);
        operations.ask(Question::confirm(operation, consequence::of_failing_a_deployment(auto_reverts)));
    };
    view! {
        <OperationButton
            label="Promote"
            class="primary"
            keys="p r o m o t e"
            subject=subject.clone()
            needs=need(capabilities::PROMOTE)
            when=move || deployment.read().awaits_promotion()
            press=promote
        />
        <OperationButton
            label="Fail"
            class="danger"
            keys="f a i l"
            subject
            needs=need(capabilities::FAIL)
            when=move || deployment.read().is_active()
            press=fail
        />
    }
}

fn columns(job: JobKey, is_active: Memo<bool>) -> Vec<Column<(Text, DeploymentState)>> {
    type Row = (Text, DeploymentState);
    let canaries = |(_, group): &Row| {
        let count = Cell::text(format!("{}/{}", group.placed_canaries.len(), group.desired_canaries));
        (count + Cell::tag(Tone::Quiet, "promoted").when(group.promoted)).when(group.desired_canaries > 0)
    };
    let deadline = move |(_, group): &Row| {
        Cell::time(group.require_progress_by).when(is_active.get() && group.healthy_allocs < group.desired_total)
    };
    vec![
        Column::new("Group", move |(name, _): &Row| {
            Cell::link(Route::Job(job.clone(), JobTab::Group(name.clone())), name)
        }),
        Column::new("Canaries", canaries).width(140).secondary(),
        Column::new("Placed", |(_, group): &Row| {
            Cell::text(format!("{}/{}", group.placed_allocs, group.desired_total))
        })
        .number(84),
        Column::new("Healthy", |(_, group): &Row| {
            Cell::text(format!("{}/{}", group.healthy_allocs, group.desired_total))
        })
        .number(84),
        Column::new("Unhealthy", |(_, group): &Row| {
            Cell::trouble(group.unhealthy_allocs).when(group.unhealthy_allocs > 0)
        })
        .number(96),
        Column::new("Progress deadline", deadline).number(150).secondary(),
    ]
}
