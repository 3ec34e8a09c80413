//! What the keys do, outside fields and dialogs.

use gloo_events::{EventListener, EventListenerOptions};
use leptos::prelude::*;
use outrider_core::keys::KeySequence;
use outrider_core::urls::Page;
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent};

use super::commands::{controls, keys, press};
use super::{Keyboard, Overlay};
use crate::router::Router;
use crate::ui::{Preferences, close_dialog, is_dialog_open, text_selection};

const FIELDS: &str = "input:not([type=checkbox], [type=radio]), textarea, select, code-editor, task-terminal";
/// The links that Shift numbers. `keyboard.css` counts the same.
const ROWS: &str = "main tbody td:first-child a:first-child";

pub fn listen(keyboard: Keyboard) {
    let router = Router::get();
    let are_on = Preferences::get().keys;
    let mut typed = KeySequence::default();
    let cancellable = EventListenerOptions::enable_prevent_default();
    let down = EventListener::new_with_options(&window(), "keydown", cancellable, move |event| {
        let Some(event) = event.dyn_ref::<KeyboardEvent>().filter(|it| !it.default_prevented() && !it.is_composing())
        else {
            return;
        };
        let is_within =
            |selector| event.target().and_then(|it| it.dyn_into::<Element>().ok()?.closest(selector).ok()?).is_some();
        // AltGr is reported as Ctrl and Alt together, and is how some keyboards type `[`.
        let is_chord =
            (event.ctrl_key() || event.meta_key() || event.alt_key()) && !event.get_modifier_state("AltGraph");
        let key = event.key();
        let shown = keyboard.shown.get_untracked();
        let is_used = if key == "k" && (event.ctrl_key() || event.meta_key()) && !is_within("task-terminal") {
            match shown {
                Some(_) => close_dialog(),
                None if is_dialog_open() => {}
                None => keyboard.open(Overlay::Palette),
            }
            true
        } else if is_chord || is_dialog_open() {
            false
        } else if shown.is_some() {
            // Its code is still on its way.
            match &*key {
                "Escape" => keyboard.closed(),
                key if key.chars().count() == 1 => keyboard.typed.write().push_str(key),
                _ => return,
            }
            true
        } else if is_within(FIELDS) || !untrack(|| are_on.is_on()) {
            false
        } else {
            show_hints(key == "Shift");
            act(event, &mut typed, keyboard, router)
        };
        if is_used {
            typed.clear();
            event.prevent_default();
        }
    });
    let hide = |on: &'static str| EventListener::new(&window(), on, |_| show_hints(false));
    StoredValue::new_local([down, hide("keyup"), hide("blur"), hide("pointerdown")]);
}

/// Returns whether the key has done something.
fn act(event: &KeyboardEvent, typed: &mut KeySequence, keyboard: Keyboard, router: Router) -> bool {
    let key = event.key();
    let is_selecting = || text_selection().is_some();
    let now = event.time_stamp() as u64;
    match &*key {
        "Escape" => {
            typed.clear();
            return false;
        }
        "/" if !event.repeat() => keyboard.open(Overlay::Palette),
        "?" if !event.repeat() => keyboard.open(Overlay::Help),
        "ArrowUp" | "ArrowDown" if event.shift_key() && !is_selecting() => {
            return step(".navigation .parts a:not([target])", key == "ArrowDown");
        }
        "ArrowLeft" | "ArrowRight" if event.shift_key() && !is_selecting() => {
            return step("main .tabs a", key == "ArrowRight");
        }
        _ if key.chars().count() > 1 || event.repeat() => return false,
        _ => match event.code().strip_prefix("Digit").filter(|_| event.shift_key()) {
            Some(digit) => return open_row(&typed.press(&format!("#{digit}"), now)),
            None => return run(&typed.press(&key, now), router),
        },
    }
    true
}

fn run(sequence: &str, router: Router) -> bool {
    // A panel stands after its page, and over it.
    let all = controls(".panel [data-keys]").into_iter().chain(controls("[data-keys]"));
    if let Some(control) = all.into_iter().find(|control| keys(control) == sequence) {
        press(&control);
        return true;
    }
    // Lists have no pages, so the keys that turn those scroll.
    let screen = window().inner_height().ok().and_then(|it| it.as_f64()).unwrap_or_default() * 0.85;
    let distance = match sequence {
        "[ [" => -screen,
        "] ]" => screen,
        "{ {" => -1e9,
        "} }" => 1e9,
        "g o" => {
            router.go(&Page::Enterprise("optimize".into()).at(&untrack(|| router.region())).href());
            return true;
        }
        _ => return false,
    };
    window().scroll_by_with_x_and_y(0.0, distance);
    true
}

/// Follows the link after the current one of `links`, or before it.
fn step(links: &str, is_forward: bool) -> bool {
    let links = controls(links);
    let next = match links.iter().position(|link| link.has_attribute("aria-current")) {
        Some(at) => (at + if is_forward { 1 } else { links.len() - 1 }) % links.len(),
        None => 0,
    };
    links.get(next).map(press).is_some()
}

/// For a sequence of two digits with Shift, such as `#0 #1`.
fn open_row(sequence: &str) -> bool {
    let number = sequence.strip_prefix('#').map(|rest| rest.replacen(" #", "", 1)).filter(|digits| digits.len() == 2);
    let at = number.and_then(|number| number.parse::<usize>().ok()?.checked_sub(1));
    show_hints(true);
    at.and_then(|at| controls(ROWS).get(at).map(press)).is_some()
}

fn show_hints(are_shown: bool) {
    if let Some(body) = document().body() {
        let _ = body.class_list().toggle_with_force("hints", are_shown);
    }
}
