//! The header's answer to "is this page live?".

use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use outrider_core::nomad::Span;
use outrider_core::sync::{Clock, Status};

use super::inspector::Inspector;
use crate::live::{BrowserClock, Session, wall_time};
use crate::reactive::memo;
use crate::ui::{Menu, Tone, clock_time, ticking};

/// Every change of page reads for a moment. Saying so at once would make the header flicker.
const SYNCING_SHOWS_AFTER: u32 = 300;
/// A page that is now and then behind would otherwise flicker too.
const LIVE_AGAIN_AFTER: u32 = 1_500;

#[component]
pub fn Liveness() -> impl IntoView {
    let overview = Session::get().overview();
    let status = memo(move |_| overview.read().status.clone());
    let shown = RwSignal::new(Status::Syncing);
    // The timer is the effect's value, so the next change of status cancels it.
    Effect::new(move |_: Option<Option<Timeout>>| match status.get() {
        Status::Syncing if shown.get_untracked() == Status::Current => {
            Some(Timeout::new(SYNCING_SHOWS_AFTER, move || drop(shown.try_set(Status::Syncing))))
        }
        Status::Current if matches!(shown.get_untracked(), Status::Behind { .. }) => {
            Some(Timeout::new(LIVE_AGAIN_AFTER, move || drop(shown.try_set(Status::Current))))
        }
        other => {
            shown.set(other);
            None
        }
    });

    let time = ticking();
    let said = memo(move |_| match shown.get() {
        Status::Current | Status::Refused(_) => (Tone::Good, "Live".into(), String::new()),
        Status::Syncing => (Tone::Busy, "Connecting".into(), String::new()),
        Status::Behind { since } => {
            time.track();
            let seconds = BrowserClock.now().saturating_sub(since).div_ceil(1_000);
            let lag = Span::seconds(seconds.try_into().unwrap_or(0));
            (Tone::Warning, format!("{lag} behind"), "Later changes may be missing".into())
        }
        Status::Paused => (Tone::Quiet, "Paused".into(), "The tab is hidden".into()),
        Status::Stale { since, fault } => {
            (Tone::Warning, format!("Not live since {}", clock_time(wall_time(since))), fault.to_string())
        }
    });
    // A count of seconds is not worth reading out at each one.
    let politeness = move || if matches!(shown.get(), Status::Behind { .. }) { "off" } else { "polite" };
    let button = move || {
        view! {
            <span class=move || format!("badge {}", said.read().0.class()) role="status" aria-live=politeness>
                {move || said.read().1.clone()}
            </span>
            <span class="why" title=move || said.read().2.clone()>
                {move || said.read().2.clone()}
            </span>
        }
    };
    view! {
        <Menu class=move || format!("liveness {}", said.read().0.class()) button>
            <Inspector />
        </Menu>
    }
}
