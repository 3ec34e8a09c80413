//! What of the operations outlasts a token: a dialog that was typed in, and the word of what was under way.

use leptos::prelude::*;
use outrider_core::acl::Needs;
use outrider_core::requests::Failure;

use super::batches::{BatchProgress, Phase};
use super::{Operations, Question};
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::switch;
use crate::unsaved::{UnsavedForm, Visibility};

/// It draws nothing.
#[component]
pub fn UnsavedOperations() -> impl IntoView {
    let operations = Operations::get();
    let router = Router::get();
    let request = UnsavedForm::<()>::in_app("request");
    if request.typed().is_some() {
        let why = "The token changed before its answer came.".into();
        operations.report("The outcome of a request is unknown", Failure::Unknown(why));
    }
    request.keep(move || operations.log.is_waiting().then_some(((), None::<Needs>)));
    (batches(operations), switch(move || router.route(), move |_| dialog(operations).into_any()))
}

fn batches(Operations { batches, .. }: Operations) -> impl IntoView {
    let kept = UnsavedForm::<Vec<BatchProgress>>::in_app("batches");
    let visibility = kept.visibility();
    // A batch that starts meanwhile takes the place of those that this token may not see.
    let is_open = memo(move |was| {
        was == Some(&true) || visibility.get() == Visibility::Admitted || !batches.started.read().is_empty()
    });
    let resume = move |is_open: bool| {
        if is_open {
            kept.typed()
                .filter(|_| visibility.get() == Visibility::Admitted)
                .into_iter()
                .flatten()
                .for_each(|it| batches.list(it));
            kept.keep(move || {
                let mut started = batches.started.get();
                // One that the token's expiry has halted is still to be read.
                started.retain(|it| it.phase.get() != Phase::Ended || visibility.get() != Visibility::Admitted);
                let mut needs: Vec<_> =
                    started.iter().flat_map(|it| it.items.iter().map(|it| it.needs.clone())).collect();
                needs.dedup();
                (!started.is_empty()).then_some((started, needs))
            });
        }
        ().into_any()
    };
    switch(move || is_open.get(), resume)
}

fn dialog(operations: Operations) -> impl IntoView {
    let kept = UnsavedForm::<Question>::on_page("dialog");
    let visibility = kept.visibility();
    let resume = move |visibility| {
        if visibility == Visibility::Admitted {
            kept.typed().into_iter().for_each(|question| operations.ask(question));
            kept.keep(move || operations.question.get().filter(Question::is_edited).map(|it| (it.clone(), it.needs)));
        } else {
            operations.question.set(None);
        }
        if visibility == Visibility::Forbidden {
            let why = "It was typed under another token, and this one may not read its subject.".into();
            operations.report("What was typed in a dialog is hidden", Failure::Failed(why));
        }
        ().into_any()
    };
    switch(move || visibility.get(), resume)
}
