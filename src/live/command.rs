//! A command that runs in a task. It has a WebSocket, which is none of the browser's six connections.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use gloo_events::EventListener;
use gloo_timers::callback::{Interval, Timeout};
use js_sys::Uint8Array;
use leptos::prelude::window;
use outrider_core::exec::{self, Ending, ExecMessage};
use wasm_bindgen::JsCast;
use web_sys::{BinaryType, CloseEvent, Event, MessageEvent, WebSocket};

use super::{Api, fetch};

const HEARTBEAT_EVERY: u32 = 10_000;
/// Nomad refuses a command by closing at once. A message that it has not read then resets the connection, and the
/// browser loses the reason. So nothing follows the handshake until Nomad has spoken, or has had this long to.
const TO_THE_REFUSAL: u32 = 500;
/// How long a shell has to return to its prompt after Ctrl-C.
const TO_THE_PROMPT: u32 = 1_000;
/// How long a command has to exit after it has lost its input.
const TO_THE_EXIT: u32 = 3_000;
/// How much of the first output is kept, to tell a driver's complaint from the command's own exit.
const FIRST_WORDS: usize = 1_000;

/// Dropping it, or closing the tab, tells the command to end. Only [`stop`](Self::stop) learns whether it does.
pub struct Command {
    link: Rc<Link>,
    stopping: OnceCell<[Timeout; 2]>,
    _listeners: [EventListener; 4],
    _heartbeat: Interval,
}

type OnOutput = dyn Fn(&[u8]);
type OnEnd = dyn FnOnce(Ending);

struct Link {
    socket: WebSocket,
    handshake: Option<String>,
    was_open: Cell<bool>,
    /// What waits for the command to start. `None` once it has been sent.
    outbox: RefCell<Option<Vec<String>>>,
    releasing: OnceCell<Timeout>,
    first_words: RefCell<Vec<u8>>,
    is_stopping: Cell<bool>,
    output: Box<OnOutput>,
    ended: Cell<Option<Box<OnEnd>>>,
}

impl Command {
    /// Sends the request `path`, which one of [`exec`]'s functions has made. `None` if the browser refuses to.
    pub fn start(
        api: &Api,
        path: &str,
        output: impl Fn(&[u8]) + 'static,
        ended: impl FnOnce(Ending) + 'static,
    ) -> Option<Self> {
        let origin = window().location().origin().ok()?.replacen("http", "ws", 1);
        let (path, handshake) = exec::opening(path, api.secret.as_ref());
        let socket = WebSocket::new(&format!("{origin}{}", fetch::api_path(&path))).ok()?;
        socket.set_binary_type(BinaryType::Arraybuffer);
        let link = Rc::new(Link {
            socket,
            handshake,
            was_open: Cell::new(false),
            outbox: RefCell::new(Some(Vec::new())),
            releasing: OnceCell::new(),
            first_words: RefCell::default(),
            is_stopping: Cell::new(false),
            output: Box::new(output),
            ended: Cell::new(Some(Box::new(ended))),
        });
        let on = |name: &'static str, handle: fn(&Rc<Link>, &Event)| {
            let own = link.clone();
            EventListener::new(&link.socket, name, move |event| handle(&own.clone(), event))
        };
        let (beating, leaving) = (link.clone(), link.clone());
        let hidden = EventListener::new(&window(), "pagehide", move |_| {
            leaving.interrupt();
            leaving.hang_up();
        });
        Some(Self {
            _listeners: [on("open", Link::opened), on("message", Link::heard), on("close", Link::closed), hidden],
            _heartbeat: Interval::new(HEARTBEAT_EVERY, move || beating.send(exec::HEARTBEAT.into())),
            stopping: OnceCell::new(),
            link,
        })
    }

    /// Tells it to end. Within seconds it has ended as [`Ending::Stopped`] or as [`Ending::Abandoned`].
    pub fn stop(&self) {
        if self.link.is_stopping.replace(true) {
            return;
        }
        // Nomad starts nothing before a handshake, if there is to be one.
        if self.link.handshake.is_some() && !self.link.was_open.get() {
            return self.link.end(Ending::Stopped);
        }
        self.link.interrupt();
        let (closing, leaving) = (self.link.clone(), self.link.clone());
        self.stopping.get_or_init(|| {
            [
                Timeout::new(TO_THE_PROMPT, move || closing.close_input()),
                Timeout::new(TO_THE_PROMPT + TO_THE_EXIT, move || leaving.end(Ending::Abandoned)),
            ]
        });
    }

    pub fn type_in(&self, bytes: &[u8]) {
        exec::input(bytes).filter(|_| !self.link.is_stopping.get()).for_each(|message| self.link.send(message));
    }

    pub fn resize(&self, columns: u32, rows: u32) {
        self.link.send(exec::size(columns, rows));
    }
}

impl Drop for Command {
    fn drop(&mut self) {
        let link = self.link.clone();
        if link.socket.ready_state() != WebSocket::OPEN {
            return link.hang_up();
        }
        link.interrupt();
        Timeout::new(TO_THE_PROMPT, move || link.hang_up()).forget();
    }
}

impl Link {
    fn interrupt(&self) {
        self.release();
        exec::interrupt().for_each(|message| self.send(message));
    }

    fn close_input(&self) {
        exec::hang_up().for_each(|message| self.send(message));
    }

    fn hang_up(&self) {
        self.close_input();
        let _ = self.socket.close();
    }

    fn send(&self, message: String) {
        match &mut *self.outbox.borrow_mut() {
            Some(outbox) => outbox.push(message),
            // A socket that fails says so by closing.
            None if self.socket.ready_state() == WebSocket::OPEN => drop(self.socket.send_with_str(&message)),
            None => {}
        }
    }

    fn opened(self: &Rc<Self>, _: &Event) {
        self.was_open.set(true);
        self.handshake.iter().for_each(|handshake| drop(self.socket.send_with_str(handshake)));
        let link = Rc::downgrade(self);
        self.releasing
            .get_or_init(|| Timeout::new(TO_THE_REFUSAL, move || link.upgrade().iter().for_each(|it| it.release())));
    }

    fn release(&self) {
        if self.was_open.get() {
            self.outbox.take().into_iter().flatten().for_each(|message| self.send(message));
        }
    }

    fn heard(self: &Rc<Self>, event: &Event) {
        let Some(data) = event.dyn_ref().map(MessageEvent::data) else { return };
        let ExecMessage { output, exit_code } =
            ExecMessage::parse(&data.as_string().map_or_else(|| Uint8Array::new(&data).to_vec(), String::into_bytes));
        let room = FIRST_WORDS - self.first_words.borrow().len();
        self.first_words.borrow_mut().extend(output.iter().take(room));
        (self.output)(&output);
        if let Some(code) = exit_code {
            self.end(Ending::of_exit(code, &self.first_words.take()));
        }
        self.release();
    }

    fn closed(self: &Rc<Self>, event: &Event) {
        let reason = event.dyn_ref().map(CloseEvent::reason).unwrap_or_default();
        self.end(Ending::of_close(self.was_open.get(), &reason));
    }

    fn end(&self, ending: Ending) {
        let _ = self.socket.close();
        let ending = match ending {
            Ending::Exited(_) if self.is_stopping.get() => Ending::Stopped,
            Ending::Lost if self.is_stopping.get() => Ending::Abandoned,
            other => other,
        };
        if let Some(ended) = self.ended.take() {
            ended(ending);
        }
    }
}
