//! Runs the engine in the browser: tells it what happens, steps it, and publishes what it changed.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};
use std::task::{Poll, Waker};

use gloo_events::EventListener;
use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use outrider_core::nomad::Secret;
use outrider_core::requests::Request;
use outrider_core::sync::{
    Clock, Content, Engine, Millis, Permit, Query, ReaderId, Report, RequestId, RequestKind, Status, StreamBudget,
    Table, Transport,
};
use wasm_bindgen_futures::spawn_local;

use super::clock::BrowserClock;
use super::windows::Windows;
use super::{Background, fetch};

/// Changes are published once in this time at most. The first after a quiet spell doesn't wait for it.
const FRAME: Millis = 16;
/// A view walks its whole list at each change, so a long one waits a millisecond for this many rows, up to a limit.
const ROWS_PER_MILLI: usize = 5;
const LONGEST_FRAME: Millis = 1_000;

/// The state of all of a window's watches.
#[derive(Clone, Debug, PartialEq)]
pub struct Overview {
    /// Whether the page as a whole is live.
    pub status: Status,
    pub watches: Vec<Report>,
    /// How many blocking queries and event streams this window may have open.
    pub permits: usize,
    /// The other visible windows that share the browser's connections; `None` over HTTP/2.
    pub other_windows: Option<usize>,
    /// How many loops read logs, files or statistics, and how many of those have a stream.
    pub readers: (usize, usize),
    /// The size of the store.
    pub records: usize,
}

pub struct Driver {
    engine: RefCell<Engine<BrowserClock, Fetcher>>,
    windows: RefCell<Windows>,
    budget: RefCell<StreamBudget>,
    /// The readers that wait for their permit to be another than the one that they have seen.
    waiting: RefCell<BTreeMap<ReaderId, (Option<Permit>, Waker)>>,
    is_visible: Cell<bool>,
    pub secret: Option<Secret>,
    /// Arc signals, because the driver outlives the pages that read them.
    pub overview: ArcRwSignal<Overview>,
    /// Each with the time that it was last notified.
    triggers: RefCell<BTreeMap<Table, (ArcTrigger, Millis)>>,
    /// Each with the time until which the screen may go without its changes, and still be called live.
    unpublished: RefCell<BTreeMap<Table, Millis>>,
    /// The engine's [`behind_at`](Engine::behind_at), as of the last step.
    behind_at: Cell<Millis>,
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
            let overview = Overview {
                status: Status::Syncing,
                watches: Vec::new(),
                permits: 0,
                other_windows: None,
                readers: (0, 0),
                records: 0,
            };
            Self {
                engine: RefCell::new(Engine::new(BrowserClock, Fetcher(driver.clone()), random())),
                windows: RefCell::new(windows),
                budget: RefCell::default(),
                waiting: RefCell::default(),
                is_visible: Cell::new(true),
                secret,
                overview: ArcRwSignal::new(overview),
                triggers: RefCell::default(),
                unpublished: RefCell::default(),
                behind_at: Cell::new(Millis::MAX),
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

    /// Changes the queue of readers, and steps once the current code has run.
    pub fn update_budget<T>(self: &Rc<Self>, change: impl FnOnce(&mut StreamBudget) -> T) -> T {
        self.queue_step();
        change(&mut self.budget.borrow_mut())
    }

    /// A reader's permit, if that is no longer the one that it has `seen`.
    pub fn poll_permit(&self, id: ReaderId, seen: Option<Permit>, waker: &Waker) -> Poll<Option<Permit>> {
        let permit = self.budget.borrow().permit(id);
        if permit != seen {
            return Poll::Ready(permit);
        }
        self.waiting.borrow_mut().insert(id, (seen, waker.clone()));
        Poll::Pending
    }

    /// Reads from the store, and subscribes the current observer to the tables that the value comes from.
    pub fn read<T>(&self, query: &Query<T>) -> Content<T> {
        for table in query.resource().tables() {
            self.triggers.borrow_mut().entry(*table).or_default().0.track();
        }
        self.engine.borrow().read(query)
    }

    fn check_visibility(self: &Rc<Self>) {
        self.set_visible(!document().hidden());
    }

    fn set_visible(self: &Rc<Self>, visible: bool) {
        self.is_visible.set(visible);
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
            engine.set_limits(self.budget.borrow_mut().step(limits, self.is_visible.get()));
            for_engine = engine.step();
        });
        self.wake_readers();
        let for_views = self.publish();
        self.unsettled.set(for_views.map(|_| tasks::waiter("changes to publish")));
        let soonest = [for_engine, for_windows, for_views].into_iter().flatten().min();

        let driver = Rc::downgrade(self);
        let wake = move || driver.upgrade().iter().for_each(Self::queue_step);
        self.timer.replace(soonest.map(|delay| Timeout::new(delay.try_into().unwrap_or(u32::MAX), wake)));
    }

    fn wake_readers(&self) {
        let budget = self.budget.borrow();
        self.waiting.borrow_mut().retain(|&id, (seen, waker)| {
            let waits_on = budget.has(id) && budget.permit(id) == *seen;
            if !waits_on {
                waker.wake_by_ref();
            }
            waits_on
        });
    }

    /// Notifies the views. If it is too soon for that, returns how long to wait.
    fn publish(&self) -> Option<Millis> {
        let overview = {
            let mut engine = self.engine.borrow_mut();
            let behind_at = self.behind_at.replace(engine.behind_at().unwrap_or(Millis::MAX));
            for table in engine.take_changed() {
                self.unpublished.borrow_mut().entry(table).or_insert(behind_at);
            }
            let watches = engine.reports();
            Overview {
                status: engine.status(),
                watches,
                readers: self.budget.borrow().counts(),
                permits: engine.limits().permits,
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
        let has_caught_up = self.overview.with_untracked(|shown| {
            let was_late = |watch: &Report| {
                let mut own = shown.watches.iter().filter(|it| it.path == watch.path);
                own.any(|it| matches!(it.status, Status::Syncing | Status::Behind { .. }))
            };
            overview.watches.iter().any(|watch| watch.status == Status::Current && was_late(watch))
        });
        let (mut due, mut soonest) = (Vec::new(), None::<Millis>);
        self.unpublished.borrow_mut().retain(|table, behind_at| {
            let mut triggers = self.triggers.borrow_mut();
            let Some((trigger, notified)) = triggers.get_mut(table) else { return false };
            let frame = ((self.engine.borrow().longest_list(*table) / ROWS_PER_MILLI) as Millis).min(LONGEST_FRAME);
            let latest = if overview.status == Status::Current { *behind_at } else { Millis::MAX };
            // A person who has waited for a list is not kept waiting for its last page.
            let wait = if has_caught_up { 0 } else { (*notified + frame).min(latest).saturating_sub(now) };
            if wait > 0 {
                soonest = Some(soonest.map_or(wait, |other| other.min(wait)));
            } else {
                *notified = now;
                due.push(trigger.clone());
            }
            wait > 0
        });
        if !due.is_empty() {
            self.published_at.set(now);
        }
        due.iter().for_each(Notify::notify);
        if self.overview.with_untracked(|shown| *shown != overview) {
            self.overview.set(overview);
        }
        soonest
    }
}

/// The engine's transport.
pub struct Fetcher(Weak<Driver>);

impl Transport for Fetcher {
    type Handle = Background;

    fn send(&mut self, id: RequestId, path: &str, kind: RequestKind) -> Background {
        let (driver, request) = (self.0.clone(), Request::get(path));
        // A blocking query is no unfinished work until its answer begins, and a stream never is.
        let is_answered_at_once = !matches!(kind, RequestKind::Blocking { .. } | RequestKind::Stream);
        let mut waiter = is_answered_at_once.then(|| tasks::waiter(path));
        let secret = driver.upgrade().and_then(|driver| driver.secret.clone());
        Background::spawn(async move {
            let began = || {
                waiter = (kind != RequestKind::Stream).then(|| tasks::waiter(&request.path));
                driver.upgrade().iter().for_each(|driver| driver.update(|engine| engine.began(id)));
            };
            let received = |bytes: &[u8]| {
                driver.upgrade().iter().for_each(|driver| driver.update(|engine| engine.received(id, bytes)))
            };
            let outcome =
                fetch::send_sliced(&request, secret.as_ref(), kind == RequestKind::Read, began, received).await;
            if let Some(driver) = driver.upgrade() {
                driver.update(|engine| engine.finished(id, outcome));
            }
        })
    }
}

/// `crypto.randomUUID` is missing on plain HTTP, and nothing here is secret.
fn random() -> u64 {
    (js_sys::Math::random() * (1_u64 << 53) as f64) as u64
}
