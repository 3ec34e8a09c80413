//! Names with their values.

use leptos::prelude::*;
use outrider_core::nomad::Map;
use outrider_core::text::Text;

use super::{Cell, CellView, Section, keyed};
use crate::reactive::Show;

/// A record's main facts, side by side. Those with an empty value are left out.
#[component]
pub fn Facts(#[prop(into)] facts: Signal<Vec<(&'static str, Cell)>>) -> impl IntoView {
    let known = move || {
        let known = facts.get().into_iter().filter(|(_, value)| !value.is_empty());
        known.map(|(name, value)| (name.into(), value)).collect()
    };
    view! { <dl class="facts">{definitions(Signal::derive(known))}</dl> }
}

/// A section of keys and values, such as a job's meta. It is left out while there are none.
#[component]
pub fn Pairs(title: &'static str, #[prop(into)] pairs: Signal<Map<Text>>) -> impl IntoView {
    let cells = Signal::derive(move || pairs.get().into_iter().map(|(key, value)| (key, Cell::code(value))).collect());
    view! {
        <Show when=move || !pairs.read().is_empty()>
            <Section title>
                <dl class="pairs">{definitions(cells)}</dl>
            </Section>
        </Show>
    }
}

fn definitions(entries: Signal<Vec<(Text, Cell)>>) -> impl IntoView {
    let definition = |entry: Signal<(Text, Cell)>| {
        view! {
            <div>
                <dt>{entry.get_untracked().0}</dt>
                <dd>
                    <CellView cell=move || entry.get().1 />
                </dd>
            </div>
        }
        .into_any()
    };
    keyed(move || entries.get(), |(name, _)| name.clone(), definition)
}
