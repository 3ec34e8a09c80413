//! The one dialog, which draws the current [`Question`].

use leptos::html::Dialog;
use leptos::prelude::*;
use outrider_core::urls::Route;
use web_sys::SubmitEvent;

use super::{Field, OperationOrBatch, Question};
use crate::operations::Operations;
use crate::operations::commands::Commands;
use crate::router::Router;
use crate::ui::switch;

/// The most characters in a field.
const LONGEST_ANSWER: usize = 1_000;

#[component]
pub fn QuestionDialog() -> impl IntoView {
    let operations = Operations::get();
    let router = Router::get();
    // Back leaves the page that the question was about.
    let left = move |route: &Route| {
        operations
            .question
            .maybe_update(|it| it.take_if(|it| it.page.as_ref().is_some_and(|page| page != route)).is_some())
    };
    Effect::watch(move || router.route(), move |route, _, _| left(route), false);
    switch(
        move || operations.question.read().as_ref().map(|question| question.title.clone()),
        move |_| operations.question.get().map(|question| view! { <QuestionForm question /> }).into_any(),
    )
}

#[component]
fn QuestionForm(question: Question) -> impl IntoView {
    let Question { title, consequence, button, is_destructive, fields, items, make, agreed, .. } = question;
    let operations = Operations::get();
    let dialog = NodeRef::<Dialog>::new();
    let problem = RwSignal::new(None);
    let answers = RwSignal::new(fields.iter().map(|field| field.value.clone()).collect::<Vec<_>>());
    // The question has the answers too, so that it can be asked again under another token.
    let write_back = move |answers: &Vec<String>| {
        let mut question = operations.question.write();
        let fields = question.iter_mut().flat_map(|question| &mut question.fields);
        fields.zip(answers).for_each(|(field, answer)| field.value.clone_from(answer));
    };
    Effect::watch(move || answers.get(), move |answers, _, _| write_back(answers), false);
    Effect::new(move || dialog.get().iter().for_each(|dialog| _ = dialog.show_modal()));
    let close = move || dialog.get_untracked().iter().for_each(|dialog| dialog.close());

    let own = make.clone();
    let commands = move || match own(&answers.read()) {
        Ok(OperationOrBatch::One(operation)) => Ok((operation.command.into_iter().collect(), false)),
        Ok(OperationOrBatch::Many(batch)) => Ok((batch.commands, batch.halts)),
        Err(why) => Err(why),
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        match make(&answers.get_untracked()).and_then(|chosen| operations.start(chosen)) {
            Ok(()) => {
                agreed.iter().for_each(|agreed| agreed());
                close();
            }
            Err(why) => problem.set(Some(why)),
        }
    };
    let list = (!items.is_empty()).then(|| {
        let lines = items.iter().map(|item| view! { <li>{item.name.plain(|_| String::new())}</li> }).collect_view();
        view! {
            <ul class="reached" aria-label="Targets" tabindex="0">
                {lines}
            </ul>
        }
    });
    let field = move |(at, Field { label, choices, value, only_after, .. }): (usize, Field)| {
        let note = move |event| {
            answers.update(|all| all.get_mut(at).map_or((), |it| *it = event_target_value(&event).trim().into()));
        };
        let control = if choices.is_empty() {
            view! { <input maxlength=LONGEST_ANSWER autocomplete="off" value=value on:input=note /> }.into_any()
        } else {
            let option = |it: &&'static str| view! { <option selected=*it == value>{*it}</option> };
            view! { <select on:input=note>{choices.iter().map(option).collect_view()}</select> }.into_any()
        };
        let is_skipped = move || only_after.is_some_and(|answer| answers.read().first().is_none_or(|it| it != answer));
        view! {
            <label class="labelled" hidden=is_skipped>
                <span>{label}</span>
                {control}
            </label>
        }
    };
    // The dialog gives the focus to its first control: the list, a field, or else Cancel.
    view! {
        <dialog node_ref=dialog aria-labelledby="question" on:close=move |_| operations.question.set(None)>
            <form on:submit=submit>
                <h2 id="question">{title}</h2>
                <p class="muted">{consequence}</p>
                {list}
                {fields.into_iter().enumerate().map(field).collect_view()}
                <p class="trouble" role="alert">
                    {problem}
                </p>
                <div class="actions">
                    <button type="button" on:click=move |_| close()>
                        "Cancel"
                    </button>
                    <button class=if is_destructive { "primary danger" } else { "primary" }>{button}</button>
                </div>
                <Commands commands=Signal::derive(commands) />
            </form>
        </dialog>
    }
}
