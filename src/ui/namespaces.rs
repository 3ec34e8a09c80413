use leptos::prelude::*;
use outrider_core::nomad::api;
use outrider_core::sync::{Refusal, Status};
use outrider_core::text::{Text, natural_order};

use super::Picker;
use crate::live::watch_derived;
use crate::reactive::memo;
use crate::router::Router;

/// The namespace that something new goes to: the URL's; or else `default`; or, for a token that has nothing there,
/// the first of its own.
pub fn chosen_namespace() -> Memo<Text> {
    let named = Router::get().select(|params| params.namespace().map(Text::from));
    let names = namespace_names();
    memo(move |_| {
        let own = || names.with(|names| names.iter().find(|name| &***name == "default").or(names.first()).cloned());
        named.get().or_else(own).unwrap_or_else(|| "default".into())
    })
}

/// Chooses the `namespace` that was chosen when something was typed, unless the URL names another.
pub fn return_to_namespace(namespace: &str) {
    let router = Router::get();
    if namespace != "default" && router.select(|params| params.namespace().is_none()).get_untracked() {
        router.edit(|params| params.set("namespace", namespace));
    }
}

/// Nomad lists only the namespaces in which the token may do something.
pub fn namespace_names() -> Memo<Vec<Text>> {
    let router = Router::get();
    let namespaces = watch_derived(move || api::namespaces(&router.region()));
    memo(move |_| {
        let mut names: Vec<_> = namespaces.get().unwrap_or_default().iter().map(|it| it.name.clone()).collect();
        names.sort_by(|a, b| natural_order(a, b));
        names
    })
}

/// Chooses the page's namespace: one `or_all`, or else the [`chosen_namespace`]. As in the stock UI, the choice is in
/// the URL alone.
#[component]
pub fn NamespacePicker(or_all: bool) -> impl IntoView {
    let router = Router::get();
    let names = namespace_names();
    let chosen = match or_all {
        true => router.select(|params| Text::from(params.namespace().unwrap_or_default())),
        false => chosen_namespace(),
    };
    let options = move || {
        let all = or_all.then(|| (String::new(), "All namespaces".into()));
        all.into_iter().chain(names.get().iter().map(|name| (name.to_string(), name.to_string()))).collect::<Vec<_>>()
    };
    let choose = move |name: String| router.edit(|params| params.set("namespace", &name));
    let listed = watch_derived(move || api::namespaces(&router.region()));
    let trouble = move || match listed.status().get() {
        Status::Stale { fault, .. } if listed.get().is_none() => Some(fault.to_string()),
        Status::Refused(Refusal::Invalid(why)) => Some(why.to_string()),
        _ => None,
    };
    view! {
        <Picker label="Namespace" options chosen=move || chosen.read().to_string() choose />
        {move || {
            trouble()
                .map(|why| {
                    view! {
                        <span class="tag warning" title=why>
                            "Namespaces not loaded"
                        </span>
                    }
                })
        }}
    }
}
