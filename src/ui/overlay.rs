//! What stands over a page: a panel beside it, or a dialog in front of it.

use gloo_events::EventListener;
use icondata_lu::LuX;
use leptos::html::{Aside, Dialog};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{HtmlElement, KeyboardEvent, MouseEvent};

use super::IconButton;
use crate::router::Router;

/// A panel that the parameter `param` has opened. Closing it removes that, and gives the focus back.
#[component]
pub fn SidePanel(
    label: &'static str,
    param: &'static str,
    #[prop(into)] heading: ViewFnOnce,
    children: Children,
) -> impl IntoView {
    let router = Router::get();
    let panel = NodeRef::<Aside>::new();
    let opener = StoredValue::new_local(document().active_element());
    panel.on_load(|panel| _ = panel.focus());
    let close = move || {
        let _ = opener.get_value().and_then(|opener| opener.dyn_into::<HtmlElement>().ok()).map(|it| it.focus());
        router.replace_with(&untrack(|| router.href_with(param, "")));
    };
    StoredValue::new_local(EventListener::new(&window(), "keydown", move |event| {
        if event.dyn_ref().is_some_and(|event: &KeyboardEvent| event.key() == "Escape") && !is_dialog_open() {
            close();
        }
    }));
    view! {
        <aside class="panel" aria-label=label tabindex="-1" node_ref=panel>
            <div class="page-header">{heading.run()}<IconButton icon=LuX label="Close" press=close /></div>
            {children()}
        </aside>
    }
}

/// A dialog that is open for as long as it is drawn. Escape and a click beside it call `closed`.
#[component]
pub fn Modal(
    label: &'static str,
    class: &'static str,
    #[prop(into)] closed: Callback<()>,
    children: Children,
) -> impl IntoView {
    let dialog = NodeRef::<Dialog>::new();
    Effect::new(move || dialog.get().iter().for_each(|dialog| _ = dialog.show_modal()));
    // It has no padding, so only its backdrop is the dialog itself.
    let close_if_beside = move |click: MouseEvent| {
        dialog
            .get_untracked()
            .filter(|it| click.target().as_ref() == Some(it.as_ref()))
            .iter()
            .for_each(|it| it.close());
    };
    view! {
        <dialog
            class=format!("modal {class}")
            aria-label=label
            node_ref=dialog
            on:close=move |_| _ = closed.try_run(())
            on:mousedown=close_if_beside
        >
            <div>{children()}</div>
        </dialog>
    }
}

pub fn is_dialog_open() -> bool {
    matches!(document().query_selector("dialog[open]"), Ok(Some(_)))
}

/// Closes the dialog as the browser does, which gives the focus back.
pub fn close_dialog() {
    if let Ok(Some(dialog)) = document().query_selector("dialog[open]") {
        dialog.unchecked_into::<web_sys::HtmlDialogElement>().close();
    }
}
