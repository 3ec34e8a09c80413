//! Bars: counts by status, and how full something is.

use leptos::prelude::*;
use outrider_core::health::Tally;

use crate::reactive::memo;

/// What a [`Tally`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TallyKind {
    /// The allocations of a service, which should all run.
    Running,
    /// The allocations of a batch, which should all finish.
    Finishing,
    /// Every allocation that a job has had.
    Ever,
    /// The jobs that a periodic or parameterized job has launched.
    Launches,
}

impl TallyKind {
    /// Each status, as a class and as a word, with its count.
    fn parts(self, tally: Tally) -> [(&'static str, &'static str, u32); 8] {
        [
            ("running", "running", tally.running),
            ("pending", "pending", tally.pending),
            ("complete", if self == Self::Launches { "finished" } else { "complete" }, tally.complete),
            ("failed", "failed", tally.failed),
            ("lost", "lost", tally.lost),
            ("unknown", "unknown", tally.unknown),
            ("stopped", "stopped early", tally.stopped),
            ("unplaced", "unplaced", tally.unplaced),
        ]
    }

    pub(super) fn figure(self, tally: Tally) -> String {
        match self {
            Self::Running => format!("{}/{}", tally.running, tally.expected),
            Self::Finishing => format!("{}/{}", tally.running.saturating_add(tally.complete), tally.expected),
            Self::Ever => format!("{} in all", tally.expected),
            Self::Launches => super::units::count(tally.expected as usize, "run"),
        }
    }
}

/// A bar divided by status, with a figure after it.
#[component]
pub fn TallyBar(tally: Tally, counting: TallyKind) -> impl IntoView {
    let parts = || counting.parts(tally).into_iter().filter(|&(.., count)| count > 0);
    let words = parts().map(|(_, word, count)| format!("{count} {word}")).collect::<Vec<_>>().join(", ");
    let words = if words.is_empty() { "none".into() } else { words };
    let segment =
        |(class, _, count): (&'static str, _, u32)| view! { <i class=class style=format!("flex-grow:{count}") /> };
    view! {
        <span class="tally" title=words.clone()>
            <span class="bar" role="img" aria-label=words.clone()>
                {parts().map(segment).collect_view()}
            </span>
            <span class="figure">{counting.figure(tally)}</span>
        </span>
    }
}

/// A big bar, with its counts in words. It keeps its size while `tally` is yet to be known.
#[component]
pub fn TallyCard(
    #[prop(into)] tally: Signal<Option<Tally>>,
    counting: TallyKind,
    /// The page that lists those of a status.
    #[prop(into, optional)]
    href: Option<Callback<(&'static str,), String>>,
) -> impl IntoView {
    let tally = memo(move |_| tally.get());
    let item = move |(at, (class, word, _)): (usize, (&'static str, &'static str, u32))| {
        let count = memo(move |_| counting.parts(tally.get()?).get(at).map(|&(.., count)| count));
        let is_none = move || count.get().unwrap_or(0) == 0;
        let is_usual = matches!(class, "running" | "pending") || (class == "failed" && counting != TallyKind::Launches);
        view! {
            <li hidden=move || is_none() && !is_usual class:none=is_none>
                <a href=href.map(|href| href.run((class,)))>
                    <i class=class />
                    <b>{count}</b>
                    " "
                    {word}
                </a>
            </li>
        }
    };
    view! {
        <div class="card tally-card">
            <div>{move || tally.get().map(|tally| view! { <TallyBar tally counting /> })}</div>
            <ul class="legend">{counting.parts(Tally::default()).into_iter().enumerate().map(item).collect_view()}</ul>
        </div>
    }
}

/// How much of a capacity is taken. `amounts` is the two, and `unit` puts one into words.
#[component]
pub fn Meter(label: &'static str, amounts: Signal<(u64, u64)>, unit: fn(u64) -> String) -> impl IntoView {
    let percent = memo(move |_| {
        let (taken, all) = amounts.get();
        taken.saturating_mul(100).checked_div(all).unwrap_or(0)
    });
    let words = memo(move |_| format!("{} of {} · {}%", unit(amounts.get().0), unit(amounts.get().1), percent.get()));
    view! {
        <div class="meter">
            <span>{label}</span>
            <span class="muted">{words}</span>
            <span class="bar" aria-hidden="true">
                <i class="taken" style=move || format!("width:{}%", percent.get().min(100)) />
            </span>
        </div>
    }
}
