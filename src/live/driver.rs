//! Runs the engine in the browser: tells it what happens, steps it, and publishes what it changed.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};

use futures::future::{AbortHandle, abortable};
use gloo_events::EventListener;
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use outrider_core::nomad::Secret;
use outrider_core::operations::Request;
use outrider_core::sync::{Clock, Content, Engine, Millis, Query, Report, RequestId, Status, Table, Transport};
use wasm_bindgen_futures::spawn_local;

use super::clock::BrowserClock;
use super::fetch;
use super::windows::Windows;

/// Changes are published once in this time at most. The first after a quiet spell doesn't wait for it.
const FRAME: Millis = 16;

/// The state of all of a window's watches.
#[derive(Clone, Debug, PartialEq)]
pub struct Overview {
    /// Whether the page as a whole is live.
    pub status: Status,
    pub watches: Vec<Report>,
    /// How many requests this window may hold.
    pub slots: usize,
    /// The other visible windows that share the browser's connections; `None` over HTTP/2.
    pub other_windows: Option<usize>,
    /// The size of the store.
    pub records: usize,
}

pub struct Driver {
    engine: RefCell<Engine<BrowserClock, Fetcher>>,
    windows: RefCell<Windows>,
    pub secret: RefCell<Option<Secret>>,
    /// Arc signals, because the driver outlives the pages that read them.
    pub overview: ArcRwSignal<Overview>,
    triggers: RefCell<BTreeMap<Table, ArcTrigger>>,
    unpublished: RefCell<BTreeSet<Table>>,
    published_at: Cell<Millis>,
    step_is_queued: Cell<bool>,
    timer: RefCell<Option<Timeout>>,
    /// Keeps a test waiting while changes wait for the next frame.
    unsettled: Cell<Option<tasks::Waiter>>,
    _listeners: [EventListener; 6],
}

impl Driver {
    pub fn start(secret: Option<Secret>) -> Rc<Self> {
        let driver = Rc::new_cyclic(|driver: &Weak<Self>| {
            let on = |target: &web_sys::EventTarget, event: &'static str, handle: fn(&Rc<Self>)| {
                let driver = driver.clone();
                EventListener::new(target, event, move |_| driver.upgrade().iter().for_each(handle))
            };
            let hearer = driver.clone();
            let windows = Windows::join(random(), move |claim| {
                if let Some(driver) = hearer.upgrade() {
                    driver.windows.borrow_mut().hear(claim, BrowserClock.now());
                    driver.queue_step();
                }
            });
            let overview =
                Overview { status: Status::Syncing, watches: Vec::new(), slots: 0, other_windows: None, records: 0 };
            Self {
                engine: RefCell::new(Engine::new(BrowserClock, Fetcher(driver.clone()), random())),
                windows: RefCell::new(windows),
                secret: RefCell::new(secret),
                overview: ArcRwSignal::new(overview),
                triggers: RefCell::default(),
                unpublished: RefCell::default(),
                published_at: Cell::new(0),
                step_is_queued: Cell::new(false),
                timer: RefCell::new(None),
                unsettled: Cell::new(None),
                _listeners: [
                    on(&document(), "visibilitychange", Self::check_visibility),
                    on(&window(), "pageshow", Self::check_visibility),
                    on(&window(), "focus", Self::check_visibility),
                    on(&window(), "pagehide", |driver| driver.set_visible(false)),
                    on(&window(), "online", |driver| driver.update(Engine::resync)),
                    on(&window(), "offline", |driver| driver.update(Engine::resync)),
                ],
            }
        });
        driver.check_visibility();
        driver
    }

    /// Changes the engine, and steps it once the current code has run. So a page that is left and a page that is
    /// entered have both had their say before anything is sent.
    pub fn update(self: &Rc<Self>, change: impl FnOnce(&mut Engine<BrowserClock, Fetcher>)) {
        change(&mut self.engine.borrow_mut());
        self.queue_step();
    }

    /// Reads from the store, and subscribes the current observer to the tables that the value comes from.
    pub fn read<T>(&self, query: &Query<T>) -> Content<T> {
        for table in query.resource().tables() {
            self.triggers.borrow_mut().entry(*table).or_default().track();
        }
        self.engine.borrow().read(query)
    }

    fn check_visibility(self: &Rc<Self>) {
        self.set_visible(!document().hidden());
    }

    fn set_visible(self: &Rc<Self>, visible: bool) {
        self.windows.borrow_mut().set_visible(visible, BrowserClock.now());
        self.update(|engine| engine.set_visible(visible));
    }

    fn queue_step(self: &Rc<Self>) {
        if !self.step_is_queued.replace(true) {
            let driver = Rc::downgrade(self);
            spawn_local(async move { driver.upgrade().iter().for_each(Self::step) });
        }
    }

    fn step(self: &Rc<Self>) {
        self.step_is_queued.set(false);
        let mut for_engine = None;
        let for_windows = self.windows.borrow_mut().step(BrowserClock.now(), |limits| {
            let mut engine = self.engine.borrow_mut();
            engine.set_limits(limits);
            for_engine = engine.step();
        });
        let for_views = self.publish();
        self.unsettled.set(for_views.map(|_| tasks::waiter("changes to publish")));
        let soonest = [for_engine, for_windows, for_views].into_iter().flatten().min();

        let driver = Rc::downgrade(self);
        let wake = move || driver.upgrade().iter().for_each(Self::queue_step);
        self.timer.replace(soonest.map(|delay| Timeout::new(delay.try_into().unwrap_or(u32::MAX), wake)));
    }

    /// Notifies the views. If it is too soon for that, returns how long to wait.
    fn publish(&self) -> Option<Millis> {
        let overview = {
            let mut engine = self.engine.borrow_mut();
            self.unpublished.borrow_mut().extend(engine.take_changed());
            Overview {
                status: engine.status(),
                watches: engine.reports(),
                slots: engine.limits().held,
                other_windows: self.windows.borrow().others(),
                records: engine.records(),
            }
        };
        if self.unpublished.borrow().is_empty() && self.overview.with_untracked(|shown| *shown == overview) {
            return None;
        }
        let (now, earliest) = (BrowserClock.now(), self.published_at.get() + FRAME);
        if now < earliest {
            return Some(earliest - now);
        }
        let tables = self.unpublished.take();
        if !tables.is_empty() {
            self.published_at.set(now);
        }
        let triggers: Vec<_> = tables.iter().filter_map(|table| self.triggers.borrow().get(table).cloned()).collect();
        triggers.iter().for_each(Notify::notify);
        self.overview.set(overview);
        None
    }
}

/// The engine's transport.
pub struct Fetcher(Weak<Driver>);

/// Dropping it drops the request's future, which aborts its `fetch`.
pub struct InFlight(AbortHandle);

impl Drop for InFlight {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl Transport for Fetcher {
    type Request = InFlight;

    fn send(&mut self, id: RequestId, path: &str, is_held: bool) -> InFlight {
        let (driver, request) = (self.0.clone(), Request::get(path));
        // A parked request is no unfinished work, until its answer begins.
        let mut waiter = (!is_held).then(|| tasks::waiter(path));
        let secret = driver.upgrade().and_then(|driver| driver.secret.borrow().clone());
        let (request, handle) = abortable(async move {
            let began = || {
                waiter = Some(tasks::waiter(&request.path));
                driver.upgrade().iter().for_each(|driver| driver.update(|engine| engine.began(id)));
            };
            let outcome = fetch::send(&request, secret.as_ref(), began).await;
            if let Some(driver) = driver.upgrade() {
                driver.update(|engine| engine.finished(id, outcome));
            }
        });
        // An abort is no error: there is nobody left to tell.
        spawn_local(async move { request.await.unwrap_or_default() });
        InFlight(handle)
    }
}

/// `crypto.randomUUID` is missing on plain HTTP, and nothing here is secret.
fn random() -> u64 {
    (js_sys::Math::random() * (1_u64 << 53) as f64) as u64
}
