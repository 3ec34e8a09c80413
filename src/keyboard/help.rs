//! Lists the keys, and lets them be changed.

use leptos::prelude::*;
use outrider_core::keys;

use super::Keyboard;
use super::commands::{controls, keys, name};
use crate::sections::{Bindings, Part};
use crate::ui::{Checkbox, Modal, Preferences, close_dialog};

const ANYWHERE: [(&str, &str); 8] = [
    ("Find anything, or run a command", "/ or Ctrl+K"),
    ("This list", "?"),
    ("The section above or below", "Shift+↑ ↓"),
    ("The tab to the left or right", "Shift+← →"),
    ("Show hints; then a row's number opens it", "hold Shift"),
    ("Scroll up or down by a screen", "[[ or ]]"),
    ("To the start or the end", "{{ or }}"),
    ("Close a panel", "Esc"),
];

/// The sequences that some page has, which a section's must not clash with.
const TAKEN: &str = "/,?,F,j,v,[ [,] ],{ {,} },g o,a c,c v,w w,n v,n t,n r,n p,n n,r u n,s t o p,s t a r t,p u r g e,p r o m o t e,f a i l,e x e c,m e t a";

#[component]
pub fn HelpDialog() -> impl IntoView {
    let keyboard = Keyboard::get();
    let own: Vec<_> = controls("main [data-keys]").iter().map(|it| (name(it), keys(it))).collect();
    view! {
        <Modal label="Keys" class="sheet help" closed=move || keyboard.closed()>
            <div class="page-header">
                <h2>"Keys"</h2>
                <div class="actions">
                    <button on:click=|_| close_dialog()>"Close"</button>
                </div>
            </div>
            <div class="columns">
                <div>
                    {(!own.is_empty()).then(|| list("On this page", own))}
                    {list("Anywhere", ANYWHERE.map(|(what, keys)| (what.into(), keys.into())).into())}
                </div>
                <div>
                    <KeySettings />
                </div>
            </div>
        </Modal>
    }
}

fn list(title: &'static str, entries: Vec<(String, String)>) -> impl IntoView {
    let entry = |(what, keys): (String, String)| {
        view! {
            <div>
                <dt>{what}</dt>
                <dd>
                    <kbd>{keys}</kbd>
                </dd>
            </div>
        }
    };
    view! {
        <h3>{title}</h3>
        <dl class="keys">{entries.into_iter().map(entry).collect_view()}</dl>
    }
}

/// Turns the sequences on and off, and changes those of the sections.
#[component]
pub fn KeySettings() -> impl IntoView {
    let are_on = Preferences::get().keys;
    let bindings = Bindings::get();
    let problem = RwSignal::new(None);
    let field = move |part: Part| {
        let change = move |event| {
            let others: Vec<_> = Part::ALL.into_iter().filter(|it| *it != part).map(|it| bindings.of(it)).collect();
            let written = Some(event_target_value(&event)).filter(|it| !it.trim().is_empty());
            // An empty field means the usual keys, which another section may have taken meanwhile.
            let chosen = keys::parse(
                written.as_deref().unwrap_or(part.looks().2),
                TAKEN.split(',').chain(others.iter().map(String::as_str)),
            );
            problem.set(chosen.map(|keys| bindings.set(part, written.map(|_| keys))).err());
            event_target::<web_sys::HtmlInputElement>(&event).set_value(&bindings.of(part));
        };
        view! {
            <label>
                <span>{format!("Go to {}", part.looks().0)}</span>
                <input
                    class="code"
                    size="8"
                    spellcheck="false"
                    autocapitalize="off"
                    prop:value=move || bindings.of(part)
                    on:change=change
                />
            </label>
        }
    };
    view! {
        <Checkbox
            label="Use key sequences"
            note="Ctrl+K works either way"
            is_on=move || are_on.is_on()
            set=move |on| are_on.turn(on)
        />
        <div class="keys">{Part::ALL.map(field)}</div>
        <p class="trouble" role="alert">
            {problem}
        </p>
        <p class="muted">"Type other keys to change a sequence, or empty it to get the usual one back."</p>
    }
}
