//! The meta keys that a list shows as columns. They are in the URL.

use icondata_lu::LuColumns3;
use leptos::prelude::*;
use outrider_core::params::Params;
use outrider_core::text::{Text, natural_order};

use super::{Column, Icon, Menu};
use crate::router::Router;

const PARAM: &str = "meta";
pub const MOST_META_COLUMNS: usize = 4;
const MOST_OFFERED: usize = 200;
const LONGEST_KEY: usize = 256;

pub fn meta_keys() -> Memo<Vec<String>> {
    Router::get().select(chosen)
}

fn chosen(params: &Params) -> Vec<String> {
    let mut keys = Vec::new();
    for key in params.list(PARAM) {
        if !key.is_empty() && !keys.contains(&key) && keys.len() < MOST_META_COLUMNS {
            keys.push(key);
        }
    }
    keys
}

/// Adds the `meta` columns to the `usual` ones, which give way to them where the window is narrow.
pub fn with_meta<T>(usual: Vec<Column<T>>, meta: Vec<Column<T>>) -> Vec<Column<T>> {
    let is_crowded = !meta.is_empty();
    usual.into_iter().map(|column| if is_crowded { column.giving_way() } else { column }).chain(meta).collect()
}

/// Chooses them. `offer` is called when the menu opens, and may watch what it needs. Any other key can be typed.
#[component]
pub fn MetaMenu(#[prop(into)] offer: Callback<(), Signal<Vec<Text>>>) -> impl IntoView {
    let router = Router::get();
    let keys = meta_keys();
    let turn = move |key: String, is_on: bool| {
        let mut keys = keys.get_untracked();
        keys.retain(|other| *other != key);
        keys.extend(is_on.then_some(key));
        router.edit(|params| params.set_list(PARAM, &keys));
    };
    let is_full = move || keys.read().len() >= MOST_META_COLUMNS;
    let option = move |key: String| {
        let key = StoredValue::new(key);
        let is_on = move || keys.read().contains(&key.read_value());
        view! {
            <label>
                <input
                    type="checkbox"
                    prop:checked=is_on
                    disabled=move || is_full() && !is_on()
                    on:change=move |event| turn(key.get_value(), event_target_checked(&event))
                />
                <span>{key.get_value()}</span>
            </label>
        }
    };
    let panel = move || {
        let offered = untrack(|| offer.run(()));
        let typed = RwSignal::new(String::new());
        let options = move || {
            let mut all = keys.get();
            all.extend(offered.read().iter().take(MOST_OFFERED).map(|key| key.to_string()));
            all.sort_by(|a, b| natural_order(a, b));
            all.dedup();
            all
        };
        let add = move |event: web_sys::SubmitEvent| {
            event.prevent_default();
            let key = typed.get_untracked().trim().to_owned();
            typed.set(String::new());
            turn(key.clone(), !key.is_empty());
        };
        view! {
            <div role="group" aria-label="Meta keys">
                <For each=options key=String::clone children=option />
            </div>
            <form class="field" on:submit=add>
                <input
                    aria-label="Another meta key"
                    placeholder="Another key"
                    maxlength=LONGEST_KEY
                    autocapitalize="off"
                    disabled=is_full
                    prop:value=typed
                    on:input=move |event| typed.set(event_target_value(&event))
                />
                <button disabled=is_full>"Add"</button>
            </form>
            <p class="muted" hidden=move || !is_full()>
                "A list shows "
                {MOST_META_COLUMNS}
                " at most."
            </p>
        }
    };
    let number = move || Some(keys.read().len()).filter(|&n| n > 0).map(|n| view! { <b>{n}</b> });
    view! {
        <Menu
            class="facet columns"
            button=move || {
                view! {
                    <Icon icon=LuColumns3 />
                    "Meta columns"
                    {number}
                }
            }
        >
            {panel()}
        </Menu>
    }
}
