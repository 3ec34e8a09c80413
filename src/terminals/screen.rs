//! The terminal: the element that `src/terminal.ts` defines, joined to a command.

use js_sys::Uint8Array;
use leptos::prelude::*;
use outrider_core::exec::Ending;
use wasm_bindgen::prelude::*;
use web_sys::{CustomEvent, Event};

use crate::live::{Command, Session};
use crate::ui::{Notice, Tone, load_script, switch};

#[wasm_bindgen]
extern "C" {
    #[derive(Clone)]
    type TaskTerminal;

    #[wasm_bindgen(method, getter)]
    fn columns(this: &TaskTerminal) -> u32;
    #[wasm_bindgen(method, getter)]
    fn rows(this: &TaskTerminal) -> u32;
    #[wasm_bindgen(method)]
    fn write(this: &TaskTerminal, bytes: Uint8Array);
    #[wasm_bindgen(method)]
    fn begin(this: &TaskTerminal);
}

#[derive(Clone, PartialEq)]
pub enum Phase {
    Idle,
    Running,
    /// It has been told to end.
    Stopping,
    Ended(Ending),
}

/// A terminal, and the command that runs in it until the calling component ends.
#[derive(Clone, Copy)]
pub struct Screen {
    pub phase: RwSignal<Phase>,
    has_loaded: RwSignal<Option<bool>>,
    frame: NodeRef<leptos::html::Div>,
    command: StoredValue<Option<Command>, LocalStorage>,
    session: Session,
}

impl Screen {
    pub fn new() -> Self {
        Self {
            phase: RwSignal::new(Phase::Idle),
            has_loaded: load_script("terminal"),
            frame: NodeRef::new(),
            command: StoredValue::new_local(None),
            session: Session::get(),
        }
    }

    pub fn is_ready(self) -> bool {
        self.has_loaded.get() == Some(true)
    }

    pub fn is_running(self) -> bool {
        matches!(self.phase.get(), Phase::Running | Phase::Stopping)
    }

    /// Runs the request `path`.
    pub fn start(self, path: &str) {
        let Some(terminal) = self.terminal() else { return };
        terminal.begin();
        let ended = move |ending| drop(self.phase.try_set(Phase::Ended(ending)));
        let output = move |bytes: &[u8]| terminal.write(bytes.into());
        let command = Command::start(&self.session.api(), path, output, ended);
        self.phase.set(if command.is_some() { Phase::Running } else { Phase::Ended(Ending::Unreachable) });
        self.command.set_value(command);
        self.tell_size();
    }

    pub fn stop(self) {
        if self.phase.get_untracked() == Phase::Running {
            self.phase.set(Phase::Stopping);
            self.command.read_value().iter().for_each(Command::stop);
        }
    }

    /// Enter calls `run` while the terminal says so, which is until the first command.
    pub fn view(self, run: impl Fn() + Copy + Send + 'static) -> impl IntoView {
        let typed =
            move |keys: CustomEvent| match (self.phase.get_untracked(), Uint8Array::new(&keys.detail()).to_vec()) {
                (Phase::Idle, keys) if keys == b"\r" => run(),
                (_, keys) => self.command.read_value().iter().for_each(|command| command.type_in(&keys)),
            };
        let content = move |has_loaded| match has_loaded {
            Some(true) => view! { <task-terminal on:keys=typed on:fit=move |_: Event| self.tell_size() /> }.into_any(),
            Some(false) => view! {
                <Notice tone=Tone::Bad title="The terminal could not be loaded">
                    <p>
                        "The server may be down, or may have a newer Outrider. "<a href="" target="_self">
                            "Reload the page"
                        </a>
                    </p>
                </Notice>
            }
            .into_any(),
            None => ().into_any(),
        };
        view! {
            <div class="screen fills" class:idle=move || self.phase.get() == Phase::Idle node_ref=self.frame>
                {switch(move || self.has_loaded.get(), content)}
            </div>
        }
    }

    fn terminal(self) -> Option<TaskTerminal> {
        Some(self.frame.get_untracked()?.query_selector("task-terminal").ok()??.unchecked_into())
    }

    fn tell_size(self) {
        if let Some((command, terminal)) = self.command.read_value().as_ref().zip(self.terminal()) {
            command.resize(terminal.columns(), terminal.rows());
        }
    }
}
