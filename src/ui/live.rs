//! Draws loading, forbidden, gone and stale in one way for every panel, so that one refused request never takes down
//! a page.

use icondata_lu::LuLock;
use leptos::context::Provider;
use leptos::prelude::*;
use outrider_core::sync::{Content, Fault, Refusal, Status};
use outrider_core::urls::Route;

use super::units::capitalized;
use super::{Empty, Notice, Tone, clock_time, switch};
use crate::live::{Session, Watched, wall_time};
use crate::reactive::{Show, memo};
use crate::router::Router;

#[derive(Clone, PartialEq)]
enum Phase {
    Loading,
    Ready,
    /// There is no such thing; `was_here` if this panel has shown it.
    Missing {
        was_here: bool,
    },
    Refused(Refusal),
    /// Nothing to show, and the last try failed.
    Failed(Fault),
}

/// Whether a panel further out already says that it is stale.
#[derive(Clone, Copy)]
struct OuterIsStale(Signal<bool>);

/// Draws its children with the value of a watch, and anything else in their place while there is none.
///
/// The children are built once and given a signal, so an update redraws only what reads the part that changed.
#[component]
pub fn Live<T, V>(
    of: Watched<T>,
    /// What is watched, to follow "may not read": `the job “web”`, `this job's allocations`.
    #[prop(into)]
    what: String,
    /// The ACL capability that reading it requires, such as `read-job`; or a kind of token, such as `a management token`.
    needs: &'static str,
    /// What to draw, in place of the usual words, if there is no such thing.
    #[prop(into, optional)]
    missing: Option<ViewFn>,
    /// For a panel that is mostly empty: it draws nothing while it loads, so that the page doesn't jump.
    #[prop(optional)]
    is_aside: bool,
    children: impl Fn(Signal<T>) -> V + Send + 'static,
) -> impl IntoView
where
    T: Clone + PartialEq + Send + Sync + 'static,
    V: IntoView + 'static,
{
    let presence = Signal::derive(move || match &*of.content().read() {
        Content::Unknown => Content::Unknown,
        Content::Missing => Content::Missing,
        Content::Found(_) => Content::Found(()),
    });
    let ready = move || of.latest().map(&children).into_any();
    panel(presence, of.status(), Labels { what, needs, missing, is_aside }, Box::new(ready))
}

struct Labels {
    what: String,
    needs: &'static str,
    missing: Option<ViewFn>,
    is_aside: bool,
}

/// The part of [`Live`] that doesn't depend on the value's type, and so is compiled once.
fn panel(
    presence: Signal<Content<()>>,
    status: Memo<Status>,
    words: Labels,
    ready: Box<dyn Fn() -> AnyView + Send>,
) -> AnyView {
    let was_here = StoredValue::new(false);
    let phase = memo(move |_| match (presence.get(), status.get()) {
        (Content::Found(()), _) => {
            was_here.set_value(true);
            Phase::Ready
        }
        (Content::Missing, _) => Phase::Missing { was_here: was_here.get_value() },
        (Content::Unknown, Status::Refused(refusal)) => Phase::Refused(refusal),
        (Content::Unknown, Status::Stale { fault, .. }) => Phase::Failed(fault),
        (Content::Unknown, _) => Phase::Loading,
    });
    let has_content = move || presence.get() != Content::Unknown;
    let staleness = view! {
        <Show when=has_content>
            <Staleness status />
        </Show>
    };

    let outer = use_context::<OuterIsStale>();
    let is_stale = move || matches!(status.get(), Status::Stale { .. }) || outer.is_some_and(|outer| outer.0.get());
    let body = move || {
        switch(
            move || phase.get(),
            move |phase| match phase {
                Phase::Ready => ready(),
                other => stand_in(other, &words),
            },
        )
    };
    view! {
        {staleness}
        <Provider value=OuterIsStale(Signal::derive(is_stale))>{body()}</Provider>
    }
    .into_any()
}

/// Says since when and why content is out of date, unless a panel further out is saying so.
#[component]
pub fn Staleness(status: Memo<Status>) -> impl IntoView {
    let outer = use_context::<OuterIsStale>();
    let own = memo(move |_| (!outer.is_some_and(|outer| outer.0.get())).then(|| status.get()));
    move || match own.get() {
        Some(Status::Stale { since, fault }) => Some(view! {
            <Notice tone=Tone::Warning title=format!("Out of date since {}", clock_time(wall_time(since)))>
                <p>{fault.to_string()}". Outrider keeps trying."</p>
            </Notice>
        }),
        _ => None,
    }
}

fn stand_in(phase: Phase, Labels { what, needs, missing, is_aside }: &Labels) -> AnyView {
    let subject = capitalized(what);
    match (phase, missing) {
        (Phase::Missing { .. }, Some(missing)) => missing.run(),
        (Phase::Missing { was_here: true }, None) => view! {
            <Empty title=format!(
                "{subject} is gone",
            )>"It was purged or garbage-collected. If it returns, it will show here."</Empty>
        }
        .into_any(),
        (Phase::Missing { was_here: false }, None) => view! {
            <Empty title=format!(
                "{subject} was not found",
            )>
                "It may have been purged or garbage-collected, or the address may be wrong. If it appears, it will show here."
            </Empty>
        }
        .into_any(),
        (Phase::Refused(Refusal::Forbidden(message)), _) => {
            let has_secret = Session::get().has_secret();
            let title = format!("{} read {what}", if has_secret { "Your token may not" } else { "You need a token to" });
            let needs = *needs;
            let sign_in = Route::Tokens(Router::get().region()).href();
            view! {
                <Notice tone=Tone::Quiet icon=LuLock title>
                    <p>
                        "Requires "{requirement(needs)}". Nomad says: “"{message}"”. "
                        <a href=sign_in>{if has_secret { "Check your token" } else { "Sign in" }}</a>
                    </p>
                </Notice>
            }
            .into_any()
        }
        (Phase::Refused(Refusal::Invalid(message)), _) => view! {
            <Notice tone=Tone::Bad title=format!("Nomad refused the request for {what}")>
                <p>{message}</p>
            </Notice>
        }
        .into_any(),
        (Phase::Failed(fault), _) => view! {
            <Notice tone=Tone::Bad title=format!("Could not load {what}")>
                <p>{fault.to_string()}". Outrider keeps trying."</p>
            </Notice>
        }
        .into_any(),
        (Phase::Loading, _) if *is_aside => ().into_any(),
        (Phase::Loading | Phase::Ready, _) => view! {
            <p class="loading" aria-busy="true">
                "Loading…"
            </p>
        }.into_any(),
    }
}

/// A capability's name has no space in it, and a kind of token has.
fn requirement(needs: &'static str) -> AnyView {
    if needs.contains(' ') {
        needs.into_any()
    } else {
        view! {
            "the "
            <code>{needs}</code>
            " capability"
        }
        .into_any()
    }
}
