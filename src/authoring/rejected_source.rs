//! Says why an editor begins from a job's JSON, and not from its stored source.

use leptos::prelude::*;
use outrider_core::authoring::{Mismatch, RejectedSource};

use super::draft_state::DraftState;
use crate::ui::{Notice, Tone, changes, units};

#[component]
pub fn RejectedSourceNotice(rejected_source: RejectedSource, draft_state: DraftState) -> impl IntoView {
    let RejectedSource { source, why } = rejected_source;
    let (title, cause) = match &why {
        Mismatch::Differs(_) => ("The stored source differs from the job", None),
        Mismatch::ReadsFiles => (
            "The stored source reads files",
            Some("It calls file() or the like, and Nomad has no copy of the files. The JSON has their content.".into()),
        ),
        Mismatch::Unchecked(words) => ("The stored source could not be compared with the job", Some(words.clone())),
    };
    let diff = match &why {
        Mismatch::Differs(diff) => Some(view! {
            <details class="card flush" open=diff.size() <= 10>
                <summary>
                    <strong>"What the stored source would change"</strong>
                    <span class="end muted">{units::count(diff.size(), "change")}</span>
                </summary>
                <div class="diff">{changes(diff)}</div>
            </details>
        }),
        _ => None,
    };
    let offer = source.filter(|_| why != Mismatch::ReadsFiles).map(|source| {
        let take = move |_| draft_state.begin_from(source.clone());
        view! {
            <p hidden=move || {
                draft_state.source().variables.is_empty()
            }>"Check the values. Nomad may have changed one that had a “+” or a “%”."</p>
            <button hidden=move || draft_state.is_touched() on:click=take>
                "Edit the stored source instead"
            </button>
        }
    });
    view! {
        <Notice tone=Tone::Warning title>
            {cause.map(|words: String| view! { <p class="words">{words}</p> })}
            <p hidden=move || {
                !draft_state.source().is_json()
            }>"The editor starts from the job's JSON. Running that stores it as the source."</p>
            {offer}
        </Notice>
        {diff}
    }
}
