//! Says that a list is not all there: while the rest of it loads, and when it is too long to take.

use icondata_lu::LuX;
use leptos::prelude::*;
use outrider_core::sync::{List, Remainder};

use super::units::grouped;
use super::{Icon, Notice, Tone};
use crate::live::Watched;
use crate::reactive::Show;
use crate::router::Router;

/// The parameter that holds an expression for the server to filter a list by.
pub const FILTER: &str = "filter";
const LONGEST_FILTER: usize = 1_000;

/// How far `of` has come. Once it is over its limit, it asks for a filter like `example`, if the page can take one.
#[component]
pub fn Completeness<T: Clone + PartialEq + Send + Sync + 'static>(
    of: Watched<List<T>>,
    /// What the rows are, such as `clients`.
    what: &'static str,
    #[prop(optional)] example: Option<&'static str>,
) -> impl IntoView {
    let length = Signal::derive(move || of.so_far().map_or(0, |rows| rows.len()));
    completeness(Signal::derive(move || of.remainder()), length, what, example)
}

fn completeness(
    remainder: Signal<Option<Remainder>>,
    length: Signal<usize>,
    what: &'static str,
    example: Option<&'static str>,
) -> AnyView {
    let rows = move || format!("{} {what}", grouped(length.get() as u64));
    let cut = move || {
        view! {
            <Notice tone=Tone::Warning title="This list is partial">
                <p>
                    "It has the first "{rows}", which is the most that it takes. Searching and sorting see only those."
                </p>
                {example.map(ask_for_filter)}
            </Notice>
        }
    };
    view! {
        <Show when=move || remainder.get() == Some(Remainder::Loading)>
            <Arriving what words=Signal::derive(move || format!("{} so far", rows())) />
        </Show>
        <Show when=move || remainder.get() == Some(Remainder::OverLimit)>{cut}</Show>
    }
    .into_any()
}

/// Says in `words` that `what` is on its way.
#[component]
pub fn Arriving(what: &'static str, #[prop(into)] words: Signal<String>) -> impl IntoView {
    view! {
        <p class="arriving" aria-busy="true">
            <progress aria-label=format!("Loading the {what}") />
            {words}
        </p>
    }
}

fn ask_for_filter(example: &'static str) -> impl IntoView {
    let (router, typed) = (Router::get(), RwSignal::new(String::new()));
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        router.edit(|params| match (params.get(FILTER), typed.get().trim()) {
            (_, "") => {}
            ("", new) => params.set(FILTER, new),
            (old, new) => params.set(FILTER, &format!("({old}) and ({new})")),
        });
    };
    view! {
        <form class="field" on:submit=submit>
            <input
                class="code"
                aria-label="A Nomad filter expression"
                placeholder=example
                maxlength=LONGEST_FILTER
                spellcheck="false"
                autocapitalize="off"
                on:input=move |event| typed.set(event_target_value(&event))
            />
            <button>"Filter on the server"</button>
        </form>
    }
}

/// The `expression` that the server filters a list by, with a way to remove it. Put it outside the list's panel, so that
/// one that Nomad refuses can be removed too.
#[component]
pub fn ServerFilter(
    #[prop(optional)] expression: Option<Memo<String>>,
    #[prop(optional)] remove: Option<fn(&mut outrider_core::params::Params)>,
) -> impl IntoView {
    let router = Router::get();
    let expression = expression.unwrap_or_else(|| router.param(FILTER));
    let remove = move |_| router.edit(remove.unwrap_or(|params| params.set(FILTER, "")));
    view! {
        <p class="expression" hidden=move || expression.read().is_empty()>
            "Filtered by "
            <code>{expression}</code>
            <button class="plain" aria-label="Remove the filter" on:click=remove>
                <Icon icon=LuX />
            </button>
        </p>
    }
}
