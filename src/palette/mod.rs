//! The command palette: one field that finds things in the cluster, and runs the page's commands.

use std::time::Duration;

use icondata_lu::LuSearch;
use leptos::prelude::*;
use outrider_core::operations::search::{self, Found, Hit, MatchRank};
use outrider_core::requests::Failure;
use outrider_core::text::Search;
use tasks::{Task, policy};
use web_sys::{KeyboardEvent, MouseEvent, ScrollIntoViewOptions, ScrollLogicalPosition};

use crate::keyboard::Keyboard;
use crate::keyboard::commands::{controls, keys, name, press};
use crate::live::Session;
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Icon, Modal, close_dialog};

/// The pause in typing after which the cluster is searched.
const SEARCH_AFTER: Duration = Duration::from_millis(120);
const LONGEST_SEARCH: usize = 200;

const COMMAND: &str = "Command";

/// The kinds of command, each with its controls. Those that may write are last, so that a hasty Enter only moves.
const COMMANDS: [(&str, &str); 3] = [
    ("Tab", "main .tabs a"),
    ("Page", ".navigation [data-command]"),
    (COMMAND, "main .page-header > .actions > :is(a, button), main [data-keys]"),
];

#[derive(Clone, PartialEq)]
struct Entry {
    hit: Hit,
    /// For a command, its place among the page's controls.
    control: Option<usize>,
}

#[component]
pub fn Palette() -> impl IntoView {
    let keyboard = Keyboard::get();
    let router = Router::get();
    let session = Session::get();
    let typed = keyboard.typed;
    let (commands, pressable) = commands();
    let pressable = StoredValue::new_local(pressable);

    let answer = RwSignal::new(None::<Result<Found, Failure>>);
    let searching = Task::new(policy::restartable(), move |text: String| async move {
        if text.trim().chars().count() >= search::SHORTEST {
            tasks::timeout(SEARCH_AFTER).await;
            answer.set(Some(search::search(&session.api(), &untrack(|| router.region()), &text).await));
        } else {
            answer.set(None);
        }
        Ok::<_, ()>(())
    });
    Effect::new(move || _ = searching.perform(typed.get()));

    let entries = memo(move |_| {
        let search = Search::new(&typed.read());
        let found = answer.get().and_then(Result::ok).unwrap_or_default().hits;
        // A command that may write comes before the cluster's things only if its whole name was typed.
        let is_sure = |it: &Entry| it.hit.kind != COMMAND || it.hit.name.eq_ignore_ascii_case(typed.read().trim());
        let (sure, others): (Vec<_>, Vec<_>) =
            commands.iter().filter(|it| search.matches(&[&it.hit.name])).cloned().partition(is_sure);
        let mut all: Vec<_> =
            sure.into_iter().chain(found.into_iter().map(|hit| Entry { hit, control: None })).chain(others).collect();
        all.sort_by_key(|it| it.hit.match_rank(typed.read().trim()) > MatchRank::SameInAnyCase);
        all
    });
    let at = RwSignal::new(0);
    let wants_first = RwSignal::new(false);
    let choose = move |at: usize| {
        let Some(Entry { hit, control }) = entries.read_untracked().get(at).cloned() else { return };
        let control = control.and_then(|at| pressable.read_value().get(at).cloned());
        close_dialog();
        keyboard.closed();
        control.map_or_else(|| router.go(&hit.href), |control| press(&control));
    };
    // Enter straight after a paste waits for the answer, and never takes one to an earlier text.
    Effect::new(move || {
        if wants_first.get() && searching.is_idle() {
            wants_first.set(false);
            untrack(|| choose(0));
        }
    });
    let edited = move |event| {
        typed.set(event_target_value(&event));
        (at.set(0), wants_first.set(false)).0
    };
    let steer = move |event: KeyboardEvent| {
        let count = entries.read().len().max(1);
        let only_moves =
            entries.read().get(at.get()).is_some_and(|entry| entry.control.is_some() && entry.hit.kind != COMMAND);
        match &*event.key() {
            _ if event.is_composing() => return,
            "ArrowDown" => at.set((at.get() + 1) % count),
            "ArrowUp" => at.set((at.get() + count - 1) % count),
            "Enter" if only_moves || at.get() > 0 => choose(at.get()),
            "Enter" => wants_first.set(true),
            _ => return,
        }
        event.prevent_default();
        keep_in_view(at.get());
    };
    let option = move |(own, Entry { hit, control }): (usize, Entry)| {
        let point = move |event: MouseEvent| {
            if (event.movement_x(), event.movement_y()) != (0, 0) {
                at.set(own);
            }
        };
        let place = if control.is_some() {
            view! { <kbd>{hit.place}</kbd> }.into_any()
        } else {
            view! { <span class="muted">{hit.place}</span> }.into_any()
        };
        view! {
            <li
                id=format!("found-{own}")
                role="option"
                aria-selected=move || (at.get() == own).to_string()
                on:mousemove=point
                on:click=move |_| choose(own)
            >
                <span class="kind">{hit.kind}</span>
                <span>{hit.name}</span>
                {place}
            </li>
        }
    };
    let note = move || match answer.get() {
        _ if !searching.is_idle() && entries.read().is_empty() => "Searching…".into(),
        Some(Err(failure)) => format!("The cluster could not be searched: {}", failure.message()),
        Some(Ok(Found { failure: Some(failure), .. })) => format!("A part of the search failed: {}", failure.message()),
        Some(Ok(found)) if found.lacks_fuzzy_search => {
            "These servers have fuzzy search off, so only jobs, clients, variables and IDs are found.".into()
        }
        Some(Ok(found)) if found.is_truncated => "There are more. Type more of the name.".into(),
        Some(Ok(_)) if entries.read().is_empty() => "Nothing that your token may read has this name or ID.".into(),
        _ => "↑ ↓ to choose, Enter to open, Esc to close. Outside this box, ? lists the keys.".to_owned(),
    };
    view! {
        <Modal label="Find" class="palette" closed=move || keyboard.closed()>
            <label class="search">
                <Icon icon=LuSearch />
                <input
                    role="combobox"
                    aria-label="Find"
                    aria-controls="found"
                    aria-expanded="true"
                    aria-activedescendant=move || (!entries.read().is_empty()).then(|| format!("found-{}", at.get()))
                    placeholder="A name, an ID, or a command"
                    maxlength=LONGEST_SEARCH
                    spellcheck="false"
                    autocapitalize="off"
                    autocomplete="off"
                    prop:value=move || typed.get()
                    on:input=edited
                    on:keydown=steer
                />
            </label>
            <ul id="found" role="listbox" aria-label="Results" aria-busy=move || searching.is_running().to_string()>
                {move || entries.get().into_iter().enumerate().map(option).collect_view()}
            </ul>
            <p class="muted" role="status">
                {note}
            </p>
        </Modal>
    }
}

/// The page's commands, and the controls that they press.
fn commands() -> (Vec<Entry>, Vec<web_sys::HtmlElement>) {
    let all =
        COMMANDS.into_iter().flat_map(|(kind, selector)| controls(selector).into_iter().map(move |it| (kind, it)));
    let entry = |(at, (kind, control))| {
        let hit = Hit {
            kind,
            name: name(&control),
            place: if control.has_attribute("data-lacks") { "not allowed".into() } else { keys(&control) },
            href: String::new(),
            id: None,
        };
        (Entry { hit, control: Some(at) }, control)
    };
    all.enumerate().map(entry).unzip()
}

fn keep_in_view(at: usize) {
    if let Some(option) = document().get_element_by_id(&format!("found-{at}")) {
        let nearest = ScrollIntoViewOptions::new();
        nearest.set_block(ScrollLogicalPosition::Nearest);
        option.scroll_into_view_with_scroll_into_view_options(&nearest);
    }
}
