//! The one dialog. It names what an operation will reach, and asks for what that still needs.

use std::sync::Arc;

use leptos::html::Dialog;
use leptos::prelude::*;
use web_sys::SubmitEvent;

use super::{Operation, Operations};
use crate::router::Router;
use crate::ui::switch;
use crate::ui::units::capitalized;

/// The most characters in a field.
const LONGEST_ANSWER: usize = 1_000;

type Make = dyn Fn(&[String]) -> Result<Operation, String> + Send + Sync;

#[derive(Clone)]
pub struct Question {
    title: String,
    consequence: &'static str,
    button: String,
    is_destructive: bool,
    fields: Vec<Field>,
    make: Arc<Make>,
}

/// Something to fill in: a line of text, or one of `choices` if there are any.
#[derive(Clone)]
pub struct Field {
    label: &'static str,
    choices: &'static [&'static str],
    value: String,
    /// It is asked for only while the first field has this answer.
    only_after: Option<&'static str>,
}

impl Field {
    pub fn text(label: &'static str) -> Self {
        Self::choice(label, &[])
    }

    pub fn choice(label: &'static str, choices: &'static [&'static str]) -> Self {
        Self { label, choices, value: choices.first().copied().unwrap_or_default().into(), only_after: None }
    }

    #[must_use]
    pub fn starting_as(self, value: &str) -> Self {
        Self { value: value.into(), ..self }
    }

    #[must_use]
    pub fn only_after(self, answer: &'static str) -> Self {
        Self { only_after: Some(answer), ..self }
    }
}

impl Question {
    /// Whether to go ahead with a destructive operation.
    pub fn confirm(operation: Operation, consequence: &'static str) -> Self {
        Self {
            title: format!("{}?", capitalized(&operation.in_words())),
            consequence,
            button: capitalized(operation.verb.0),
            is_destructive: true,
            fields: Vec::new(),
            make: Arc::new(move |_| Ok(operation.clone())),
        }
    }

    /// Marks the button as one that does harm.
    #[must_use]
    pub fn destructive(self) -> Self {
        Self { is_destructive: true, ..self }
    }

    /// `make` gets the answers, trimmed. Its error is shown in the dialog, which stays open.
    pub fn form<const N: usize>(
        title: String,
        consequence: &'static str,
        button: &str,
        fields: [Field; N],
        make: impl Fn(&[String; N]) -> Result<Operation, String> + Send + Sync + 'static,
    ) -> Self {
        let make = move |answers: &[String]| make(answers.try_into().map_err(|_| "An answer is missing.")?);
        Self {
            title,
            consequence,
            button: button.into(),
            is_destructive: false,
            fields: fields.into(),
            make: Arc::new(make),
        }
    }
}

#[component]
pub fn QuestionDialog() -> impl IntoView {
    let (operations, router) = (Operations::get(), Router::get());
    // Back leaves the page that the question was about.
    Effect::watch(move || router.route(), move |_, _, _| operations.question.set(None), false);
    switch(
        move || operations.question.read().as_ref().map(|question| question.title.clone()),
        move |_| operations.question.get().map(|question| view! { <Asking question /> }).into_any(),
    )
}

#[component]
fn Asking(question: Question) -> impl IntoView {
    let Question { title, consequence, button, is_destructive, fields, make } = question;
    let (operations, dialog, problem) = (Operations::get(), NodeRef::<Dialog>::new(), RwSignal::new(None));
    let answers = RwSignal::new(fields.iter().map(|field| field.value.clone()).collect::<Vec<_>>());
    Effect::new(move || dialog.get().iter().for_each(|dialog| _ = dialog.show_modal()));
    let close = move || dialog.get_untracked().iter().for_each(|dialog| dialog.close());

    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        match make(&answers.get_untracked()) {
            Ok(operation) if untrack(|| operations.is_busy(&operation.subject)) => {
                problem.set(Some("Another operation on it is under way. Try again when that has ended.".into()));
            }
            Ok(operation) => {
                operations.run(operation);
                close();
            }
            Err(why) => problem.set(Some(why)),
        }
    };
    let field = move |(at, Field { label, choices, value, only_after }): (usize, Field)| {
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
        view! { <label class="labelled" hidden=is_skipped><span>{label}</span>{control}</label> }
    };
    // The dialog gives the focus to its first control, which is Cancel where there is nothing to fill in.
    view! {
        <dialog node_ref=dialog aria-labelledby="question" on:close=move |_| operations.question.set(None)>
            <form on:submit=submit>
                <h2 id="question">{title}</h2>
                <p class="muted">{consequence}</p>
                {fields.into_iter().enumerate().map(field).collect_view()}
                <p class="trouble" role="alert">{problem}</p>
                <div class="actions">
                    <button type="button" on:click=move |_| close()>"Cancel"</button>
                    <button class=if is_destructive { "primary danger" } else { "primary" }>{button}</button>
                </div>
            </form>
        </dialog>
    }
}
