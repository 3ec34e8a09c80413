//! A volume, and the allocations that use it.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Allocation, CsiVolume, DynamicVolume, Region};
use outrider_core::sync::Rows;
use outrider_core::text::{Text, short_id};
use outrider_core::urls::Page;

use super::cells;
use crate::allocations::{AllocationTable, Scope, TaskPanel};
use crate::live::watch;
use crate::reactive::{Show, memo};
use crate::ui::{Cell, Crumb, Empty, Facts, Live, PageHeader, Section, Tone, fix_trail, set_trail};

#[component]
pub fn CsiVolumePage(region: Region, namespace: Text, id: Text) -> impl IntoView {
    let watched = watch(CsiVolume::one(&region, &namespace, &id));
    let what = format!("the volume “{id}” in the namespace {namespace}");
    fix_trail(vec![cells::root(&region), Crumb::page(&id, &region, Page::CsiVolume(id.clone(), namespace))]);
    let facts = Signal::derive(move || {
        let Some(used) = watched.get() else { return Vec::new() };
        let volume = &used.thing;
        vec![
            ("Name", Cell::text(&volume.name).when(volume.name != volume.id)),
            ("Namespace", Cell::text(&volume.namespace)),
            ("Plugin", cells::plugin(&region, &volume.plugin)),
            ("Provider", Cell::text(&volume.provider)),
            ("Controllers", cells::controllers(volume.health)),
            ("Nodes", cells::nodes(volume.health)),
            ("Capacity", cells::capacity(volume.capacity)),
            ("Access mode", Cell::text(&volume.access_mode)),
            ("Attachment mode", Cell::text(&volume.attachment_mode)),
            ("External ID", Cell::code(&volume.external_id)),
        ]
    });
    let users = move |writes: bool| {
        memo(move |_| {
            let Some(used) = watched.get() else { return Rows::default() };
            used.allocations.iter().filter(|it| used.thing.write_allocs.contains(&it.id) == writes).cloned().collect()
        })
    };
    view! {
        <PageHeader
            title=id.to_string()
            status=move || watched.get().map(|it| cells::schedulable(&it.thing)).unwrap_or_default()
        />
        <Live of=watched what needs="csi-read-volume" let:_volume>
            <Facts facts />
            <Section title="Writing allocations">{used_by(users(true).into(), "Nothing writes to it")}</Section>
            <Section title="Reading allocations">
                {used_by(users(false).into(), "Nothing has it for reading only")}
            </Section>
        </Live>
        <TaskPanel />
    }
}

#[component]
pub fn HostVolumePage(region: Region, namespace: Text, id: Text) -> impl IntoView {
    let watched = watch(DynamicVolume::one(&region, &namespace, &id));
    let short = short_id(&id).to_owned();
    let what = format!("the host volume {short}");
    let here = Page::HostVolume(id, namespace).at(&region);
    let root = cells::root(&region);
    let name = memo(move |_| watched.get().map_or(short.clone(), |it| it.thing.name.to_string()));
    set_trail(move || vec![root.clone(), Crumb::new(&name.get(), here.clone())]);
    let facts = Signal::derive(move || {
        let Some(used) = watched.get() else { return Vec::new() };
        let volume = &used.thing;
        let modes = volume.requested_capabilities.iter();
        vec![
            ("Namespace", Cell::text(&volume.namespace)),
            ("Client", cells::client(&region, &volume.node_id)),
            ("Node pool", Cell::text(&volume.node_pool)),
            ("Plugin", Cell::text(&volume.plugin)),
            ("Capacity", cells::capacity(volume.capacity_bytes)),
            (
                "Capabilities",
                modes
                    .map(|it| Cell::tag(Tone::Quiet, &format!("{}, {}", it.access_mode, it.attachment_mode)))
                    .collect(),
            ),
            ("Created", Cell::time(volume.create_time)),
            ("Modified", Cell::time(volume.modify_time)),
            ("Path", Cell::code(&volume.host_path)),
            ("ID", Cell::code(&volume.id)),
        ]
    });
    let missing = || {
        view! {
            <Empty title="There is no such host volume">
                "It may have been deleted. Before Nomad 1.10 there are no dynamic host volumes."
            </Empty>
        }
    };
    view! {
        <PageHeader title=name status=move || watched.get().map(|it| cells::state(&it.thing)).unwrap_or_default() />
        <Live of=watched what needs="host-volume-read" missing let:used>
            <Facts facts />
            <Section title="Allocations">
                {used_by(Signal::derive(move || used.read().allocations.clone()), "Nothing uses it")}
            </Section>
        </Live>
        <TaskPanel />
    }
}

fn used_by(rows: Signal<Rows<Arc<Allocation>>>, none: &'static str) -> impl IntoView {
    view! {
        <Show when=move || !rows.read().is_empty() fallback=move || view! { <Empty title=none /> }>
            <AllocationTable rows scope=Scope::Cluster />
        </Show>
    }
}
