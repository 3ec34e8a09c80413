//! A rolling restart of a job, or of one of its groups.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::capabilities;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Allocation, Span};
use outrider_core::operations::rolling::{self, AskPolicy, RestartOptions};
use outrider_core::text::Text;

use super::controls::{need, subject};
use crate::allocations::item;
use crate::live::watch;
use crate::operations::{Batch, Field, OperationButton, Operations, Question, Subject};
use crate::reactive::memo;

pub const CONSEQUENCE: &str = "Allocations restart in place, a batch at a time. A batch must run again and pass Nomad's \
    checks before the next begins; Consul's are not seen. It halts at the first failure. Keep this tab open meanwhile.";
/// Nomad's own default for `min_healthy_time`.
pub const USUAL_STEADY: Span = Span::seconds(10);
const ASK: &str = "Ask before continuing";
const ASK_WHERE_UNSEEN: &str = "Ask where Consul runs a check";
const GO_ON: &str = "Continue without asking";

#[component]
pub fn RestartButton(job: Signal<FullJob>, group: Option<Text>) -> impl IntoView {
    let allocations = watch(api::allocations_of(&job.get_untracked()));
    let group = StoredValue::new(group);
    let is_reached = move |it: &Arc<Allocation>| {
        rolling::can_restart(it) && group.read_value().as_ref().is_none_or(|name| *name == it.group)
    };
    let has_any = memo(move |_| allocations.whole().is_some_and(|all| all.iter().any(is_reached)));
    let ask = move |operations: Operations| {
        let all = untrack(|| allocations.whole()).unwrap_or_default();
        operations.ask(question(job.get_untracked(), group.get_value(), &all));
    };
    let label = if group.read_value().is_some() { "Restart the group" } else { "Rolling restart" };
    view! { <OperationButton label subject=subject(job) needs=need(job, capabilities::LIFECYCLE) when=has_any press=ask /> }
}

/// `is_unseen` is whether Consul runs a check of what is to be restarted, where that is known.
pub fn fields(steady: Span, is_unseen: Option<bool>) -> [Field; 3] {
    let choices: &[_] = match is_unseen {
        Some(true) => &[ASK, GO_ON],
        Some(false) => &[GO_ON, ASK],
        None => &[ASK_WHERE_UNSEEN, ASK, GO_ON],
    };
    [
        Field::text("Batch size").starting_as("1"),
        Field::text("Time that each must stay healthy, such as 10s").starting_as(&steady.to_string()),
        Field::choice("Between batches", choices),
    ]
}

/// Reads the answers to the [`fields`].
pub fn terms([batch, steady, between]: &[String; 3]) -> Result<RestartOptions, String> {
    let asks = match &**between {
        ASK => AskPolicy::Always,
        GO_ON => AskPolicy::Never,
        _ => AskPolicy::WhereUnseen,
    };
    RestartOptions::parse(batch, steady, asks)
}

fn question(job: FullJob, group: Option<Text>, allocations: &[Arc<Allocation>]) -> Question {
    let targets: Arc<[_]> = rolling::targets(allocations, group.as_deref()).into();
    let items: Arc<[_]> = targets.iter().map(|it| item(it)).collect();
    let groups = job.detail.groups.iter().filter(|it| group.as_ref().is_none_or(|name| *name == it.name));
    let steady = groups.filter_map(|it| Some(it.update.as_ref()?.min_healthy_time)).max();
    let part = group.as_ref().map(|name| format!("the group “{name}” of ")).unwrap_or_default();
    let title = format!("Restart {part}{}", job.job_key().in_words());
    let listed = items.clone();
    let asked = format!("{title}?");
    let is_unseen = targets.iter().any(|it| rolling::has_unseen_checks(&job.detail, it));
    let make = move |answers: &_| {
        let terms = terms(answers)?;
        let spec = job.detail.clone();
        let targets = targets.clone();
        let command = terms.command(&job.job_key(), group.as_deref());
        Ok(Batch::new(title.clone(), items.clone(), vec![command], async move |api, observer| {
            rolling::restart(api, &spec, &targets, terms, &**observer).await;
        })
        .within(Subject::Job(job.job_key())))
    };
    // A person types whole seconds.
    let steady = steady.map_or(USUAL_STEADY, |it| Span::seconds((it.0 / Span::seconds(1).0).max(1)));
    Question::form(asked, CONSEQUENCE, "Restart", fields(steady, Some(is_unseen)), make).destructive().listing(listed)
}
