//! The keys and values of a draft, as rows or as JSON.

use icondata_lu::{LuPlus, LuTrash2};
use leptos::prelude::*;
use outrider_core::operations::variable::is_plain_key;

use super::draft::{Draft, Row};
use super::masked::ValueField;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{CodeEditor, Empty, Icon, TextInput, keyed};

#[component]
pub fn ItemsEditor(draft: Draft, are_shown: RwSignal<bool>, problem: RwSignal<Option<String>>) -> impl IntoView {
    let router = Router::get();
    let is_json = memo(move |_| draft.json.read().is_some());
    let mode = move |words: &'static str, wants_json: bool| {
        let choose = move |_| {
            problem.set(draft.show_as_json(wants_json).err());
            router.edit(|params| params.set("view", if is_json.get_untracked() { "json" } else { "" }));
        };
        let is_chosen = move || is_json.get() == wants_json;
        view! {
            <button
                type="button"
                aria-pressed=move || is_chosen().to_string()
                data-keys=move || (!is_chosen()).then_some("j")
                on:click=choose
            >
                {words}
            </button>
        }
    };
    let rows = move || {
        view! {
            <div class="items">
                {keyed(
                    move || draft.rows.get(),
                    |row| row.id.to_string().into(),
                    move |row| fields(draft, row, are_shown),
                )}
            </div>
            <div>
                <button type="button" on:click=move |_| draft.add_row()>
                    <Icon icon=LuPlus />
                    "Add a key"
                </button>
            </div>
        }
    };
    // Text that is typed in can't be masked, so it waits to be asked for. A new variable has nothing to hide.
    let covered = || view! { <Empty title="The values are hidden">"Show them to edit them as JSON."</Empty> };
    Effect::new(move || {
        if is_json.get() && untrack(|| draft.items()).is_ok_and(|items| items.is_empty()) {
            are_shown.set(true);
        }
    });
    let odd_key = memo(move |_| draft.items().ok()?.into_keys().find(|name| !is_plain_key(name)));
    view! {
        <div class="toolbar">
            <div class="segments" role="group" aria-label="View">
                {mode("Table", false)}
                {mode("JSON", true)}
            </div>
            <button type="button" data-keys="v" on:click=move |_| are_shown.update(|it| *it = !*it)>
                {move || if are_shown.get() { "Hide values" } else { "Show values" }}
            </button>
        </div>
        <Show when=move || is_json.get() fallback=rows>
            <Show when=move || are_shown.get() fallback=covered>
                <CodeEditor
                    label="Items"
                    is_json=true
                    text=move || draft.json.get().unwrap_or_default()
                    on_edit=move |text| draft.json.set(Some(text))
                />
            </Show>
        </Show>
        {move || {
            odd_key
                .get()
                .map(|name| {
                    view! {
                        <p class="muted">
                            {format!(
                                "The key “{name}” has more than letters, digits and “_”, so a template can reach it only with “index”.",
                            )}
                        </p>
                    }
                })
        }}
    }
}

fn fields(draft: Draft, row: Signal<Row>, are_shown: RwSignal<bool>) -> AnyView {
    let id = row.read_untracked().id;
    let of = move |what: &str| format!("{what} {}", row.read().name).trim().to_owned();
    view! {
        <div>
            <TextInput
                value=move || row.get().name
                set=move |name| draft.edit_row(id, |row| row.name = name)
                {..}
                class="code"
                aria-label="Key"
                placeholder="Key"
            />
            <ValueField
                value=move || row.get().value
                set=move |value| draft.edit_row(id, |row| row.value = value)
                is_shown=are_shown
            />
            <button
                type="button"
                class="plain"
                aria-label=move || of("Remove")
                on:click=move |_| draft.rows.write().retain(|row| row.id != id)
            >
                <Icon icon=LuTrash2 />
            </button>
        </div>
    }
    .into_any()
}
