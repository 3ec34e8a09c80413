//! A viewer's controls. The search is kept in the URL, under names that no list on the same page uses.

use icondata_lu::{LuArrowDownToLine, LuArrowUpToLine, LuChevronDown, LuChevronUp, LuRegex, LuSearch};
use leptos::prelude::*;
use outrider_core::logs::{Pattern, Show};
use web_sys::KeyboardEvent;

use super::download::LogDownload;
use super::viewer::ScrollControls;
use crate::router::Router;
use crate::ui::{Icon, IconButton, Preferences, Segments, WrapButton};

/// The most characters in a search.
const LONGEST_SEARCH: usize = 1_000;

#[component]
pub(super) fn Toolbar(controls: ScrollControls, file_name: String) -> impl IntoView {
    let router = Router::get();
    let typed = router.param("logSearch");
    let is_expression = router.select(|params| params.flag("logRegex") == Some(true));
    let show = router.select(|params| match params.get("logShow") {
        "others" => Show::Others,
        "all" => Show::All,
        _ => Show::Matching,
    });
    let problem = RwSignal::new(None);
    Effect::new(move || {
        let wanted = match &*typed.get() {
            "" => Ok(None),
            long if long.chars().count() > LONGEST_SEARCH => {
                Err(format!("it is over {LONGEST_SEARCH} characters long"))
            }
            typed => Pattern::new(typed, is_expression.get()).map(|pattern| Some((pattern, show.get()))),
        };
        problem.set(wanted.as_ref().err().map(|why| format!("The search is not applied: {why}.")));
        controls.model.search(wanted.ok().flatten());
    });
    let wraps = Preferences::get().wraps;
    // The lines have other heights then.
    let resettle = move || _ = controls.is_following.try_update(|_| ());
    Effect::watch(move || wraps.is_on(), move |_, _, _| request_animation_frame(resettle), false);
    let step_on_enter = move |key: KeyboardEvent| {
        if key.key() == "Enter" {
            controls.step(key.shift_key());
        }
    };
    let toggle_follow =
        move |_| if controls.is_following.get() { controls.is_following.set(false) } else { controls.follow() };
    let toggle_expression =
        move || router.edit(|params| params.set("logRegex", if is_expression.get() { "" } else { "true" }));
    view! {
        <div class="toolbar" class:wraps=move || wraps.is_on()>
            <div class="search">
                <Icon icon=LuSearch />
                <input
                    type="search"
                    aria-label="Search the output"
                    placeholder="Search"
                    data-keys="F"
                    maxlength=LONGEST_SEARCH
                    spellcheck="false"
                    autocapitalize="off"
                    aria-invalid=move || problem.read().is_some().to_string()
                    prop:value=move || typed.get()
                    on:input=move |event| router.edit(|params| params.set("logSearch", &event_target_value(&event)))
                    on:keydown=step_on_enter
                />
                <IconButton icon=LuRegex label="Regular expression" is_pressed=is_expression press=toggle_expression />
            </div>
            <span class="actions" hidden=move || typed.read().is_empty()>
                <Segments
                    label="Lines to show"
                    param="logShow"
                    options=&[("", "Matching"), ("others", "Others"), ("all", "All")]
                />
                <IconButton icon=LuChevronUp label="Previous match" press=move || controls.step(false) />
                <IconButton icon=LuChevronDown label="Next match" press=move || controls.step(true) />
            </span>
            <span class="actions end">
                <WrapButton />
                <LogDownload model=controls.model file_name />
                <button on:click=move |_| controls.go_to_head()>
                    <Icon icon=LuArrowUpToLine />
                    "Head"
                </button>
                <button aria-pressed=move || controls.is_following.get().to_string() on:click=toggle_follow>
                    <Icon icon=LuArrowDownToLine />
                    "Follow"
                </button>
            </span>
        </div>
        <p class="trouble" role="alert">
            {problem}
        </p>
    }
}
