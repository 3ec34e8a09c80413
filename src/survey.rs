//! Judges many jobs at once. The rules are the core's: this watches their lists, and reads what they ask for.

use std::collections::BTreeSet;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::health::{
    self, Depth, DetailRequest, DetailResponses, JobHealth, JobTally, Lists, Survey, Unavailable,
};
use outrider_core::nomad::api::{self, FullJob, ListedJob};
use outrider_core::nomad::{Deployment, Evaluation, JobKey, Region, Time};
use outrider_core::requests::read::Refresh;
use outrider_core::sync::{List, Refusal, Remainder, Rows, Status};
use outrider_core::text::Text;

use crate::live::{Access, Watched, read_each, watch_if};
use crate::reactive::memo;
use crate::ui::{now, ticking};

/// With more allocations than this, a cluster's lists use the event stream.
const MANY_ALLOCATIONS: usize = 1_000;

/// All the rows of a list, or why they aren't all there.
pub fn whole<P: Clone + PartialEq + Send + Sync + 'static>(list: Watched<List<P>>) -> Result<Rows<P>, Unavailable> {
    if list.remainder() == Some(Remainder::OverLimit) {
        return Err(Unavailable::Failed("There are too many".into()));
    }
    available(list.whole(), list.status().get())
}

/// The value of a watch, or why it has none.
fn found<T: Clone + Send + Sync + 'static>(watched: Watched<T>) -> Result<T, Unavailable> {
    available(watched.get(), watched.status().get())
}

fn available<T>(value: Option<T>, status: Status) -> Result<T, Unavailable> {
    match status {
        Status::Refused(Refusal::Forbidden(_)) => Err(Unavailable::Forbidden),
        Status::Refused(Refusal::Invalid(why)) => Err(Unavailable::Failed(why.to_string())),
        Status::Stale { fault, .. } => value.ok_or(Unavailable::Failed(fault.to_string())),
        _ => value.ok_or(Unavailable::Unread),
    }
}

/// A task that has stopped crashing, and a check that has had time to pass, change no record.
pub const VERDICT_HOLDS_MS: u32 = 2_000;

/// The time, as often as a verdict must be renewed.
pub fn judging_time() -> Memo<Time> {
    let time = ticking();
    let tick = i64::from(VERDICT_HOLDS_MS);
    memo(move |_| Time::from_millis(time.get().millis().unwrap_or(0) / tick * tick))
}

/// The jobs whose tallies are read, if that is not all.
pub type Only = Option<Arc<BTreeSet<JobKey>>>;

/// Of the `jobs` of a region, which `is_filtered` says are only some of them.
pub fn survey(
    region: Region,
    (jobs, is_filtered): (Watched<List<ListedJob>>, Signal<bool>),
    (tallies, only): (Watched<List<Arc<JobTally>>>, Signal<Only>),
    depth: Signal<Depth>,
) -> (Memo<Survey>, Memo<Lists>) {
    let awaits_tallies = memo(move |_| tallies.whole().is_none() && matches!(tallies.status().get(), Status::Syncing));
    // `None` until the first rows, which are all that a person waits for, have come.
    let is_big = memo(move |was: Option<&Option<bool>>| {
        let counted =
            tallies.so_far().or_else(|| (!awaits_tallies.get() || only.read().is_some()).then(Rows::default))?;
        let listed = jobs.so_far()?;
        let is_long =
            tallies.remainder() == Some(Remainder::Loading) || only.read().is_some() || listed.len() >= api::FIRST_JOBS;
        Some(
            was == Some(&Some(true)) || is_long || counted.iter().map(|it| it.size()).sum::<usize>() > MANY_ALLOCATIONS,
        )
    });
    let has_batch = memo(move |had| {
        had == Some(&true)
            || jobs.so_far().is_some_and(|all| all.is_empty() || all.iter().any(|job| job.kind.finishes()))
    });
    let region = StoredValue::new(region);
    let has_orphans = RwSignal::new(false);
    let wants_unfinished = memo(move |_| has_batch.get() || has_orphans.get());
    let failing = watch_if(move || Some(health::failing(&region.read_value(), None, is_big.get()?)));
    let unfinished = watch_if(move || {
        wants_unfinished.get().then_some(health::unfinished(&region.read_value(), None, is_big.get()?))
    });
    let has_begun = memo(move |_| is_big.get().is_some());
    let blocked = watch_if(move || has_begun.get().then(|| Evaluation::blocked(&region.read_value())));
    let lacks_tallies = memo(move |_| tallies.so_far().is_none() && !awaits_tallies.get());
    let deployments = watch_if(move || lacks_tallies.get().then(|| Deployment::unsettled(&region.read_value())));
    let access = Access::get();
    let forbidden = memo(move |_| {
        let jobs = jobs.so_far().filter(|_| !access.has_no_limits()).unwrap_or_default();
        let namespaces: BTreeSet<_> = jobs.iter().map(|job| &job.namespace).collect();
        let is_forbidden = |name: &&Text| access.lack(&Need::Namespace((*name).clone(), &["read-job"])).is_some();
        namespaces.into_iter().filter(is_forbidden).cloned().collect::<Vec<_>>()
    });
    let lists = memo(move |_| Lists {
        jobs: jobs.so_far().unwrap_or_default(),
        is_every_job: jobs.whole().is_some() && !is_filtered.get(),
        tallies: tallies.so_far().unwrap_or_default(),
        awaits_tallies: awaits_tallies.get(),
        only: only.get().filter(|_| !lacks_tallies.get()),
        failing: whole(failing),
        unfinished: if wants_unfinished.get() { whole(unfinished) } else { Ok(Rows::default()) },
        blocked: found(blocked),
        deployments: if lacks_tallies.get() { found(deployments) } else { Ok(Rows::default()) },
        forbidden: forbidden.get(),
    });
    let made = answered(
        move |answers| Survey::of(&region.read_value(), &lists.read(), answers, depth.get(), now()),
        |survey| Some(survey),
    );
    Effect::new(move || {
        if !has_orphans.get_untracked() && made.read().verdicts.last().is_some_and(|it| it.job.parent().is_some()) {
            has_orphans.set(true);
        }
    });
    (made, lists)
}

/// The runs of a periodic or parameterized job, and what they make of it.
#[derive(Clone, Copy)]
pub struct Runs {
    pub listed: Watched<List<ListedJob>>,
    pub judged: Memo<Option<(Option<JobHealth>, Survey)>>,
}

/// Of those that match `filter`. It does nothing while there is no `parent`.
pub fn survey_runs(parent: Signal<Option<FullJob>>, filter: Signal<String>) -> Runs {
    let key = memo(move |_| parent.get().map(|job| job.job_key()));
    let listed = watch_if(move || Some(api::job_children(&key.get()?, &filter.get())));
    let failing = watch_if(move || key.get().map(|key| health::failing(&key.region, Some(&key), false)));
    let unfinished = watch_if(move || key.get().map(|key| health::unfinished(&key.region, Some(&key), false)));
    let blocked = watch_if(move || key.get().map(|key| Evaluation::blocked(&key.region)));
    let judge = move |answers: &DetailResponses| {
        let parent = parent.get()?;
        let all = whole(listed);
        let lists = Lists {
            jobs: listed.so_far().unwrap_or_default(),
            is_every_job: all.is_ok(),
            tallies: Rows::default(),
            awaits_tallies: false,
            only: None,
            failing: whole(failing),
            unfinished: whole(unfinished),
            blocked: found(blocked),
            deployments: Ok(Rows::default()),
            forbidden: Vec::new(),
        };
        let (job_health, survey) = Survey::of_runs(&parent, &lists, answers, now());
        Some((job_health.filter(|_| all != Err(Unavailable::Unread)), survey))
    };
    Runs { listed, judged: answered(judge, |judged| judged.as_ref().map(|(_, survey)| survey)) }
}

/// Makes a survey again with each answer to what it has asked.
fn answered<T: PartialEq + Send + Sync + 'static>(
    make: impl Fn(&DetailResponses) -> T + Send + Sync + 'static,
    survey: fn(&T) -> Option<&Survey>,
) -> Memo<T> {
    let wanted = RwSignal::new(Vec::<(DetailRequest, Refresh)>::new());
    let time = judging_time();
    // A client that doesn't answer for its checks must not hold up the rest.
    let [others, checks] = [false, true].map(|of_checks| {
        let is_so = move |(it, _): &&(DetailRequest, Refresh)| matches!(it, DetailRequest::Checks(_)) == of_checks;
        read_each(move || wanted.read().iter().filter(is_so).cloned().collect(), async |api, it| it.ask(api).await)
    });
    let answers: Memo<DetailResponses> = memo(move |_| {
        let others = others.get();
        let checks = checks.get();
        Arc::new(
            others.iter().chain(checks.iter()).map(|(request, answer)| (request.clone(), answer.clone())).collect(),
        )
    });
    let made = memo(move |_| {
        let made = make(&answers.get());
        if survey(&made).is_some_and(|it| it.is_timely) {
            time.track();
        }
        made
    });
    let asked = memo(move |_| survey(&made.read()).map(|it| it.requests.clone()).unwrap_or_default());
    Effect::new(move || wanted.set(asked.get()));
    made
}
