use leptos::prelude::*;
use outrider_core::nomad::{Map, PlacementFailure};
use outrider_core::text::Text;

use super::{Notice, Tone, units};

/// A notice for each group that can't be placed, with the scheduler's reasons.
pub fn placement_failures(groups: Map<PlacementFailure>) -> AnyView {
    let notice = |(group, failure): (Text, PlacementFailure)| {
        let title =
            format!("{} of the group “{group}” can't be placed", units::count(failure.count() as usize, "allocation"));
        view! {
            <Notice tone=Tone::Warning title>
                <ul>{failure.reasons().into_iter().map(|reason| view! { <li>{reason}</li> }).collect_view()}</ul>
            </Notice>
        }
    };
    groups.into_iter().map(notice).collect_view().into_any()
}
