//! The parts that a page is laid out in.

use leptos::prelude::*;
use outrider_core::urls::Route;

use super::{Cell, CellView};
use crate::reactive::memo;
use crate::router::Router;

/// A page's title, beside it the record's status, and at the far end the `children`, which are its controls.
#[component]
pub fn PageHeader(
    #[prop(into)] title: Signal<String>,
    #[prop(into, optional)] status: Option<Signal<Cell>>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let title = memo(move |_| title.get());
    view! {
        <div class="page-header">
            <h1>{title}</h1>
            {status.map(|cell| view! { <CellView cell /> })}
            {children.map(|children| view! { <div class="actions">{children()}</div> })}
        </div>
    }
}

/// A titled part of a page. `aside` stands at the far end of the title's line.
#[component]
pub fn Section(
    title: &'static str,
    #[prop(into, optional)] aside: Option<ViewFnOnce>,
    children: Children,
) -> impl IntoView {
    view! {
        <section id=anchor(title) aria-label=title>
            <div class="section-header">
                <h2>{title}</h2>
                {aside.map(ViewFnOnce::run)}
            </div>
            {children()}
        </section>
    }
}

/// A choice between a few views, kept in the parameter `param`. `options` are values with their labels, of which the
/// one at `usual` is the default.
#[component]
pub fn Segments(
    label: &'static str,
    param: &'static str,
    options: &'static [(&'static str, &'static str)],
    #[prop(optional)] usual: usize,
    /// The key sequence that chooses the next.
    #[prop(optional)]
    keys: Option<&'static str>,
) -> impl IntoView {
    let router = Router::get();
    let chosen =
        router.select(move |params| options.iter().position(|(value, _)| *value == params.get(param)).unwrap_or(usual));
    let button = move |(at, &(value, text)): (usize, &(&'static str, &'static str))| {
        let choose = move |_| router.edit(|params| params.set(param, if at == usual { "" } else { value }));
        let keys = move || keys.filter(|_| at == (chosen.get() + 1) % options.len());
        view! {
            <button type="button" aria-pressed=move || (chosen.get() == at).to_string() data-keys=keys on:click=choose>
                {text}
            </button>
        }
    };
    view! {
        <div class="segments" role="group" aria-label=label>
            {options.iter().enumerate().map(button).collect_view()}
        </div>
    }
}

/// Links to a record's pages, each with its label. `current` is the label of the one that is shown.
#[component]
pub fn Tabs(
    label: &'static str,
    tabs: Vec<(&'static str, Route)>,
    #[prop(into)] current: Signal<&'static str>,
) -> impl IntoView {
    let link = move |(text, route): (&'static str, Route)| {
        view! {
            <a href=route.href() aria-current=move || (current.get() == text).then_some("page")>
                {text}
            </a>
        }
    };
    view! {
        <nav class="tabs" aria-label=label>
            {tabs.into_iter().map(link).collect_view()}
        </nav>
    }
}

/// Links to sections further down the page, for when a long list stands before them.
#[component]
pub fn Jumps(to: &'static [&'static str]) -> impl IntoView {
    let link = |title: &&'static str| view! { <a href=format!("#{}", anchor(title))>{*title}</a> };
    view! { <span class="actions">{to.iter().map(link).collect_view()}</span> }
}

fn anchor(title: &str) -> String {
    title.to_ascii_lowercase().replace(' ', "-")
}
