//! What of the operations outlasts a token: a dialog that was typed in, and the word of what was under way.

use leptos::prelude::*;
use outrider_core::acl::Needs;
use outrider_core::requests::Failure;

use super::batches::{Account, Phase};
use super::{Operations, Question};
use crate::router::Router;
use crate::ui::switch;
use crate::unsent::{Admission, Kept};

/// It draws nothing.
#[component]
pub fn UnsentOperations() -> impl IntoView {
    let (operations, router) = (Operations::get(), Router::get());
    let request = Kept::<()>::in_app("request");
    if request.typed().is_some() {
        let why = "The token changed before its answer came.".into();
        operations.report("The outcome of a request is unknown", Failure::Unknown(why));
    }
    request.keep(move || operations.log.is_waiting().then_some(((), None::<Needs>)));
    (batches(operations), switch(move || router.route(), move |_| dialog(operations).into_any()))
}

fn batches(Operations { batches, .. }: Operations) -> impl IntoView {
    let kept = Kept::<Vec<Account>>::in_app("batches");
    let admission = kept.admission();
    // A batch that starts meanwhile takes the place of those that this token may not see.
    let is_open = Memo::new(move |was| {
        was == Some(&true) || admission.get() == Admission::Admitted || !batches.accounts.read().is_empty()
    });
    let resume = move |is_open: bool| {
        if is_open {
            kept.typed()
                .filter(|_| admission.get() == Admission::Admitted)
                .into_iter()
                .flatten()
                .for_each(|it| batches.list(it));
            kept.keep(move || {
                let mut accounts = batches.accounts.get();
                // One that the token's expiry has halted is still to be read.
                accounts.retain(|it| it.phase.get() != Phase::Ended || admission.get() != Admission::Admitted);
                let mut needs: Vec<_> =
                    accounts.iter().flat_map(|it| it.items.iter().map(|it| it.needs.clone())).collect();
                needs.dedup();
                (!accounts.is_empty()).then_some((accounts, needs))
            });
        }
        ().into_any()
    };
    switch(move || is_open.get(), resume)
}

fn dialog(operations: Operations) -> impl IntoView {
    let kept = Kept::<Question>::on_page("dialog");
    let admission = kept.admission();
    let resume = move |admission| {
        if admission == Admission::Admitted {
            kept.typed().into_iter().for_each(|question| operations.ask(question));
            kept.keep(move || operations.question.get().filter(Question::is_edited).map(|it| (it.clone(), it.needs)));
        } else {
            operations.question.set(None);
        }
        if admission == Admission::Forbidden {
            let why = "It was typed under another token, and this one may not read its subject.".into();
            operations.report("What was typed in a dialog is hidden", Failure::Failed(why));
        }
        ().into_any()
    };
    switch(move || admission.get(), resume)
}
