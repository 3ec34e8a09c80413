use gloo_events::EventListener;
use leptos::html::{Button, Div};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, KeyboardEvent, MouseEvent};

/// A button that opens a panel below itself. Escape closes it, and so does a click or the focus going elsewhere,
/// and a click on something in it that has `data-closes`. The panel is built only while it is open.
#[component]
pub fn Menu(
    #[prop(into)] class: Signal<String>,
    #[prop(into)] button: ViewFnOnce,
    /// The key sequence that opens it.
    #[prop(optional)]
    keys: Option<&'static str>,
    children: ChildrenFn,
) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let root = NodeRef::<Div>::new();
    let opener = NodeRef::<Button>::new();
    let close_if_outside = move |event: &Event| {
        let target = event.target().and_then(|target| target.dyn_into().ok());
        if root.get_untracked().is_some_and(|root| !root.contains(target.as_ref())) {
            is_open.set(false);
        }
    };
    let close = move || {
        is_open.set(false);
        let _ = opener.get_untracked().map(|opener| opener.focus());
    };
    let close_on_escape = move |event: KeyboardEvent| {
        if event.key() == "Escape" && is_open.get_untracked() {
            event.stop_propagation();
            close();
        }
    };
    let close_on_choice = move |event: MouseEvent| {
        if event_target::<Element>(&event).closest("[data-closes]").is_ok_and(|found| found.is_some()) {
            close();
        }
    };
    let panel = move || {
        is_open.get().then(|| {
            StoredValue::new_local(
                ["pointerdown", "focusin"].map(|on| EventListener::new(&document(), on, close_if_outside)),
            );
            view! {
                <div class="menu-panel" tabindex="-1">
                    {children()}
                </div>
            }
        })
    };
    view! {
        <div
            class=move || format!("menu {}", class.get())
            node_ref=root
            on:keydown=close_on_escape
            on:click=close_on_choice
        >
            <button
                node_ref=opener
                data-keys=keys
                aria-expanded=move || is_open.get().to_string()
                on:click=move |_| is_open.update(|open| *open = !*open)
            >
                {button.run()}
            </button>
            {panel}
        </div>
    }
}
