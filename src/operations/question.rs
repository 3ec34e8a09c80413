//! The one dialog. It names what an operation will reach, and asks for what that still needs.

use std::sync::Arc;

use leptos::html::Dialog;
use leptos::prelude::*;
use outrider_core::acl::Needs;
use outrider_core::urls::Route;
use web_sys::SubmitEvent;

use super::commands::Commands;
use super::{Batch, Item, Operation, Operations};
use crate::router::Router;
use crate::ui::switch;
use crate::ui::units::capitalized;

/// The most characters in a field.
const LONGEST_ANSWER: usize = 1_000;

/// What a person is asked to agree to.
pub enum OperationOrBatch {
    One(Operation),
    Many(Batch),
}

impl From<Operation> for OperationOrBatch {
    fn from(operation: Operation) -> Self {
        Self::One(operation)
    }
}

impl From<Batch> for OperationOrBatch {
    fn from(batch: Batch) -> Self {
        Self::Many(batch)
    }
}

type Make = dyn Fn(&[String]) -> Result<OperationOrBatch, String> + Send + Sync;

#[derive(Clone)]
pub struct Question {
    title: String,
    consequence: String,
    button: String,
    is_destructive: bool,
    fields: Vec<Field>,
    /// Exactly what a batch will reach.
    pub(super) items: Arc<[Item]>,
    /// What its subjects take, for a token that takes over the answers.
    pub(super) needs: Vec<Needs>,
    /// Where it was asked.
    pub(super) page: Option<Route>,
    make: Arc<Make>,
    agreed: Option<Arc<dyn Fn() + Send + Sync>>,
}

/// Something to fill in: a line of text, or one of `choices` if there are any.
#[derive(Clone)]
pub struct Field {
    label: &'static str,
    choices: &'static [&'static str],
    first: String,
    value: String,
    /// It is asked for only while the first field has this answer.
    only_after: Option<&'static str>,
}

impl Field {
    pub fn text(label: &'static str) -> Self {
        Self::choice(label, &[])
    }

    pub fn choice(label: &'static str, choices: &'static [&'static str]) -> Self {
        let first = choices.first().copied().unwrap_or_default();
        Self { label, choices, first: first.into(), value: first.into(), only_after: None }
    }

    #[must_use]
    pub fn starting_as(self, value: &str) -> Self {
        Self { first: value.into(), value: value.into(), ..self }
    }

    #[must_use]
    pub fn only_after(self, answer: &'static str) -> Self {
        Self { only_after: Some(answer), ..self }
    }
}

impl Question {
    /// Whether to go ahead with a destructive operation.
    pub fn confirm(operation: Operation, consequence: &str) -> Self {
        Self {
            title: format!("{}?", capitalized(&operation.in_words())),
            consequence: consequence.into(),
            button: capitalized(operation.verb.0),
            is_destructive: true,
            fields: Vec::new(),
            items: Arc::default(),
            needs: vec![Needs::management()],
            page: None,
            make: Arc::new(move |_| Ok(operation.clone().into())),
            agreed: None,
        }
    }

    /// The same, for a batch.
    pub fn confirm_batch(batch: Batch, consequence: &str, button: &str) -> Self {
        let (title, items) = (format!("{}?", batch.title), batch.items.clone());
        Self::form(title, consequence, button, [], move |[]| Ok(batch.clone())).destructive().listing(items)
    }

    /// Marks the button as one that does harm.
    #[must_use]
    pub fn destructive(self) -> Self {
        Self { is_destructive: true, ..self }
    }

    /// Lists the `items` of the batch that it makes.
    #[must_use]
    pub fn listing(self, items: Arc<[Item]>) -> Self {
        let mut needs: Vec<_> = items.iter().map(|item| item.needs.clone()).collect();
        needs.dedup();
        Self { items, needs, ..self }
    }

    /// Says what the subject of a form with no [`listing`](Self::listing) takes. Without it, answers that outlast their
    /// token are shown only to a management token.
    #[must_use]
    pub fn about(self, needs: Needs) -> Self {
        Self { needs: vec![needs], ..self }
    }

    pub(super) fn is_edited(&self) -> bool {
        self.fields.iter().any(|field| field.value != field.first)
    }

    /// Calls `agreed` once what it asks about has been started.
    #[must_use]
    pub fn when_agreed(self, agreed: impl Fn() + Send + Sync + 'static) -> Self {
        Self { agreed: Some(Arc::new(agreed)), ..self }
    }

    /// `make` gets the answers, trimmed. It must change nothing, since the command is made by it too, and read no signal,
    /// since it may outlast its page. Its error is shown in the dialog, which stays open.
    pub fn form<const N: usize, D: Into<OperationOrBatch>>(
        title: String,
        consequence: &str,
        button: &str,
        fields: [Field; N],
        make: impl Fn(&[String; N]) -> Result<D, String> + Send + Sync + 'static,
    ) -> Self {
        let make =
            move |answers: &[String]| make(answers.try_into().map_err(|_| "An answer is missing.")?).map(Into::into);
        Self {
            title,
            consequence: consequence.into(),
            button: button.into(),
            is_destructive: false,
            fields: fields.into(),
            items: Arc::default(),
            needs: vec![Needs::management()],
            page: None,
            make: Arc::new(make),
            agreed: None,
        }
    }
}

#[component]
pub fn QuestionDialog() -> impl IntoView {
    let (operations, router) = (Operations::get(), Router::get());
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
    let (operations, dialog, problem) = (Operations::get(), NodeRef::<Dialog>::new(), RwSignal::new(None));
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
        view! { <ul class="reached" aria-label="Targets" tabindex="0">{lines}</ul> }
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
        view! { <label class="labelled" hidden=is_skipped><span>{label}</span>{control}</label> }
    };
    // The dialog gives the focus to its first control: the list, a field, or else Cancel.
    view! {
        <dialog node_ref=dialog aria-labelledby="question" on:close=move |_| operations.question.set(None)>
            <form on:submit=submit>
                <h2 id="question">{title}</h2>
                <p class="muted">{consequence}</p>
                {list}
                {fields.into_iter().enumerate().map(field).collect_view()}
                <p class="trouble" role="alert">{problem}</p>
                <div class="actions">
                    <button type="button" on:click=move |_| close()>"Cancel"</button>
                    <button class=if is_destructive { "primary danger" } else { "primary" }>{button}</button>
                </div>
                <Commands commands=Signal::derive(commands) />
            </form>
        </dialog>
    }
}
