//! The operations on a token, a role, a policy or a namespace.

use outrider_core::cli::Cli;
use outrider_core::nomad::{Region, Span};
use outrider_core::operations::admin;
use outrider_core::operations::managed::{Lifetime, Values};
use outrider_core::text::Text;
use outrider_core::urls::{Managed, Page};

use crate::operations::{Done, Operation, Question, Subject};

/// One as Nomad has it.
#[derive(Clone, PartialEq)]
pub struct Stored {
    pub id: Text,
    pub index: u64,
    pub values: Values,
}

/// Changes `base`; or, with none, makes a new one.
pub fn save(region: Region, kind: Managed, base: Option<Stored>, values: &Values) -> Result<Operation, String> {
    values.check(kind, base.as_ref().map(|it| &it.values))?;
    let target = in_words(kind, values.name(kind));
    let values = values.clone();
    let subject = Subject::Managed(kind, base.as_ref().map(|it| it.id.clone()).unwrap_or_default());
    let verb = if base.is_some() { ("save", "Saved") } else { ("create", "Created") };
    Ok(Operation::new(subject, verb, target, async move |api| {
        let mut done = Done::default();
        match &base {
            Some(base) => admin::change(api, &region, kind, (&base.id, base.index), (&base.values, &values)).await?,
            None => done.page = Some(Page::Edit(kind, admin::create(api, &region, kind, &values).await?).at(&region)),
        }
        if kind == Managed::Namespace {
            done.warnings = admin::dropped_settings(api, &region, &values).await;
        }
        Ok(done)
    }))
}

/// A token that has only this role or policy, for ten minutes.
pub fn test_token(region: Region, kind: Managed, of: &Stored) -> Result<Operation, String> {
    let mut token = Values {
        name: format!("Test of {}", of.values.name),
        lifetime: Lifetime::Of(Span::seconds(600)),
        ..Values::default()
    };
    if kind == Managed::Role { &mut token.roles } else { &mut token.policies }.insert(of.id.clone());
    save(region, Managed::Token, None, &token)
}

pub fn delete(
    region: Region,
    kind: Managed,
    Stored { id, index, values }: Stored,
    then: impl Fn() + Send + Sync + 'static,
) -> Question {
    let consequence = match kind {
        Managed::Token => "Whoever uses it is signed out at once. This can't be undone.",
        Managed::Role => "Every token that has it loses what it allows. This can't be undone.",
        Managed::Policy => {
            "Every token that has it loses what it allows, and so does any job that it is attached to. This can't be undone."
        }
        Managed::Namespace => "Nomad refuses while it has jobs that run, variables or volumes. This can't be undone.",
    };
    let subject = Subject::Managed(kind, id.clone());
    let target = in_words(kind, &values.name);
    let command = match kind {
        Managed::Token => "acl token delete",
        Managed::Role => "acl role delete",
        Managed::Policy => "acl policy delete",
        Managed::Namespace => "namespace delete",
    };
    let command = Cli::new(command, &region).on(&id);
    let operation = Operation::new(subject, ("delete", "Deleted"), target, async move |api| {
        admin::delete(api, &region, kind, (&id, index)).await
    })
    .like(command);
    Question::confirm(operation.then(move |outcome| outcome.iter().for_each(|_| then())), consequence)
}

fn in_words(kind: Managed, name: &str) -> String {
    if name.is_empty() {
        format!("a {} with no name", kind.noun())
    } else {
        format!("the {} “{name}”", kind.noun())
    }
}
