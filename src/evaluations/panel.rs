//! One evaluation, beside the list that it was chosen from.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Evaluation, EvaluationDetail, Singleton, pretty};
use outrider_core::text::{is_uuid, short_id};

use super::PARAM;
use super::columns::{client, job, link};
use crate::live::watch;
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{
    Cell, CellView, Column, Empty, Facts, Live, Section, SidePanel, Table, Tone, lazy, placement_failures, switch,
};

/// Shows the evaluation that the URL names, if it names one.
#[component]
pub fn EvaluationPanel() -> impl IntoView {
    let named = Router::get().param(PARAM);
    switch(move || named.get(), |id| (!id.is_empty()).then(|| lazy!(evaluations, Panel { id })).into_any())
}

#[component]
fn Panel(id: String) -> impl IntoView {
    if !is_uuid(&id) {
        return view! {
            <SidePanel label="Evaluation" param=PARAM heading=|| view! { <h2>"Evaluation"</h2> }>
                <Empty title="This address has no full ID">
                    "Press / to find an evaluation by the start of its ID."
                </Empty>
            </SidePanel>
        }
        .into_any();
    }
    let watched = watch(EvaluationDetail::query(&Router::get().region(), &id));
    let short = short_id(&id).to_owned();
    let what = format!("the evaluation {short}");
    let heading = move || {
        view! {
            <h2>"Evaluation "{short}</h2>
            <CellView cell=move || watched.get().map(|it| Cell::badge(&it.own.status)).unwrap_or_default() />
        }
    };
    view! {
        <SidePanel label="Evaluation" param=PARAM heading>
            <Live of=watched what needs="read-job" let:detail>
                <Detail detail />
            </Live>
        </SidePanel>
    }
    .into_any()
}

#[component]
fn Detail(detail: Signal<Arc<Singleton<EvaluationDetail>>>) -> impl IntoView {
    type Row = Arc<Evaluation>;
    let router = Router::get();
    let failures = memo(move |_| detail.read().own.failures.clone());
    let name = move |it: &Row| link(router, it) + Cell::tag(Tone::Quiet, "this").when(it.id == detail.read().own.id);
    let columns = vec![
        Column::new("ID", name).width(130),
        Column::new("Status", |it: &Row| Cell::badge(&it.status)).width(110),
        Column::new("Triggered by", |it: &Row| Cell::text(&it.triggered_by)),
        Column::new("Created", |it: &Row| Cell::time(it.create_time)).width(92).roomy(),
    ];
    let json = memo(move |_| pretty(&detail.read().json));
    view! {
        <Facts facts=move || facts(&detail.read().own) />
        {move || placement_failures(failures.get())}
        <Section title="Related evaluations">
            <Table
                label="Related evaluations"
                rows=move || detail.read().chain.clone()
                key=|it| it.id.clone()
                columns
            />
        </Section>
        <details class="card flush">
            <summary>"JSON"</summary>
            <pre class="diff rules">{json}</pre>
        </details>
    }
}

fn facts(evaluation: &Evaluation) -> Vec<(&'static str, Cell)> {
    vec![
        ("Job", job(evaluation)),
        ("Namespace", Cell::text(&evaluation.namespace)),
        ("Client", client(evaluation)),
        ("Triggered by", Cell::text(&evaluation.triggered_by)),
        ("Priority", Cell::text(evaluation.priority)),
        ("Created", Cell::time(evaluation.create_time)),
        ("Waits until", Cell::time(evaluation.wait_until)),
        ("Description", Cell::text(&evaluation.description)),
        ("ID", Cell::code(&evaluation.id)),
    ]
}
