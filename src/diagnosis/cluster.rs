//! Reads what the rules have asked for, and nothing else.

use std::cell::RefCell;

use leptos::prelude::*;
use outrider_core::diagnosis::{Cluster, Evidence, EvidenceRequest, Finding, Wanted, diagnose};
use outrider_core::health::{Hosts, JobRecords};
use outrider_core::nomad::{Region, api};
use outrider_core::requests::read::Refresh;

use crate::live::{Access, read_each, watch_if};
use crate::reactive::memo;
use crate::survey::{judging_time, whole};
use crate::ui::now;

/// Diagnoses any number of jobs, until the component that made it ends.
#[derive(Clone, Copy)]
pub struct Diagnoser {
    pub cluster: Memo<Cluster>,
    wanted: RwSignal<Wanted>,
}

impl Diagnoser {
    /// While `wants_all` is true, it watches the clients and all that runs on them, whether or not a rule asks.
    pub fn new(region: Region, wants_all: Signal<bool>) -> Self {
        let wanted = RwSignal::new(Wanted::default());
        let region = StoredValue::new(region);
        let access = Access::get();
        let wants_placements = memo(move |_| wants_all.get() || wanted.read().placements);
        let wants_hosts = memo(move |_| wants_placements.get() || wanted.read().hosts);
        let nodes = watch_if(move || wants_hosts.get().then(|| api::node_capacities(&region.read_value())));
        let placements = watch_if(move || wants_placements.get().then(|| api::placements(&region.read_value(), "")));
        let nodes = memo(move |_| whole(nodes));
        let placements = memo(move |_| whole(placements));
        let joined = StoredValue::new(Hosts::default());
        let hosts = memo(move |_| Ok(joined.write_value().update(nodes.get()?, placements.get().unwrap_or_default())));

        let refresh = |(request, index): (&EvidenceRequest, &Option<u64>)| {
            (
                request.clone(),
                Refresh { index: index.unwrap_or(0), after: index.is_none().then(|| request.holds_for()) },
            )
        };
        let answers =
            read_each(move || wanted.read().requests.iter().map(refresh).collect(), async |api, it| it.ask(api).await);
        let cluster = memo(move |_| Cluster {
            hosts: hosts.get(),
            placements: placements.get().map(drop),
            is_limited: !access.has_no_limits(),
            answers: answers.get(),
        });
        Self { cluster, wanted }
    }

    /// What is wrong with each of the reactive `jobs`. Call it once.
    pub fn findings(
        self,
        jobs: impl Fn() -> Vec<JobRecords> + Send + Sync + 'static,
    ) -> Memo<Vec<(JobRecords, Vec<Finding>)>> {
        let time = judging_time();
        let both = memo(move |_| {
            time.track();
            let cluster = self.cluster.get();
            let wanted = RefCell::default();
            let judge = |records: JobRecords| {
                let findings = diagnose(&Evidence::new(&records, &cluster, now(), &wanted));
                (records, findings)
            };
            (jobs().into_iter().map(judge).collect::<Vec<_>>(), wanted.take())
        });
        let wanted = memo(move |_| both.read().1.clone());
        Effect::new(move || self.wanted.set(wanted.get()));
        memo(move |_| both.read().0.clone())
    }
}
