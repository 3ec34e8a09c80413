//! Reads what the rules have asked for, and nothing else.

use std::cell::RefCell;

use leptos::prelude::*;
use outrider_core::diagnosis::{Cluster, Evidence, Finding, Gap, Inquiry, Records, Wanted, diagnose};
use outrider_core::nomad::{Hosts, Region, Time, api};
use outrider_core::sync::{Extent, Refusal, Status};

use crate::live::{Access, Renewal, Watched, follow_if, read_each};
use crate::ui::ticking;

/// Diagnoses any number of jobs, until the component that made it ends.
#[derive(Clone, Copy)]
pub struct Investigation {
    pub cluster: Memo<Cluster>,
    wanted: RwSignal<Wanted>,
}

impl Investigation {
    /// While `wants_all` holds, it follows the clients and all that runs on them, whether or not a rule asks.
    pub fn new(region: Region, wants_all: Signal<bool>) -> Self {
        let (wanted, region, access) = (RwSignal::new(Wanted::default()), StoredValue::new(region), Access::get());
        let wants_placements = Memo::new(move |_| wants_all.get() || wanted.read().placements);
        let wants_hosts = Memo::new(move |_| wants_placements.get() || wanted.read().hosts);
        let nodes = follow_if(move || wants_hosts.get().then(|| api::rooms(&region.read_value())));
        let placements = follow_if(move || wants_placements.get().then(|| api::placements(&region.read_value(), "")));
        // The stream of placements must be opened anew for a new namespace.
        follow_if(move || wants_placements.get().then(|| api::namespaces(&region.read_value())));
        let (nodes, placements) = (Memo::new(move |_| whole(nodes)), Memo::new(move |_| whole(placements)));
        let joined = StoredValue::new(Hosts::default());
        let hosts =
            Memo::new(move |_| Ok(joined.write_value().update(nodes.get()?, placements.get().unwrap_or_default())));

        let renewal = |(inquiry, index): (&Inquiry, &Option<u64>)| {
            (
                inquiry.clone(),
                Renewal { index: index.unwrap_or(0), after: index.is_none().then(|| inquiry.holds_for()) },
            )
        };
        let answers =
            read_each(move || wanted.read().inquiries.iter().map(renewal).collect(), async |api, it| it.ask(api).await);
        let cluster = Memo::new(move |_| Cluster {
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
        jobs: impl Fn() -> Vec<Records> + Send + Sync + 'static,
    ) -> Memo<Vec<(Records, Vec<Finding>)>> {
        // A task that has stopped crashing, and a check that has had time to pass, change no record.
        let (time, tick) = (ticking(), 2_000);
        let now = Memo::new(move |_| Time::from_millis(time.get().millis().unwrap_or(0) / tick * tick));
        let both = Memo::new(move |_| {
            let (cluster, wanted) = (self.cluster.get(), RefCell::default());
            let judge = |records: Records| {
                let findings = diagnose(&Evidence::new(&records, &cluster, now.get(), &wanted));
                (records, findings)
            };
            (jobs().into_iter().map(judge).collect::<Vec<_>>(), wanted.take())
        });
        let wanted = Memo::new(move |_| both.read().1.clone());
        Effect::new(move || self.wanted.set(wanted.get()));
        Memo::new(move |_| both.read().0.clone())
    }
}

fn whole<T: Clone + Send + Sync + 'static>(list: Watched<T>) -> Result<T, Gap> {
    match (list.status().get(), list.extent().get()) {
        (Status::Refused(Refusal::Forbidden(_)), _) => Err(Gap::Forbidden),
        (Status::Refused(Refusal::Invalid(why)), _) => Err(Gap::Failed(why.to_string())),
        (Status::Stale { fault, .. }, _) => list.whole().ok_or(Gap::Failed(fault.to_string())),
        (_, Extent::Cut) => Err(Gap::Failed("There are too many".into())),
        _ => list.whole().ok_or(Gap::Unread),
    }
}
