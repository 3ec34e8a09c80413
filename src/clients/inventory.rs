//! What a client has, and what has happened to it.

use leptos::prelude::*;
use outrider_core::nomad::api::FullNode;
use outrider_core::nomad::{Driver, HostVolume, NodeEvent};
use outrider_core::sync::Rows;
use outrider_core::text::Text;

use super::meta::Meta;
use crate::reactive::{Show, memo};
use crate::ui::{Cell, Column, Empty, Pairs, Section, Table, Tone};

#[component]
pub fn Inventory(node: Signal<FullNode>) -> impl IntoView {
    view! {
        <Section title="Events">
            <Events node />
        </Section>
        <Section title="Drivers">
            <Drivers node />
        </Section>
        <Show when=move || !node.read().host_volumes.is_empty()>
            <Section title="Host volumes">
                <Volumes node />
            </Section>
        </Show>
        <Meta node />
        <Pairs title="Attributes" pairs=move || node.read().detail.attributes.clone() />
    }
}

#[component]
fn Events(node: Signal<FullNode>) -> impl IntoView {
    // Their times are in whole seconds, so two can be alike in everything but their place.
    let rows = memo(move |_| node.read().detail.events.iter().cloned().enumerate().rev().collect::<Rows<_>>());
    let columns = vec![
        Column::new("Time", |(_, event): &(usize, NodeEvent)| Cell::time(event.time)).width(92),
        Column::new("Subsystem", |(_, event): &(usize, NodeEvent)| Cell::text(&event.subsystem)).width(130).secondary(),
        Column::new("Message", |(_, event): &(usize, NodeEvent)| Cell::text(&event.message)).wrapping(),
    ];
    view! {
        <Table
            label="Events"
            rows
            key=|(at, _)| at.to_string().into()
            columns
            empty=|| view! { <Empty title="No events" /> }
        />
    }
}

#[component]
fn Drivers(node: Signal<FullNode>) -> impl IntoView {
    type Row = (Text, Driver);
    let rows = memo(move |_| node.read().drivers.clone().into_iter().collect::<Rows<Row>>());
    let health = |(_, driver): &Row| match (driver.detected, driver.healthy) {
        (false, _) => Cell::badge(&(Tone::Quiet, "not detected")),
        (true, false) => Cell::badge(&(Tone::Bad, "unhealthy")),
        (true, true) => Cell::badge(&(Tone::Good, "healthy")),
    };
    let columns = vec![
        Column::new("Name", |(name, _): &Row| Cell::text(name)).width(120),
        Column::new("Health", health).width(130),
        Column::new("Description", |(_, driver): &Row| Cell::muted(&driver.health_description)).wrapping(),
        Column::new("Since", |(_, driver): &Row| Cell::time(driver.update_time)).width(100).roomy(),
    ];
    view! {
        <Table
            label="Drivers"
            rows
            key=|(name, _)| name.clone()
            columns
            empty=|| view! { <Empty title="No drivers" /> }
        />
    }
}

#[component]
fn Volumes(node: Signal<FullNode>) -> impl IntoView {
    type Row = (Text, HostVolume);
    let rows = memo(move |_| node.read().host_volumes.clone().into_iter().collect::<Rows<Row>>());
    let columns = vec![
        Column::new("Name", |(name, _): &Row| Cell::text(name)).width(180),
        Column::new("Path", |(_, volume): &Row| {
            Cell::code(&volume.path) + Cell::tag(Tone::Quiet, "read-only").when(volume.read_only)
        })
        .wrapping(),
    ];
    view! { <Table label="Host volumes" rows key=|(name, _)| name.clone() columns /> }
}
