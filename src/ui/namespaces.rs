use leptos::prelude::*;
use outrider_core::nomad::api;
use outrider_core::text::natural_order;

use crate::live::follow;
use crate::router::Router;

/// Chooses the page's namespace: one `or_all`, or else one, which is `default` at first. As in the stock UI, the choice is in the URL alone.
#[component]
pub fn NamespacePicker(or_all: bool) -> impl IntoView {
    let router = Router::get();
    let namespaces = follow(move || api::namespaces(&router.region()));
    let chosen = router.select(move |params| params.namespace().or((!or_all).then_some("default")).map(str::to_owned));
    // The chosen one is offered even if it doesn't exist, so that the picker tells the truth about the page.
    let names = move || {
        let known = namespaces.get().unwrap_or_default();
        let mut names: Vec<_> = known.iter().map(|namespace| namespace.name.to_string()).chain(chosen.get()).collect();
        names.sort_by(|a, b| natural_order(a, b));
        names.dedup();
        names
    };
    let option = move |name: Option<String>| {
        let (value, text) = (name.clone().unwrap_or_default(), name.clone().unwrap_or("All namespaces".into()));
        view! { <option value=value prop:selected=move || chosen.get() == name>{text}</option> }
    };
    let choose = move |event| router.edit(|params| params.set("namespace", &event_target_value(&event)));
    view! {
        <select aria-label="Namespace" on:change=choose>
            {or_all.then(|| option(None))}
            <For each=names key=String::clone children=move |name| option(Some(name)) />
        </select>
    }
}
