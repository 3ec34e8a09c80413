//! A client in the picture: a tile, or one of a line of squares.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::health::Host;
use outrider_core::nomad::{ClientStatus, Placement, Resources};
use web_sys::{Element, MouseEvent};

use super::marks::{clicked, draw_marks};
use super::selection::Selection;
use crate::reactive::memo;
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
            let host = host.get();
            let chosen = selection.placement.get();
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
                let words = format!("{} / {}: {}", it.job_id, it.group, units::allocated(it.share.resources));
                [class.into(), width(it.share.resources), words, it.id.to_string()]
            };
            let (drawn, rest) = host.placements.split_at(host.placements.len().min(MOST_SLICES));
            let more = (!rest.is_empty()).then(|| {
                [
                    String::new(),
                    width(rest.iter().map(|it| it.share.resources).sum()),
                    format!("{} more", rest.len()),
                    String::new(),
                ]
            });
            drawn.iter().map(slice).chain(more).collect()
        };
        let draw = move |bar: Element| draw_marks(bar, "i", ["class", "style", "title", "data-allocation"], slices);
        let share = move || {
            is_counted.get().then(|| host.with(|it| format!("{}%", percent(part(it.reserved), part(it.capacity)))))
        };
        view! {
            <span class="muted">{label}</span>
            <span class="slices" use:draw />
            <span class="muted">{share}</span>
        }
    };
    let status = move || host.with(|it| Cell::badge(&*it.node).when(it.node.label().0 != Tone::Good));
    let look = memo(move |_| look("tile", &host.read(), selection, is_counted.get()));
    let press = move |click| selection.press(&host.get().node.id, &clicked(&click, "data-allocation"));
    view! {
        <button
            class=move || look.get().class
            aria-label=move || look.get().words
            title=move || look.get().words
            aria-pressed=move || look.get().is_chosen.to_string()
            on:click=press
        >
            <span class="name">
                <strong>{move || host.read().node.name.clone()}</strong>
                <CellView cell=status />
            </span>
            {bar("CPU", |it| it.cpu_mhz)}
            {bar("Mem", |it| it.memory_mb)}
        </button>
    }
    .into_any()
}

/// Each is filled as far as the scarcer of its CPU and its memory is reserved.
pub fn squares(hosts: Signal<Vec<Arc<Host>>>, selection: Selection, is_counted: Memo<bool>) -> AnyView {
    let square = move |host: &Arc<Host>| {
        let TileStyle { class, words, is_chosen } = look("square", host, selection, is_counted.get());
        let fill = format!("--fill:{}%", shares(host).into_iter().max().unwrap_or(0).min(100));
        [class, words.clone(), words, is_chosen.to_string(), fill, host.node.id.to_string()]
    };
    let names = ["class", "aria-label", "title", "aria-pressed", "style", "data-client"];
    let draw = move |line: Element| draw_marks(line, "button", names, move || hosts.get().iter().map(square).collect());
    let press = move |click: MouseEvent| {
        Some(clicked(&click, "data-client"))
            .filter(|id| !id.is_empty())
            .into_iter()
            .for_each(|id| selection.press(&id, ""));
    };
    view! { <div class="rank squares" use:draw on:click=press /> }.into_any()
}

fn shares(host: &Host) -> [u64; 2] {
    [percent(host.reserved.cpu_mhz, host.capacity.cpu_mhz), percent(host.reserved.memory_mb, host.capacity.memory_mb)]
}

#[derive(Clone, PartialEq)]
struct TileStyle {
    class: String,
    words: String,
    is_chosen: bool,
}

fn look(shape: &str, host: &Host, selection: Selection, is_counted: bool) -> TileStyle {
    let has_sibling =
        selection.placement.get().is_some_and(|chosen| host.placements.iter().any(|it| it.is_sibling_of(&chosen)));
    let [cpu, memory] = shares(host);
    let counted = if is_counted { format!(", CPU {cpu}%, memory {memory}%") } else { String::new() };
    TileStyle {
        class: format!("{shape} {}{}", host.node.label().0.class(), if has_sibling { " has-sibling" } else { "" }),
        words: format!("{}: {}{counted}", host.node.name, host.node.composite_status()),
        is_chosen: selection.host_id.read().as_ref() == Some(&host.node.id),
    }
}
