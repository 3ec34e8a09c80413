//! Draws a model.

use gloo_events::EventListener;
use leptos::html::Div;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, MouseEvent, WheelEvent};

use super::model::LogModel;
use super::scroller::{ScrollNeeds, Scroller};
use super::state::State;
use super::summary::Summary;
use super::toolbar::Toolbar;
use crate::reactive::memo;
use crate::ui::{Cell, CellView, Notice, switch};

/// What moves the view over a model.
#[derive(Clone, Copy)]
pub(super) struct ScrollControls {
    pub model: LogModel,
    pub is_following: RwSignal<bool>,
    scroller: StoredValue<Option<Scroller>, LocalStorage>,
    /// Whether a button is down in the lines, which may be the start of a selection.
    is_pressed: StoredValue<bool>,
    look: Trigger,
}

impl ScrollControls {
    fn new(model: LogModel) -> Self {
        let is_following = RwSignal::new(model.handle().with(|state| state.in_view.is_none()).unwrap_or(true));
        let scroller = StoredValue::new_local(None);
        let is_pressed = StoredValue::new(false);
        Self { model, is_following, scroller, is_pressed, look: Trigger::new() }
    }

    pub fn follow(self) {
        if self.model.handle().with(|state| state.is_behind()) == Some(true) {
            self.model.restart(false);
        }
        self.is_following.set(true);
    }

    pub fn go_to_head(self) {
        if self.model.handle().with(|state| state.has_earlier()) == Some(true) {
            self.model.restart(true);
        }
        self.with(|scroller, state| scroller.start_at(state.buffer.ids().start));
        self.is_following.set(false);
    }

    /// Goes to the next match, or the one before.
    pub fn step(self, forward: bool) {
        if self.with(|scroller, state| scroller.step(state, forward)).flatten().is_some() {
            self.is_following.set(false);
        }
    }

    fn with<T>(self, action: impl FnOnce(&mut Scroller, &mut State) -> T) -> Option<T> {
        self.scroller
            .try_update_value(|scroller| self.model.handle().with(|state| Some(action(scroller.as_mut()?, state))))??
    }

    fn pause(self) {
        if self.is_following.get_untracked() {
            self.is_following.set(false);
        }
    }

    fn look(self) {
        match self.with(|scroller, state| (scroller.has_moved(state), state.is_behind())) {
            Some((Some(false), _)) => self.pause(),
            Some((Some(true), false)) if !self.is_following.get_untracked() => self.is_following.set(true),
            _ => {}
        }
        let is_following = self.is_following.get_untracked() && !self.is_pressed.get_value();
        let (needs, may_load) = self
            .with(|scroller, state| (scroller.look(state, is_following), state.may_load_earlier()))
            .unwrap_or((ScrollNeeds::default(), false));
        if needs.earlier_lines && may_load {
            self.model.load_earlier(false);
        }
        if needs.another_look {
            request_animation_frame(move || self.look.notify());
        }
    }
}

/// A model's lines, with search, follow and download.
#[component]
pub fn LogViewer(
    model: LogModel,
    /// What a download is called.
    #[prop(into)]
    file_name: String,
) -> impl IntoView {
    let controls = ScrollControls::new(model);
    let summary = memo(move |_| {
        model.track();
        model.handle().with(Summary::of)
    });
    let part = move |part: fn(&Summary) -> &String| move || summary.read().as_ref().map(part).cloned();
    let is = move |is: fn(&Summary) -> bool| move || summary.read().as_ref().is_some_and(is);
    let trouble = switch(
        move || summary.read().as_ref().and_then(|summary| summary.trouble.clone()),
        |trouble| {
            trouble
                .map(|(tone, title, details)| {
                    view! {
                        <Notice tone title>
                            <p>{details}</p>
                        </Notice>
                    }
                })
                .into_any()
        },
    );
    let status = move || summary.read().as_ref().map(|summary| Cell::badge(&summary.status)).unwrap_or_default();
    let top = view! {
        <span>{part(|it| &it.top)}</span>
        <button
            class="plain"
            hidden=is(|it| !it.has_earlier || it.is_loading)
            on:click=move |_| model.load_earlier(true)
        >
            "Load all that fits"
        </button>
    };
    view! {
        <div class="log fills">
            <Toolbar controls file_name />
            {trouble}
            {lines(controls, top.into_any())}
            <div class="log-status">
                <CellView cell=status />
                <span class="total">{part(|it| &it.total)}</span>
                <span class="searched">{part(|it| &it.searched)}</span>
                <span>{part(|it| &it.sources)}</span>
                <span class="legend-stderr" hidden=is(|it| !it.has_stderr)>
                    "stderr"
                </span>
                <span class="order" hidden=is(|it| !it.is_merged)>
                    "Lines carry no time. Each stream is in order, and streams mix as they arrive here."
                </span>
            </div>
        </div>
    }
}

/// A model's lines alone.
#[component]
pub fn LogLines(model: LogModel) -> impl IntoView {
    let dropped = move || {
        model.track();
        model.handle().with(|state| (state.buffer.dropped().lines > 0).then(|| Summary::of(state).top))
    };
    view! { <div class="log wraps">{lines(ScrollControls::new(model), dropped.into_any())}</div> }
}

fn lines(controls: ScrollControls, top: AnyView) -> AnyView {
    let frame = NodeRef::<Div>::new();
    Effect::new(move || {
        if let Some(frame) = frame.get().filter(|_| controls.scroller.with_value(Option::is_none)) {
            controls.scroller.set_value(Scroller::new(frame.into()));
        }
        controls.model.track();
        controls.look.track();
        controls.is_following.track();
        untrack(|| controls.look());
    });
    let release = move |_: &_| {
        controls.is_pressed.set_value(false);
        controls.look.notify();
    };
    StoredValue::new_local([
        EventListener::new(&window(), "pointerup", release),
        EventListener::new(&window(), "pointercancel", release),
        EventListener::new(&window(), "resize", move |_| controls.look.notify()),
        EventListener::new(&document(), "selectionchange", move |_| {
            if controls.with(|scroller, _| scroller.has_selection()) == Some(true) {
                controls.pause();
            }
        }),
    ]);
    let unfold = move |click: MouseEvent| {
        if let Some(button) = click.target().and_then(|it| it.dyn_into::<Element>().ok()?.closest(".unfold").ok()?) {
            controls.pause();
            controls.with(|scroller, state| {
                scroller.toggle_fields(state, &button);
                // The scrolling that shows them is no wish to follow.
                scroller.has_moved(state)
            });
        }
    };
    // A busy log would scroll back down before the browser has told of the first few pixels.
    let wheel = move |wheel: WheelEvent| {
        if wheel.delta_y() < 0.0 && frame.get_untracked().is_some_and(|frame| frame.scroll_top() > 0) {
            controls.pause();
        }
    };
    view! {
        <div
            class="lines"
            role="log"
            aria-live="off"
            aria-label="Output"
            tabindex="0"
            node_ref=frame
            on:scroll=move |_| controls.look.notify()
            on:pointerdown=move |press| controls.is_pressed.set_value(press.button() == 0)
            on:wheel=wheel
            on:click=unfold
        >
            <div class="top-of-log">{top}</div>
            <div></div>
            <div></div>
        </div>
    }
    .into_any()
}
