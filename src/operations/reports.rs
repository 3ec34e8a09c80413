//! Tells how each operation ended. A success fades; anything else stays until it is dismissed.

use gloo_timers::callback::Timeout;
use icondata_lu::{LuCheck, LuX};
use leptos::prelude::*;
use outrider_core::requests::Failure;
use outrider_core::urls::Route;

use super::operation::Outcome;
use super::progress::BatchProgressList;
use super::{Done, Operation, Operations};
use crate::reactive::Show;
use crate::router::Router;
use crate::ui::{Icon, Notice, Tone, keyed, lazy, switch};

/// How long a plain success is shown, in milliseconds.
const SUCCESS_STAYS: u32 = 8_000;

#[derive(Clone, PartialEq)]
struct Report {
    id: u64,
    title: String,
    /// `None` while it is under way.
    outcome: Option<Outcome>,
}

#[derive(Clone, Copy)]
pub struct Log {
    reports: RwSignal<Vec<Report>>,
    count: StoredValue<u64>,
}

impl Log {
    pub fn new() -> Self {
        Self { reports: RwSignal::default(), count: StoredValue::new(0) }
    }

    /// Whether an outcome is yet to come. It is reactive.
    pub fn is_waiting(self) -> bool {
        self.reports.read().iter().any(|report| report.outcome.is_none())
    }

    pub fn begin(self, operation: &Operation) -> u64 {
        self.count.update_value(|count| *count += 1);
        let id = self.count.get_value();
        let title = format!("Asking Nomad to {}…", operation.in_words());
        self.reports.write().push(Report { id, title, outcome: None });
        id
    }

    pub fn end(self, id: u64, operation: &Operation, outcome: &Outcome) {
        let title = match outcome {
            Ok(_) => format!("{} {}", operation.verb.1, operation.target),
            Err(Failure::Unknown(_)) => format!("The outcome of the request to {} is unknown", operation.in_words()),
            Err(_) => format!("Could not {}", operation.in_words()),
        };
        if let Some(report) = self.reports.write().iter_mut().find(|report| report.id == id) {
            *report = Report { id, title, outcome: Some(outcome.clone()) };
        }
    }

    /// Reports a failure that no operation stands behind, in place of an earlier one of that `title`.
    pub fn tell(self, title: &str, failure: Failure) {
        self.count.update_value(|count| *count += 1);
        let mut reports = self.reports.write();
        reports.retain(|report| report.title != title);
        reports.push(Report { id: self.count.get_value(), title: title.into(), outcome: Some(Err(failure)) });
    }

    fn dismiss(self, id: u64) {
        self.reports.update(|reports| reports.retain(|report| report.id != id));
    }
}

#[component]
pub fn Reports() -> impl IntoView {
    let Operations { log, batches, .. } = Operations::get();
    let one = move |report: Signal<Report>| switch(move || report.get(), move |report| draw(report, log)).into_any();
    view! {
        <div class="reports" role="log" aria-label="Operations">
            <Show when=move || !batches.started.read().is_empty()>{lazy!(batches, BatchProgressList {})}</Show>
            {keyed(move || log.reports.get(), |report| report.id.to_string().into(), one)}
        </div>
    }
}

fn draw(Report { id, title, outcome }: Report, log: Log) -> AnyView {
    let notice = match outcome {
        None => {
            return view! {
                <div class="report waiting">
                    <Notice tone=Tone::Busy title />
                </div>
            }
            .into_any();
        }
        Some(Ok(Done { warnings, note, page })) => {
            let fade = move || Timeout::new(SUCCESS_STAYS, move || log.dismiss(id));
            StoredValue::new_local(warnings.is_empty().then(fade));
            let tone = if warnings.is_empty() { Tone::Good } else { Tone::Warning };
            let router = Router::get();
            let link = page.map(|page| {
                view! {
                    <a href=page.href() hidden=move || router.route() == page>
                        "Open it"
                    </a>
                }
            });
            view! {
                <Notice tone title icon=LuCheck>
                    <p class="words">{note}{warnings}</p>
                    {link}
                </Notice>
            }
            .into_any()
        }
        Some(Err(failure)) => {
            let tone = if matches!(failure, Failure::Unknown(_)) { Tone::Warning } else { Tone::Bad };
            view! {
                <Notice tone title>
                    <FailureWords failure />
                </Notice>
            }
            .into_any()
        }
    };
    view! {
        <div class="report">
            {notice} <button class="plain" aria-label="Dismiss" on:click=move |_| log.dismiss(id)>
                <Icon icon=LuX />
            </button>
        </div>
    }
    .into_any()
}

/// A failure in Nomad's own words, and the way out.
#[component]
pub fn FailureWords(failure: Failure) -> impl IntoView {
    let sign_in = Route::Tokens(untrack(|| Router::get().region())).href();
    let advice = match failure {
        Failure::Forbidden(_) => {
            view! { <p>"Your token lacks the permission, or has expired. "<a href=sign_in>"Sign in"</a></p> }.into_any()
        }
        Failure::Unknown(_) => {
            view! { <p>"It may have taken effect, and Outrider won't send it again. Check before you try again."</p> }
                .into_any()
        }
        Failure::Failed(_) | Failure::Conflict(_) => ().into_any(),
    };
    view! {
        <p class="words">{failure.message().to_owned()}</p>
        {advice}
    }
}
