//! Somebody else's version of a variable that is being edited. Both sides are shown, and neither is dropped unasked.

use leptos::prelude::*;
use outrider_core::nomad::Map;
use outrider_core::operations::variable::{self, Difference, Items, Keep};
use outrider_core::text::Text;

use super::draft::Draft;
use super::masked::Masked;
use crate::reactive::memo;
use crate::ui::{Notice, Picker, Tone, keyed};

const KEEPS: [(Keep, &str); 3] = [(Keep::Mine, "Keep mine"), (Keep::Theirs, "Take theirs"), (Keep::Both, "Keep both")];

/// `theirs` is the variable as Nomad has it, with its index.
#[component]
pub fn Conflict(draft: Draft, theirs: Signal<(u64, Items)>, problem: RwSignal<Option<String>>) -> impl IntoView {
    let chosen = RwSignal::new(Map::<Keep>::new());
    let are_shown = RwSignal::new(false);
    // A choice was about the version that was shown.
    Effect::watch(move || theirs.read().0, move |_, _, _| chosen.write().clear(), false);
    let choices = memo(move |last: Option<&Vec<(Difference, Keep)>>| {
        let Ok(mine) = draft.items() else { return last.cloned().unwrap_or_default() };
        let all = variable::differences(&draft.base.read().1, &mine, &theirs.read().1);
        all.into_iter().map(|it| (it.clone(), chosen.read().get(&it.name).copied().unwrap_or(it.safest()))).collect()
    });
    let merge = move |_| {
        let (index, base) = theirs.get();
        let choices = choices.get();
        problem.set(draft.items().map(|mine| draft.rebase(index, base, &variable::merge(mine, &choices))).err());
    };
    let row = move |entry: Signal<(Difference, Keep)>| {
        let name = StoredValue::new(entry.get_untracked().0.name);
        let side = move |value: fn(Difference) -> Option<Text>| {
            move || match value(entry.get().0) {
                None => view! { <span class="muted">"not there"</span> }.into_any(),
                Some(value) => view! {
                    <code>
                        <Masked value is_shown=are_shown />
                    </code>
                }
                .into_any(),
            }
        };
        let options = move || {
            let has_both = entry.with(|(it, _)| it.mine.is_some() && it.theirs.is_some());
            KEEPS
                .iter()
                .filter(|(keep, _)| has_both || *keep != Keep::Both)
                .map(|(_, words)| ((*words).to_owned(), (*words).to_owned()))
                .collect::<Vec<_>>()
        };
        let words = move || {
            KEEPS.iter().find(|(keep, _)| *keep == entry.read().1).map(|it| it.1.to_owned()).unwrap_or_default()
        };
        let choose = move |words: String| {
            chosen.write().extend(KEEPS.iter().find(|it| it.1 == words).map(|it| (name.get_value(), it.0)))
        };
        view! {
            <tr>
                <th scope="row" class="code">
                    {name.get_value()}
                </th>
                <td>{side(|it| it.mine)}</td>
                <td>{side(|it| it.theirs)}</td>
                <td>
                    <Picker label="What to keep" options chosen=words choose />
                </td>
            </tr>
        }
        .into_any()
    };
    let title = if draft.base.read_untracked().0 == 0 {
        "A variable with this path exists"
    } else {
        "Somebody else has changed this variable"
    };
    view! {
        <Notice tone=Tone::Warning title>
            <p>
                "Nothing is saved until you merge and then save. “Keep both” puts their value under a key that ends in "
                <code>"_theirs"</code>"."
            </p>
            <table class="sides" aria-label="Differences">
                <thead>
                    <tr>
                        <th>"Key"</th>
                        <th>"Mine"</th>
                        <th>"Theirs"</th>
                        <th>"Choice"</th>
                    </tr>
                </thead>
                <tbody>{keyed(move || choices.get(), |(it, _)| it.name.clone(), row)}</tbody>
            </table>
            <div class="toolbar">
                <button type="button" class="primary" on:click=merge>
                    "Merge"
                </button>
                <button type="button" on:click=move |_| are_shown.update(|it| *it = !*it)>
                    {move || if are_shown.get() { "Hide both sides" } else { "Show both sides" }}
                </button>
            </div>
        </Notice>
    }
}
