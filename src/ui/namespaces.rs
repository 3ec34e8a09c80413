use leptos::prelude::*;
use outrider_core::nomad::api;
use outrider_core::text::natural_order;

use super::Picker;
use crate::live::follow;
use crate::router::Router;

/// Chooses the page's namespace: one `or_all`, or else one, which is `default` at first. As in the stock UI, the choice is in the URL alone.
#[component]
pub fn NamespacePicker(or_all: bool) -> impl IntoView {
    let router = Router::get();
    let namespaces = follow(move || api::namespaces(&router.region()));
    let chosen =
        router.select(move |params| params.namespace().unwrap_or(if or_all { "" } else { "default" }).to_owned());
    let options = move || {
        let mut names: Vec<_> = namespaces.get().unwrap_or_default().iter().map(|it| it.name.to_string()).collect();
        names.sort_by(|a, b| natural_order(a, b));
        let all = or_all.then(|| (String::new(), "All namespaces".into()));
        all.into_iter().chain(names.into_iter().map(|name| (name.clone(), name))).collect::<Vec<_>>()
    };
    let choose = move |name: String| router.edit(|params| params.set("namespace", &name));
    view! { <Picker label="Namespace" options chosen choose /> }
}
