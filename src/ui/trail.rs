//! The breadcrumbs. A page sets them, and the shell draws them and takes the tab's title from them.

use leptos::prelude::*;
use outrider_core::nomad::{JobKey, Region};
use outrider_core::urls::{JobTab, Page, Route};

use crate::reactive::memo;

/// One step of the way to a page.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Crumb {
    pub text: String,
    pub href: String,
}

impl Crumb {
    pub fn new(text: &str, to: Route) -> Self {
        Self { text: text.into(), href: to.href() }
    }

    pub fn page(text: &str, region: &Region, page: Page) -> Self {
        Self::new(text, page.at(region))
    }

    /// The job list of the namespace that `job` is in.
    pub fn namespace_of(job: &JobKey) -> Self {
        let href = Route::Jobs(job.region.clone()).href_having(&[("namespace", &job.namespace)]);
        Self { text: job.namespace.to_string(), href }
    }

    /// The way to a job: the list, its namespace, and the job.
    pub fn to_job(job: &JobKey) -> Vec<Self> {
        let list = Self::new("Jobs", Route::Jobs(job.region.clone()));
        vec![list, Self::namespace_of(job), Self::new(&job.id, Route::Job(job.clone(), JobTab::Overview))]
    }
}

#[derive(Clone, Copy)]
struct Trail(RwSignal<Vec<Crumb>>);

pub fn provide_trail() {
    provide_context(Trail(RwSignal::default()));
}

/// The way to the current page, which is its last step.
pub fn trail() -> ReadSignal<Vec<Crumb>> {
    expect_context::<Trail>().0.read_only()
}

/// Keeps the breadcrumbs equal to the reactive `crumbs`, until the calling page ends.
pub fn set_trail(crumbs: impl Fn() -> Vec<Crumb> + Send + Sync + 'static) {
    let Trail(trail) = expect_context();
    let crumbs = memo(move |_| crumbs());
    Effect::new(move || trail.set(crumbs.get()));
}

/// The same, for breadcrumbs that don't change.
pub fn fix_trail(crumbs: Vec<Crumb>) {
    set_trail(move || crumbs.clone());
}
