//! The form that dispatches a parameterized job.

use leptos::prelude::*;
use outrider_core::acl::{Needs, capabilities};
use outrider_core::nomad::api::FullJob;
use outrider_core::nomad::{Map, Parameters};
use outrider_core::operations::job::{self, Dispatch};
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};
use web_sys::SubmitEvent;

use super::controls::{need, on, subject};
use crate::operations::{Done, Operations, needs};
use crate::router::Router;
use crate::ui::{Empty, switch};
use crate::unsaved::resumable;

#[component]
pub fn DispatchPage(job: Signal<FullJob>) -> impl IntoView {
    resumable("dispatch", move |typed: Option<Dispatch>, kept| {
        // It is out here so that what was typed outlasts a change to the job's parameters.
        let typed = RwSignal::new(typed.unwrap_or_default());
        let needs = Needs::job(&job.read_untracked().namespace);
        kept.keep(move || {
            let typed = typed.get();
            let is_empty = typed.payload.is_empty() && typed.meta.values().all(|value| value.is_empty());
            (!is_empty).then(|| (typed, [needs.clone()]))
        });
        let form = move |parameters| match parameters {
            Some(parameters) => view! { <Form job parameters typed /> }.into_any(),
            None => view! { <Empty title="Only a parameterized job can be dispatched" /> }.into_any(),
        };
        switch(move || job.read().detail.parameters.clone().filter(|_| job.read().parameterized), form).into_any()
    })
}

#[component]
fn Form(job: Signal<FullJob>, parameters: Parameters, typed: RwSignal<Dispatch>) -> impl IntoView {
    let operations = Operations::get();
    let router = Router::get();
    let problem = RwSignal::new(None);
    let field = move |key: &Text, is_required: bool| {
        let name = key.clone();
        let key = StoredValue::new(key.clone());
        let default = job.read_untracked().detail.meta.get(&name).cloned().filter(|_| !is_required);
        let note = move |event| _ = typed.write().meta.insert(key.get_value(), event_target_value(&event).into());
        let value = typed.read_untracked().meta.get(&name).cloned().unwrap_or_default();
        view! {
            <label class="labelled">
                <span>{name}<span class="muted">{(!is_required).then_some(" (optional)")}</span></span>
                <input
                    aria-required=is_required.to_string()
                    placeholder=default
                    value=value
                    autocomplete="off"
                    on:input=note
                />
            </label>
        }
    };
    let keys = parameters
        .meta_required
        .iter()
        .map(|key| (key, true))
        .chain(parameters.meta_optional.iter().map(|key| (key, false)));
    let fields = keys.map(|(key, is_required)| field(key, is_required)).collect_view();
    let takes_payload = &*parameters.payload != "forbidden";
    let needs_payload = &*parameters.payload == "required";

    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let Dispatch { meta, payload, .. } = typed.get_untracked();
        let is_taken =
            |(key, _): &(Text, Text)| parameters.meta_required.contains(key) || parameters.meta_optional.contains(key);
        let with = Dispatch {
            meta: meta.into_iter().filter(is_taken).collect::<Map<_>>(),
            payload: if takes_payload { payload } else { String::new() },
            nonce: format!("outrider-{}-{}", js_sys::Date::now(), js_sys::Math::random()),
        };
        problem.set(with.problem(&parameters));
        if problem.read_untracked().is_some() {
            return;
        }
        let target = job.read_untracked().job_key().in_words();
        let operation = on(job, ("dispatch", "Dispatched"), target, async move |api, seen| {
            let child = job::dispatch(api, seen, &with).await?;
            Ok(Done { page: Some(Route::Job(child, JobTab::Overview)), ..Done::default() })
        });
        operations.run(operation.then(move |outcome| {
            if let (Ok(Done { page: Some(page), .. }), false) = (outcome, problem.is_disposed()) {
                router.go(&page.href());
            }
        }));
    };
    view! {
        <h2 class="subtitle">"Dispatch"</h2>
        <form class="card narrow" on:submit=submit>
            {fields}
            <label class="labelled" hidden=!takes_payload>
                <span>"Payload"<span class="muted">{(!needs_payload).then_some(" (optional)")}</span></span>
                <textarea
                    rows="6"
                    spellcheck="false"
                    prop:value=typed.get_untracked().payload
                    on:input=move |event| typed.write().payload = event_target_value(&event)
                />
            </label>
            <p class="trouble" role="alert">
                {problem}
            </p>
            <div class="actions">
                <button
                    class="primary"
                    aria-busy=move || operations.is_busy(&subject(job)).to_string()
                    use:needs=need(job, capabilities::DISPATCH)
                >
                    "Dispatch"
                </button>
            </div>
        </form>
    }
}
