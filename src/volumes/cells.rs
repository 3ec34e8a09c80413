//! What the pages about storage share.

use leptos::prelude::*;
use outrider_core::nomad::{CsiHealth, CsiVolume, DynamicVolume, NodeKey, Region};
use outrider_core::text::Text;
use outrider_core::urls::{Page, Route};

use crate::ui::{Cell, Crumb, PageHeader, Tabs, Tone, units};

pub fn header(region: &Region, current: &'static str) -> AnyView {
    let tabs = vec![("Volumes", Page::Storage.at(region)), ("CSI plugins", Page::Plugins.at(region))];
    view! {
        <PageHeader title="Storage" />
        <Tabs label="Storage" tabs current=Signal::stored(current) />
    }
    .into_any()
}

pub fn root(region: &Region) -> Crumb {
    Crumb::page("Storage", region, Page::Storage)
}

pub fn schedulable(volume: &CsiVolume) -> Cell {
    Cell::badge(&if volume.schedulable { (Tone::Good, "schedulable") } else { (Tone::Bad, "unschedulable") })
}

pub fn state(volume: &DynamicVolume) -> Cell {
    let tone = match &*volume.state {
        "ready" => Tone::Good,
        "pending" => Tone::Busy,
        "unavailable" => Tone::Bad,
        _ => Tone::Strange,
    };
    Cell::badge(&(tone, &*volume.state))
}

pub fn controllers(health: CsiHealth) -> Cell {
    match health.controller_required || health.controllers_expected > 0 {
        true => healthy(health.controllers_healthy, health.controllers_expected),
        false => Cell::muted("none needed"),
    }
}

pub fn nodes(health: CsiHealth) -> Cell {
    healthy(health.nodes_healthy, health.nodes_expected)
}

fn healthy(healthy: u32, expected: u32) -> Cell {
    let tone = match healthy {
        0 => Tone::Bad,
        _ if healthy < expected => Tone::Warning,
        _ => Tone::Good,
    };
    Cell::badge(&(tone, &*format!("{healthy} of {} healthy", expected.max(healthy))))
}

pub fn client(region: &Region, id: &Text) -> Cell {
    Cell::id_link(Route::Client(NodeKey { region: region.clone(), id: id.clone() }), id).when(!id.is_empty())
}

pub fn plugin(region: &Region, id: &Text) -> Cell {
    Cell::link(Page::Plugin(id.clone()).at(region), id).when(!id.is_empty())
}

/// Nomad gives 0 where the plugin has not said.
pub fn capacity(bytes: u64) -> Cell {
    Cell::text(units::bytes(bytes)).when(bytes > 0)
}
