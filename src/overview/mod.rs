//! The cluster at a glance.

mod attention;
mod capacity;
mod deployments;

use leptos::prelude::*;
use outrider_core::health::job_tallies;
use outrider_core::nomad::Region;
use outrider_core::sync::Status;
use outrider_core::urls::Page;

use attention::Attention;
use capacity::Capacity;
use deployments::Deployments;

use crate::diagnosis::Diagnoser;
use crate::live::watch;
use crate::reactive::memo;
use crate::servers::ServerHealth;
use crate::ui::{Crumb, PageHeader, Section, fix_trail};

#[component]
pub fn OverviewPage(region: Region) -> impl IntoView {
    fix_trail(vec![Crumb::page("Overview", &region, Page::Overview)]);
    // A stream is opened anew when they come, so they come before the big lists.
    // What needs attention comes first, and reading every allocation would hold it up.
    let tallies = watch(job_tallies(&region));
    let has_begun = memo(move |had: Option<&bool>| had == Some(&true) || tallies.status().get() != Status::Syncing);
    let diagnoser = Diagnoser::new(region.clone(), has_begun.into());
    let region = StoredValue::new(region);
    let link = move |page: Page, text| move || view! { <a href=page.at(&region.get_value()).href()>{text}</a> };
    view! {
        <PageHeader title="Overview" />
        <Section title="Needs attention" aside=link(Page::Timeline, "Timeline")>
            <Attention region=region.get_value() tallies diagnoser />
        </Section>
        <Section title="Deployments in progress">
            <Deployments region=region.get_value() />
        </Section>
        <Section title="Capacity by node pool" aside=link(Page::Topology, "Topology")>
            <Capacity region=region.get_value() cluster=diagnoser.cluster />
        </Section>
        <Section title="Servers" aside=link(Page::Servers, "All servers")>
            <ServerHealth region=region.get_value() />
        </Section>
    }
}
