use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use outrider_core::requests::Failure;
use tasks::{Task, policy};

use crate::live::{Api, Session};
use crate::operations::FailureWords;
use crate::ui::{Notice, Tone};

/// Reads once, and draws `view` of the result. What somebody is about to edit must not be watched: it would change
/// under them.
pub fn loaded<T: Send + Sync + 'static>(
    what: String,
    read: impl AsyncFn(&Api) -> Result<T, Failure> + Clone + 'static,
    view: impl Fn(&T) -> AnyView + Clone + Send + Sync + 'static,
) -> AnyView {
    let read = move |api: Api| -> LocalBoxFuture<'static, _> {
        let (read, view) = (read.clone(), view.clone());
        Box::pin(async move { read(&api).await.map(|value| ViewFn::from(move || view(&value))) })
    };
    once(what, Box::new(read))
}

type Read = dyn Fn(Api) -> LocalBoxFuture<'static, Result<ViewFn, Failure>>;

fn once(what: String, read: Box<Read>) -> AnyView {
    let session = Session::get();
    let task = Task::new(policy::drop(), move |()| read(session.api()));
    task.perform(());
    let draw =
        move || match (task.last_successful().and_then(|run| run.value()), task.last().and_then(|run| run.error())) {
            (Some(view), _) => untrack(|| view.run()),
            (None, Some(failure)) => view! {
                <Notice tone=Tone::Bad title=format!("Could not load {what}")>
                    <FailureWords failure />
                </Notice>
                <div class="actions">
                    <button on:click=move |_| _ = task.perform(())>"Try again"</button>
                </div>
            }
            .into_any(),
            (None, None) => view! {
                <p class="loading" aria-busy="true">
                    "Loading…"
                </p>
            }
            .into_any(),
        };
    let stage = move || (task.last_successful().is_some(), task.is_running());
    crate::ui::switch(move || Some(stage()).filter(|(is_loaded, _)| !is_loaded), move |_| draw()).into_any()
}
