//! One client in the picture.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{ClientStatus, Host, Placement, Resources};
use wasm_bindgen::JsCast;
use web_sys::{Element, MouseEvent};

use super::selection::Selection;
use crate::ui::{Cell, CellView, Labelled, Tone, units};

/// Past this many, a client's allocations would be thinner than a pixel, and are drawn as one.
const MOST_SLICES: usize = 80;

pub fn percent(part: u64, whole: u64) -> u64 {
    part.saturating_mul(100).checked_div(whole).unwrap_or(0)
}

/// With a bar for CPU and one for memory, each divided by allocation.
pub fn tile(host: Signal<Arc<Host>>, selection: Selection, is_counted: Memo<bool>) -> AnyView {
    let bar = move |label: &'static str, part: fn(Resources) -> u64| {
        let slices = move || {
            let (host, chosen) = (host.get(), selection.placement.get());
            let width = |amount: Resources| {
                format!("width:{:.2}%", part(amount) as f64 * 100.0 / part(host.capacity).max(1) as f64)
            };
            let slice = |it: &Arc<Placement>| {
                let class = match &chosen {
                    Some(chosen) if chosen.id == it.id => "chosen",
                    Some(chosen) if chosen.is_sibling_of(it) => "sibling",
                    _ if it.status == ClientStatus::Pending => "pending",
                    _ => "",
                };
                (
                    class,
                    width(it.resources),
                    format!("{} / {}: {}", it.job_id, it.group, units::resources(it.resources)),
                    it.id.to_string(),
                )
            };
            let (drawn, rest) = host.placements.split_at(host.placements.len().min(MOST_SLICES));
            let more = (!rest.is_empty()).then(|| {
                ("", width(rest.iter().map(|it| it.resources).sum()), format!("{} more", rest.len()), String::new())
            });
            let draw = |(class, style, title, id): (&'static str, String, String, String)| view! { <i class=class style=style title=title data-allocation=id /> };
            drawn.iter().map(slice).chain(more).map(draw).collect_view()
        };
        let share = move || {
            is_counted.get().then(|| host.with(|it| format!("{}%", percent(part(it.reserved), part(it.capacity)))))
        };
        view! { <span class="muted">{label}</span><span class="slices">{slices}</span><span class="muted">{share}</span> }
    };
    let status = move || host.with(|it| Cell::badge(&*it.node).when(it.node.label().0 != Tone::Good));
    let content = view! {
        <span class="name"><strong>{move || host.read().node.name.clone()}</strong><CellView cell=status /></span>
        {bar("CPU", |it| it.cpu_mhz)}
        {bar("Mem", |it| it.memory_mb)}
    };
    button("tile", host, selection, is_counted, content.into_any())
}

/// Filled as far as the scarcer of CPU and memory is reserved.
pub fn square(host: Signal<Arc<Host>>, selection: Selection, is_counted: Memo<bool>) -> AnyView {
    let fill = move || format!("height:{}%", shares(&host.read()).into_iter().max().unwrap_or(0).min(100));
    button("square", host, selection, is_counted, view! { <i style=fill /> }.into_any())
}

fn shares(host: &Host) -> [u64; 2] {
    [percent(host.reserved.cpu_mhz, host.capacity.cpu_mhz), percent(host.reserved.memory_mb, host.capacity.memory_mb)]
}

fn button(
    shape: &'static str,
    host: Signal<Arc<Host>>,
    selection: Selection,
    is_counted: Memo<bool>,
    content: AnyView,
) -> AnyView {
    let is_chosen = move || selection.host.read().as_ref().is_some_and(|it| it.node.id == host.read().node.id);
    let class = move || {
        let has_sibling = selection
            .placement
            .get()
            .is_some_and(|chosen| host.read().placements.iter().any(|it| it.is_sibling_of(&chosen)));
        format!("{shape} {}{}", host.read().node.label().0.class(), if has_sibling { " has-sibling" } else { "" })
    };
    let words = Memo::new(move |_| {
        let (host, [cpu, memory]) = (host.get(), shares(&host.read()));
        let counted = format!(", CPU {cpu}%, memory {memory}%");
        format!("{}: {}{}", host.node.name, host.node.composite_status(), if is_counted.get() { &counted } else { "" })
    });
    let press = move |click: MouseEvent| {
        let slice = click
            .target()
            .and_then(|it| it.dyn_into::<Element>().ok()?.get_attribute("data-allocation"))
            .unwrap_or_default();
        let is_again = slice.is_empty() && is_chosen() && selection.placement.read().is_none();
        let id = host.read().node.id.clone();
        selection.choose(if is_again { "" } else { &id }, &slice);
    };
    view! { <button class=class aria-label=words title=words aria-pressed=move || is_chosen().to_string() on:click=press>{content}</button> }.into_any()
}
