//! The clients in groups. They stand in lines of one height, so that only those in view need be drawn.

use std::collections::BTreeMap;
use std::sync::Arc;

use gloo_events::EventListener;
use leptos::html::Div;
use leptos::prelude::*;
use outrider_core::health::{Host, Totals};
use outrider_core::sync::Rows;
use outrider_core::text::{Text, natural_order};

use super::selection::Selection;
use super::tile::{percent, squares, tile};
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{keyed, switch, units};

/// The least width of a client and the height of a line, in pixels, gaps included.
const TILE: (usize, usize) = (236, 84);
const SQUARE: (usize, usize) = (26, 26);
/// Enough for two lines of text on a phone.
const HEADING_HEIGHT: usize = 52;
/// How far beyond the window lines are drawn, in pixels. Tab needs the next line to be there.
const MARGIN: usize = 100;

#[derive(Clone, PartialEq)]
struct Line {
    key: Text,
    top: usize,
    /// A line has a heading or hosts.
    heading: Option<(Text, Totals)>,
    hosts: Vec<Arc<Host>>,
}

#[component]
pub fn Map(
    hosts: Signal<Rows<Arc<Host>>>,
    selection: Selection,
    is_compact: Memo<bool>,
    is_counted: Memo<bool>,
) -> impl IntoView {
    let frame = NodeRef::<Div>::new();
    let moved = Trigger::new();
    let grouping = Router::get().param("groupBy");
    StoredValue::new_local(["scroll", "resize"].map(|on| EventListener::new(&window(), on, move |_| moved.notify())));
    // Something above it, such as a notice, may have come or gone.
    Effect::new(move || {
        frame.track();
        is_counted.track();
        hosts.track();
        request_animation_frame(move || moved.notify());
    });
    // How far it is scrolled out of the window, its width, and the window's height. Asking makes the browser lay the page out.
    let place = memo(move |_| {
        moved.track();
        let (top, width) =
            frame.get().map(|frame| frame.get_bounding_client_rect()).map_or((0.0, 0.0), |it| (it.top(), it.width()));
        (-top as usize, width as usize, window_height() as usize)
    });
    let size = move || if is_compact.get() { SQUARE } else { TILE };
    let columns = memo(move |_| (place.get().1 / size().0).max(1));
    let laid_out = memo(move |_| lay_out(&hosts.read(), grouping.get() == "pool", columns.get(), size().1));
    let in_view = move || {
        let (above, _, height) = place.get();
        let seen = above.saturating_sub(MARGIN + size().1)..above + height + MARGIN;
        laid_out.read().0.iter().filter(|line| seen.contains(&line.top)).cloned().collect()
    };
    // What is chosen by a link, or from a list, may be far from the window.
    Effect::new(move || {
        let Some(id) = selection.host_id.get() else { return };
        request_animation_frame(move || {
            let has_it = |line: &&Line| line.hosts.iter().any(|host| host.node.id == id);
            let top =
                laid_out.try_with_untracked(|(lines, _)| lines.iter().find(has_it).map(|line| line.top)).flatten();
            let y = top
                .zip(frame.try_get_untracked().flatten())
                .map(|(top, frame)| frame.get_bounding_client_rect().top() + top as f64);
            if let Some(y) = y.filter(|y| !(0.0..window_height() - TILE.1 as f64).contains(y)) {
                window().scroll_by_with_x_and_y(0.0, y - window_height() / 3.0);
            }
        });
    });
    let lines = move |as_squares: bool| {
        let rank = move |hosts: Signal<Vec<Arc<Host>>>| match as_squares {
            true => squares(hosts, selection, is_counted),
            false => {
                let tiles = keyed(
                    move || hosts.get(),
                    |host| host.node.id.clone(),
                    move |host| tile(host, selection, is_counted),
                );
                view! { <div class="rank">{tiles}</div> }.into_any()
            }
        };
        let line = move |line: Signal<Line>| {
            let top = move || format!("{}px", line.read().top);
            match line.get_untracked().heading {
                Some((name, _)) => {
                    let words = move || line.get().heading.map(|(_, totals)| summary(totals, is_counted.get()));
                    view! {
                        <div class="heading" style:top=top style:height=format!("{HEADING_HEIGHT}px")>
                            <h2>{name}</h2>
                            <span class="muted">{words}</span>
                        </div>
                    }
                    .into_any()
                }
                None => view! { <div style:top=top>{rank(Signal::derive(move || line.get().hosts))}</div> }.into_any(),
            }
        };
        // These lines may run once more before they are replaced, and must not draw the other size's hosts.
        keyed(
            move || if is_compact.get() == as_squares { in_view() } else { Vec::new() },
            |line| line.key.clone(),
            line,
        )
        .into_any()
    };
    let style = memo(move |_| {
        format!("height:{}px;--columns:{};--line-height:{}px", laid_out.read().1, columns.get(), size().1)
    });
    view! {
        <div
            class="map"
            role="group"
            aria-label="Clients"
            class:focused=move || selection.placement.read().is_some()
            style=style
            node_ref=frame
        >
            {switch(move || is_compact.get(), lines)}
        </div>
    }
}

fn window_height() -> f64 {
    window().inner_height().ok().and_then(|it| it.as_f64()).unwrap_or_default()
}

/// The lines, and their height in all.
fn lay_out(hosts: &[Arc<Host>], by_pool: bool, columns: usize, height: usize) -> (Vec<Line>, usize) {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for host in hosts {
        groups.entry(if by_pool { &host.node.pool } else { &host.node.datacenter }).or_default().push(host.clone());
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by(|(a, _), (b, _)| natural_order(a, b));
    let mut lines = Vec::new();
    let mut top = 0;
    for (name, hosts) in groups {
        lines.push(Line {
            key: format!("- {name}").into(),
            top,
            heading: Some((name.clone(), Totals::of(&hosts))),
            hosts: Vec::new(),
        });
        top += HEADING_HEIGHT;
        for (at, hosts) in hosts.chunks(columns).enumerate() {
            lines.push(Line { key: format!("{at} {name}").into(), top, heading: None, hosts: hosts.into() });
            top += height;
        }
    }
    (lines, top)
}

fn summary(Totals { clients, allocations, capacity, reserved, .. }: Totals, is_counted: bool) -> String {
    let (cpu, memory) = (percent(reserved.cpu_mhz, capacity.cpu_mhz), percent(reserved.memory_mb, capacity.memory_mb));
    let counted = format!(" · {} · CPU {cpu}% · memory {memory}%", units::count(allocations, "allocation"));
    format!("{}{}", units::count(clients, "client"), if is_counted { &counted } else { "" })
}
