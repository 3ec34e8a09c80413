//! Whom a policy applies to without any token's having it.

use std::time::Duration;

use leptos::prelude::*;
use outrider_core::nomad::{JobKey, Policy, PolicyDetail, Region, Workload};
use outrider_core::text::Text;
use outrider_core::urls::{JobTab, Route};

use crate::live::watch;
use crate::reactive::{Show, memo};
use crate::ui::{Cell, Facts};

/// How often a row reads its own policy, where the list doesn't tell.
const READ_EVERY: Duration = Duration::from_secs(30);

pub fn attachment(region: &Region, policy: &Policy) -> Cell {
    let describe = |body: &[u8], region: &str| {
        PolicyDetail::one(body).map(|it| words(&Region::named(region), &it.name, it.workload.as_ref()))
    };
    match &policy.workload {
        Some(workload) => words(region, &policy.name, workload.as_ref()),
        None => {
            let path = Policy::path(region, &policy.name);
            Cell::polled(path, READ_EVERY, region.name().unwrap_or_default().into(), describe)
        }
    }
}

#[component]
pub fn Attachment(region: Region, name: Text) -> impl IntoView {
    let policy = watch(Policy::detail(&region, &name));
    let cell = memo(move |_| policy.get().map(|it| words(&region, &name, it.workload.as_ref())).unwrap_or_default());
    view! {
        <Show when=move || !cell.read().is_empty()>
            <Facts facts=move || vec![("Attached to", cell.get())] />
        </Show>
    }
}

fn words(region: &Region, name: &str, workload: Option<&Workload>) -> Cell {
    let anonymous = Cell::text("requests with no token").when(name == "anonymous");
    let Some(Workload { namespace, job_id, group, task }) = workload.filter(|it| !it.namespace.is_empty()) else {
        return anonymous;
    };
    let job = JobKey { region: region.clone(), namespace: namespace.clone(), id: job_id.clone() };
    let jobs =
        if job_id.is_empty() { Cell::text("every job") } else { Cell::link(Route::Job(job, JobTab::Overview), job_id) };
    let parts = [("group", group), ("task", task)].into_iter().filter(|(_, name)| !name.is_empty());
    let place = parts.fold(format!("in {namespace}"), |place, (level, name)| format!("{place}, {level} {name}"));
    jobs + Cell::muted(place) + anonymous
}
