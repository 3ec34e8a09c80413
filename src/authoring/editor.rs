//! The job editor: write, plan, run.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::authoring::{Mark, Place, Plan, Source, marks};
use outrider_core::requests::Failure;
use outrider_core::urls::{JobTab, Route};
use tasks::{Task, policy};
use web_sys::MouseEvent;

use super::draft_state::DraftState;
use super::files::{Opener, download};
use super::plan::PlanView;
use super::templates::ask_to_save;
use crate::live::Session;
use crate::operations::{Done, FailureWords, Operation, Operations, Subject, needs};
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{CodeEditor, Notice, Section, Tone, WrapButton, switch};

/// The pause in typing after which the text is checked.
const CHECK_AFTER: Duration = Duration::from_millis(600);

/// `children` stand first in the toolbar.
#[component]
pub fn JobEditor(draft_state: DraftState, place: Signal<Place>, children: Children) -> impl IntoView {
    let operations = Operations::get();
    let opener = Opener::new(draft_state);
    let source = memo(move |_| draft_state.source());
    let marks = checked(source, place);
    let marks_in = move |variables: bool| {
        Signal::derive(move || {
            marks.get().into_iter().filter(|mark| mark.in_variables == variables).collect::<Vec<_>>()
        })
    };
    // Once it is known, the text is not parsed again at every key.
    let has_variables = memo(move |had: Option<&bool>| {
        let source = source.read();
        !source.variables.is_empty()
            || if had == Some(&true) {
                source.text.contains("variable") && !source.is_json()
            } else {
                source.has_variables()
            }
    });
    let has_crlf = move || source.with(|it| !it.is_json() && (it.text_has_crlf || it.variables_have_crlf));
    let save = move |_| download(&source.read_untracked());
    view! {
        <div class="toolbar">
            {children()} {opener.button()} <button on:click=save>"Download"</button>
            <button
                on:click=move |_| ask_to_save(operations, place.get_untracked(), source.get_untracked().text)
                use:needs=Need::SomeVariable("write")
            >
                "Save as a template"
            </button> <WrapButton />
        </div>
        {draft_state.notice()}
        {opener.notice()}
        <Show when=has_crlf>
            <p class="muted">
                "Lines are sent with CRLF, as they were submitted, since the job has that in a heredoc."
            </p>
        </Show>
        <CodeEditor
            label="Job definition"
            text=move || source.read().text.clone()
            is_json=memo(move |_| source.read().is_json())
            marks=marks_in(false)
            on_edit=move |text| draft_state.edit(|source| source.text = text)
        />
        <Show when=move || has_variables.get()>
            <Section
                title="Variable values"
                aside=|| view! { <span class="muted">"One "<code>"name = \"value\""</code>" on each line"</span> }
            >
                <CodeEditor
                    label="Variable values"
                    text=move || source.read().variables.clone()
                    marks=marks_in(true)
                    on_edit=move |text| draft_state.edit(|source| source.variables = text)
                />
            </Section>
        </Show>
        <Planner draft_state source place />
    }
}

/// The errors in the text, found whenever typing pauses.
fn checked(source: Memo<Source>, place: Signal<Place>) -> ReadSignal<Vec<Mark>> {
    let session = Session::get();
    let (found, set_found) = signal(Vec::new());
    let check = Task::new(policy::restartable(), move |(source, place): (Source, Place)| async move {
        tasks::timeout(CHECK_AFTER).await;
        // An error with no place, such as a refused token, is left for the plan to report.
        let failure = source.parse(&session.api(), &place.region).await.err();
        set_found.set(failure.map(|failure| marks(failure.message())).unwrap_or_default());
        Ok::<_, ()>(())
    });
    Effect::new(move || _ = check.perform((source.get(), place.get())));
    found
}

/// The Plan button and its outcome. A plan is shown, and can be run, only while the text is what was planned.
#[component]
fn Planner(draft_state: DraftState, source: Memo<Source>, place: Signal<Place>) -> impl IntoView {
    let session = Session::get();
    let operations = Operations::get();
    let router = Router::get();
    let outcome = RwSignal::new(None::<Result<Arc<Plan>, Failure>>);
    let was_overtaken = RwSignal::new(false);
    let keeps_counts = RwSignal::new(true);
    let planning = Task::new(policy::restartable(), move |after_conflict: bool| async move {
        outcome.set(None);
        was_overtaken.set(after_conflict);
        let base = untrack(|| draft_state.base().filter(|_| keeps_counts.get())).map(|base| base.source);
        let plan = Plan::make(&session.api(), &place.get_untracked(), &source.get_untracked(), base.as_ref()).await;
        outcome.set(Some(plan.map(Arc::new)));
        Ok::<_, ()>(())
    });
    let withdraw = move || {
        planning.cancel_all();
        // An error stays, to be read while it is fixed.
        outcome.update(|outcome| drop(outcome.take_if(|outcome| outcome.is_ok())));
        was_overtaken.set(false);
    };
    Effect::watch(move || (source.get(), place.get()), move |_, _, _| withdraw(), false);

    let run = Callback::new(move |(plan,): (Arc<Plan>,)| {
        let key = plan.key.clone();
        let forget = draft_state.forgetter();
        let here = router.here();
        let operation =
            Operation::new(Subject::Job(key.clone()), ("run", "Submitted"), key.in_words(), async move |api| {
                Ok(Done {
                    warnings: plan.run(api).await?,
                    page: Some(Route::Job(plan.key.clone(), JobTab::Overview)),
                    ..Done::default()
                })
            });
        operations.run(operation.then(move |ended| match (ended, outcome.is_disposed()) {
            (Ok(Done { page, .. }), _) => {
                forget();
                // By the address, since the editor of a job that had gone ends as soon as the job is back.
                page.iter().filter(|_| router.here() == here).for_each(|page| router.go(&page.href()));
            }
            (Err(Failure::Conflict(_)), false) => drop(planning.perform(true)),
            (Err(_), _) => {}
        }));
    });
    let plan = move |click: MouseEvent| {
        if click.detail() < 2 {
            keeps_counts.set(true);
            planning.perform(false);
        }
    };
    let use_written_counts = Callback::new(move |()| {
        keeps_counts.set(false);
        planning.perform(false);
    });
    let result = switch(
        move || outcome.get(),
        move |outcome| match outcome {
            None => ().into_any(),
            Some(Ok(plan)) => {
                view! { <PlanView plan run use_written_counts was_overtaken=was_overtaken.get() /> }.into_any()
            }
            Some(Err(failure)) => view! {
                <Notice tone=Tone::Bad title="Could not plan the job">
                    <FailureWords failure />
                </Notice>
            }
            .into_any(),
        },
    );
    let has_plan = move || matches!(*outcome.read(), Some(Ok(_)));
    view! {
        <div class="toolbar">
            <button class:primary=move || !has_plan() aria-busy=move || planning.is_running().to_string() on:click=plan>
                "Plan"
            </button>
            <span class="muted">"Shows what would change. Nothing does until you run the plan."</span>
        </div>
        {result}
    }
}
