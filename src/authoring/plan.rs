//! What a plan says.

use std::sync::Arc;

use leptos::html::Div;
use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::authoring::{KeptCount, Plan, Preempted};
use outrider_core::nomad::{AllocationKey, JobKey};
use outrider_core::sync::Rows;
use outrider_core::urls::{JobTab, Route};

use crate::operations::{OperationButton, Operations, Subject};
use crate::ui::{Cell, Column, Facts, Notice, Section, Table, Tone, changes, placement_failures, units};

#[component]
pub fn PlanView(
    plan: Arc<Plan>,
    run: Callback<(Arc<Plan>,)>,
    use_written_counts: Callback<()>,
    was_overtaken: bool,
) -> impl IntoView {
    let top = NodeRef::<Div>::new();
    Effect::new(move || top.get().iter().for_each(|top| top.scroll_into_view()));
    let size = plan.diff().size();
    let job = plan.key.in_words();
    let headline = match (plan.is_new(), plan.starts(), plan.changes()) {
        (true, ..) => format!("Creates {job}"),
        (_, false, 0) => format!("Changes nothing in {job}"),
        (_, true, 0) => format!("Starts {job}, and changes nothing in it"),
        (_, false, _) => format!("Changes {job}, which exists"),
        (_, true, _) => format!("Changes {job}, and starts it"),
    };
    let overtaken = was_overtaken.then(|| {
        view! {
            <Notice tone=Tone::Warning title="Somebody else changed the job after your plan, so it was not run">
                <p>"This is a new plan, against the job as it is now. Running it replaces their change."</p>
            </Notice>
        }
    });
    let effect = |(group, words): (_, String)| {
        view! {
            <li>
                <b>{group}</b>
                ": "
                {if words.is_empty() { "no allocations".into() } else { words }}
            </li>
        }
    };
    let kept = |KeptCount { group, written, now, kept }: &KeptCount| {
        let words = match now == kept {
            true => format!("“{group}” keeps the count of {kept} that it has now, since you left its count alone."),
            false => format!("“{group}” goes from {now} to {kept}, the nearest count that its scaling block allows."),
        };
        view! { <li class="muted">{format!("{words} The text says {written}.")}</li> }
    };
    let effects = plan.effects().into_iter().map(effect).collect_view();
    let kept = plan.kept_counts.iter().map(kept).collect_view();
    let warnings = Some(plan.warnings().to_owned()).filter(|words| !words.is_empty());
    let warnings = warnings.map(|words| {
        view! {
            <Notice tone=Tone::Warning title="Nomad warns">
                <p class="words">{words}</p>
            </Notice>
        }
    });
    let failures = placement_failures(plan.failures().clone());
    let diff = changes(plan.diff());
    let launch = Cell::time(plan.next_launch());
    let subject = Subject::Job(plan.key.clone());
    // A new job's diff is all of its fields, so it begins closed.
    let is_new = plan.is_new();
    let preempted = preemptions(&plan);
    let keeps_none = plan.kept_counts.is_empty();
    let needs = Need::register(&plan.key.namespace);
    view! {
        <div node_ref=top />
        <Section title="Plan">
            {overtaken} <div class="card flush">
                <header>
                    <strong>{headline}</strong>
                    <span class="end">
                        <OperationButton
                            label="Run"
                            class="primary"
                            subject
                            needs
                            press=move |_: Operations| run.run((plan.clone(),))
                        />
                    </span>
                </header>
                <ul class="effects">{effects}{kept}</ul>
                <div class="actions" hidden=keeps_none>
                    <button on:click=move |_| use_written_counts.run(())>"Use the text's counts"</button>
                </div>
                <Facts facts=vec![("First launch", launch)] />
            </div> {failures} {warnings} {preempted} <details class="card flush" open=!is_new hidden=size == 0>
                <summary>
                    <strong>"Diff"</strong>
                    <span class="end muted">{units::count(size, "change")}</span>
                </summary>
                <div class="diff">{diff}</div>
            </details>
        </Section>
    }
}

fn preemptions(plan: &Plan) -> Option<AnyView> {
    let rows = Some(Rows::from(plan.preempted())).filter(|rows| !rows.is_empty())?;
    let region = plan.key.region.clone();
    let also = plan.key.region.clone();
    let allocation =
        move |it: &Preempted| Route::Allocation(AllocationKey { region: region.clone(), id: it.id.clone() });
    let job =
        move |it: &Preempted| JobKey { region: also.clone(), namespace: it.namespace.clone(), id: it.job_id.clone() };
    let columns = vec![
        Column::new("ID", move |it: &Preempted| Cell::id_link(allocation(it), &it.id)).width(92),
        Column::new("Job", move |it: &Preempted| Cell::link(Route::Job(job(it), JobTab::Overview), &it.job_id)),
        Column::new("Namespace", |it: &Preempted| Cell::text(&it.namespace)),
        Column::new("Group", |it: &Preempted| Cell::text(&it.task_group)).secondary(),
    ];
    let title = format!("{} would be preempted to make room", units::count(rows.len(), "allocation"));
    let view = view! {
        <Notice tone=Tone::Warning title />
        <Table label="Preempted allocations" rows=Signal::stored(rows) key=|it| it.id.clone() columns />
    };
    Some(view.into_any())
}
