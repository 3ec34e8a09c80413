//! What is asked before an operation: its targets, its consequence, and the fields that it still needs.

mod dialog;

use std::sync::Arc;

use outrider_core::acl::Needs;
use outrider_core::urls::Route;

pub use dialog::QuestionDialog;

use super::{Batch, Item, Operation};
use crate::ui::units::capitalized;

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
    /// What its subjects require, for a token that takes over the answers.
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
        let title = format!("{}?", batch.title);
        let items = batch.items.clone();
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

    /// Says what the subject of a form with no [`listing`](Self::listing) requires. Without it, answers that outlast their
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
