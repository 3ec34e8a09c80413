use std::collections::{BTreeSet, HashMap};

use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::health::{Depth, RowHealth};
use outrider_core::nomad::{JobFilter, JobMeta, JobType, Region, api, is_expression};
use outrider_core::params::Params;
use outrider_core::sync::{Rows, Status};
use outrider_core::text::Text;
use outrider_core::urls::Route;

use super::bulk::JobActions;
use super::row::{self, JobRow};
use super::tallies::Tallies;
use crate::live::{watch, watch_derived, watch_if};
use crate::operations::needs;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::survey::survey;
use crate::ui::{
    AllRows, Arriving, Binding, Cell, Choice, Column, Completeness, Crumb, Empty, Facet, Filters, InView, Live,
    MetaMenu, Order, PageHeader, Selection, SelectionBar, ServerFilter, SortKey, Staleness, Table, lazy, meta_keys,
    set_trail, switch, with_meta,
};

#[component]
pub fn JobsPage(region: Region) -> impl IntoView {
    let router = Router::get();
    let here = Route::Jobs(region.clone());
    set_trail(move || vec![Crumb::new("Jobs", here.clone())]);

    let expression = router.select(server_expression);
    // A list that fits one page has live summaries either way.
    let for_summaries = RwSignal::new(false);
    let keys = meta_keys();
    let own = region.clone();
    let has_keys = memo(move |_| !keys.read().is_empty());
    let metas = watch_if(move || has_keys.get().then(|| JobMeta::all(&own)));
    let jobs = watch_derived(move || api::jobs(&region, &expression.get(), for_summaries.get()));
    let is_filtered = Signal::derive(move || !expression.read().is_empty());
    let needs_all = router.select(row::is_by_health);
    let wants_all = RwSignal::new(needs_all.get_untracked());
    let Tallies { watched: tallies, only, all, are_lacking, are_complete, on_view } =
        Tallies::watch(untrack(|| router.region()), (jobs, is_filtered), wants_all);
    let is_long =
        memo(move |_| jobs.remainder().is_some() || jobs.whole().is_some_and(|all| all.len() >= api::FIRST_JOBS));
    Effect::new(move || {
        if are_lacking.get() && is_long.get() && !for_summaries.get_untracked() {
            for_summaries.set(true);
        }
    });
    let namespace = router.select(|params| params.namespace().map(str::to_owned));
    let (survey, _) = survey(untrack(|| router.region()), (jobs, is_filtered), (tallies, only), Depth::Statuses.into());
    let verdicts = memo(move |_| survey.read().verdicts.clone());
    let are_judged = memo(move |_| are_complete.get() && verdicts.read().iter().all(|it| it.job_health.is_some()));
    let all_rows = AllRows { are_wanted: wants_all, are_read: are_judged.into() };
    provide_context(all_rows);
    Effect::new(move || {
        if needs_all.get() {
            all_rows.want();
        }
    });
    // Until then a filter, a facet or an order by status has only some of the jobs.
    let is_counting = move || wants_all.get() && !are_complete.get();
    let counting = memo(move |_| match all.status().get() {
        stale @ Status::Stale { .. } => stale,
        _ => tallies.status().get(),
    });
    let rows = memo(move |_| {
        let namespace = namespace.get();
        let metas = metas.so_far().unwrap_or_default();
        let keys = keys.get();
        let metas: HashMap<_, _> = metas.iter().map(|it| ((&it.namespace, &it.id), &it.meta)).collect();
        let row = |verdict: &RowHealth| {
            let value =
                |key: &String| metas.get(&(&verdict.job.namespace, &verdict.job.id))?.get(key.as_str()).cloned();
            let mut row = JobRow::new(verdict);
            row.meta = keys.iter().map(value).collect();
            row
        };
        let is_wanted = |it: &&RowHealth| namespace.as_ref().is_none_or(|name| *it.job.namespace == **name);
        verdicts.read().iter().filter(is_wanted).map(row).collect::<Rows<_>>()
    });
    let filters = Filters::new("job", JobRow::is_found, facets())
        .searching_for(|typed| if is_expression(typed) { "" } else { typed });
    let shown = filters.apply(rows.into());
    let selection = Selection::among(rows.into(), JobRow::key);
    let run =
        move || Route::RunJob(router.region()).href_having(&[("namespace", &namespace.get().unwrap_or_default())]);
    let is_bare = move || rows.read().is_empty() && expression.read().is_empty() && jobs.whole().is_some();
    let otherwise =
        filters.empty(is_bare, "No jobs", "Run one, here or with “nomad job run”, and it will show at once.");
    let empty = ViewFn::from(move || {
        let otherwise = otherwise.clone();
        switch(
            move || (namespace.get().filter(|_| is_bare()), needs_all.get() && !are_judged.get() && !is_bare()),
            move |(bare_namespace, may_match)| match bare_namespace {
                Some(name) => view! {
                    <Empty title=format!(
                        "No jobs in the namespace {name}",
                    )>
                        "It is empty or doesn't exist, or your token may not read it. "
                        <a href=move || router.href_with("namespace", "")>"See all namespaces"</a>
                    </Empty>
                }
                .into_any(),
                None if may_match => view! {
                    <p class="loading" aria-busy="true">
                        "Loading…"
                    </p>
                }
                .into_any(),
                None => otherwise.run(),
            },
        )
    });
    view! {
        <PageHeader title="Jobs">
            <a class="button primary" href=run data-keys="r u n" use:needs=Need::edit(&"*".into())>
                "Run a job"
            </a>
        </PageHeader>
        // The toolbar stands outside the panel, so that an expression that Nomad refuses can be fixed.
        {filters
            .toolbar_with(
                rows.into(),
                shown,
                Some(view! { <MetaMenu offer=move || offered_keys(&untrack(|| router.region())) /> }.into_any()),
            )}
        <ServerFilter
            expression=router.select(|params| JobFilter::parse(params.get("filter")).rest)
            remove=|params| edit_filter(params, |filter| filter.rest.clear())
        />
        <Completeness of=jobs what="jobs" example="Namespace == \"prod\"" />
        <Live of=jobs what="the jobs" needs="list-jobs" let:_jobs>
            <Staleness status=counting />
            <Completeness of=metas what="jobs' meta" />
            <Live of=metas what="the jobs' meta" needs="list-jobs" is_aside=true children=|_| () />
            <Show when=is_counting>
                <Arriving what="statuses" words="Reading the status of every job" />
            </Show>
            <Jobs shown selection on_view empty=empty.clone() />
        </Live>
        <SelectionBar selection noun="job">
            {lazy!(batches, JobActions { selection })}
        </SelectionBar>
    }
}

fn offered_keys(region: &Region) -> Signal<Vec<Text>> {
    let metas = watch(JobMeta::all(region));
    Signal::derive(move || {
        let keys: BTreeSet<_> =
            metas.so_far().unwrap_or_default().iter().flat_map(|it| it.meta.keys().cloned()).collect();
        keys.into_iter().collect()
    })
}

#[component]
fn Jobs(
    shown: Signal<Rows<JobRow>>,
    selection: Selection<JobRow>,
    on_view: Callback<InView<JobRow>>,
    empty: ViewFn,
) -> impl IntoView {
    let router = Router::get();
    // The stock list is by last change, and its `cursorAt` is the index at which one of its pages begins.
    let cursor = router.param("cursorAt").get_untracked().parse::<u64>().ok();
    let start_at =
        cursor.map(|cursor| shown.read_untracked().iter().filter(|row| row.job.modify_index > cursor).count());
    let order = if cursor.is_some() { Order::descending("modifyIndex") } else { Order::ascending("name") };
    let keys = meta_keys();
    switch(
        move || keys.get(),
        move |keys| {
            let columns = with_meta(columns(), row::meta_columns(keys));
            view! { <Table label="Jobs" rows=shown key=JobRow::key columns order start_at selection on_view empty=empty.clone() /> }.into_any()
        },
    )
}

/// What only the server can apply: the rest of `filter`, and the search if that is an expression.
fn server_expression(params: &Params) -> String {
    let typed = Some(params.get("search").trim()).filter(|typed| is_expression(typed));
    match (JobFilter::parse(params.get("filter")).expression(), typed) {
        (Some(linked), Some(typed)) => format!("({linked}) and ({typed})"),
        (linked, typed) => linked.or(typed.map(str::to_owned)).unwrap_or_default(),
    }
}

fn edit_filter(params: &mut Params, change: impl FnOnce(&mut JobFilter)) {
    let mut filter = JobFilter::parse(params.get("filter"));
    change(&mut filter);
    params.set("filter", &filter.to_string());
}

fn facets() -> Vec<Facet<JobRow>> {
    let in_filter = |part: fn(&mut JobFilter) -> &mut Vec<String>| {
        Binding::new(
            move |params| std::mem::take(part(&mut JobFilter::parse(params.get("filter")))),
            move |params, chosen| edit_filter(params, |filter| *part(filter) = chosen.to_vec()),
        )
    };
    vec![
        row::status_facet().needing_all_rows(),
        Facet::new("Type", in_filter(|filter| &mut filter.types), |row: &JobRow| {
            vec![Choice::word(row.job.kind.word())]
        })
        .offering(JobType::WORDS),
        Facet::new("Node pool", in_filter(|filter| &mut filter.pools), |row: &JobRow| {
            vec![Choice::name(&row.job.node_pool)]
        }),
        Facet::new("Datacenter", Binding::list("dc"), |row: &JobRow| {
            row.job.datacenters.iter().map(|name| Choice::name(name)).collect()
        })
        .of_patterns(),
    ]
}

fn columns() -> Vec<Column<JobRow>> {
    let namespace =
        |JobRow { job, .. }: &JobRow| Cell::link_to(Crumb::namespace_of(&job.job_key()).href, &job.namespace, "muted");
    let kind = |JobRow { job, .. }: &JobRow| Cell::text(job.display_type());
    vec![
        row::name_column(),
        Column::new("Namespace", namespace)
            .sorted("namespace", |row| SortKey::text(&row.job.namespace))
            .width(108)
            .roomy(),
        row::status_column(),
        row::allocations_column().secondary(),
        Column::new("Type", kind).sorted("type", |row| SortKey::text(row.job.display_type())).width(124).secondary(),
        Column::new("Node pool", |row: &JobRow| Cell::text(&row.job.node_pool))
            .sorted("nodePool", |row| SortKey::text(&row.job.node_pool))
            .width(110)
            .minor(),
        Column::new("Priority", |row: &JobRow| Cell::text(row.job.priority))
            .sorted("priority", |row| SortKey::number(row.job.priority))
            .number(84)
            .minor(),
        row::submitted_column().minor(),
        Column::unseen("modifyIndex", |row| SortKey::number(row.job.modify_index)),
    ]
}
