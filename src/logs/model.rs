//! Starts and stops the reading of a viewer's sources, and tells the views of new lines.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use gloo_timers::callback::Timeout;
use leptos::prelude::*;
use outrider_core::logs::{LabelledSource, Line, Pattern, Show, Start};
use outrider_core::nomad::{FileInfo, Time};
use outrider_core::text::Text;

use super::history::History;
use super::state::{Condition, Entry, State};
use super::tail;
use crate::live::{Background, Session};

/// The views hear of new lines once in this many milliseconds at most.
const PUBLISH_EVERY: u32 = 60;
/// How long a search may work before the page has a turn, in milliseconds, and how many bytes between looks at the clock.
const SCAN_STINT: (f64, usize) = (20.0, 256 << 10);

pub(super) struct Shared {
    state: RefCell<State>,
    changed: ArcTrigger,
    pub session: Session,
}

/// A loop's hold on its model, which doesn't keep that alive.
#[derive(Clone)]
pub(super) struct Handle(Weak<Shared>);

impl Handle {
    /// `None` once the model has ended.
    pub fn with<T>(&self, action: impl FnOnce(&mut State) -> T) -> Option<T> {
        self.0.upgrade().map(|shared| action(&mut shared.state.borrow_mut()))
    }

    /// The same, and the views are told soon.
    pub fn update<T>(&self, change: impl FnOnce(&mut State) -> T) -> Option<T> {
        self.with(|state| {
            state.publishing.get_or_insert_with(|| self.publish_after(PUBLISH_EVERY));
            change(state)
        })
    }

    pub fn session(&self) -> Option<Session> {
        self.0.upgrade().map(|shared| shared.session)
    }

    /// Starts to read a source at `start`, in place of any earlier reading.
    pub fn read(&self, state: &mut State, number: u32, start: Start) {
        if let Some(entry) = state.entry(number)
            && let Some(source) = entry.source.clone()
        {
            (entry.pending, entry.next) = (None, if let Start::At(next) = start { Some(next) } else { None });
            (entry.condition, entry.absence) = (Condition::Connecting, None);
            entry.reading = Some(Background::spawn(tail::read(self.clone(), number, source, start)));
        }
    }

    /// Forgets every line, and reads anew from one end.
    pub fn restart(&self, state: &mut State, is_from_head: bool) {
        state.buffer.clear();
        (state.is_from_head, state.history) = (is_from_head, History::default());
        state.in_view = is_from_head.then(|| state.buffer.ids());
        (state.edition, state.is_opening) = (state.edition + 1, true);
        state.entries.iter_mut().for_each(|entry| (entry.reached, entry.modified) = (0, None));
        let start = if is_from_head { Start::Head } else { Start::Tail(state.portion()) };
        (0..state.entries.len() as u32).for_each(|number| self.read(state, number, start));
    }

    /// The lines are of a file that is no more. The new one is read from its end if the old was followed.
    pub fn replace(&self, state: &mut State) {
        state.was_rewritten = true;
        self.restart(state, state.in_view.is_some());
    }

    fn publish_after(&self, millis: u32) -> Timeout {
        let handle = self.clone();
        Timeout::new(millis, move || handle.clone().publish())
    }

    fn publish(self) {
        self.with(|state| {
            state.mark_end_of_opening();
            let until = js_sys::Date::now() + SCAN_STINT.0;
            let mut is_done = state.buffer.scan(SCAN_STINT.1);
            while !is_done && js_sys::Date::now() < until {
                is_done = state.buffer.scan(SCAN_STINT.1);
            }
            state.publishing = (!is_done).then(|| self.publish_after(0));
        });
        self.0.upgrade().iter().for_each(|shared| shared.changed.notify());
    }
}

/// It lives, and reads, as long as the owner that it was made under.
#[derive(Clone, Copy)]
pub struct LogModel(StoredValue<Rc<Shared>, LocalStorage>);

impl LogModel {
    /// A model whose lines are [`push`](Self::push)ed, from sources with these `labels`.
    pub fn pushed(labels: impl IntoIterator<Item = Text>) -> Self {
        let entry = |label| Entry { label, is_whole: true, ..Entry::default() };
        Self::of(State { entries: labels.into_iter().map(entry).collect(), ..State::default() })
    }

    /// A model that reads the reactive `labelled_sources`: their last lines, or all from their first.
    pub fn reading(labelled_sources: Signal<Vec<LabelledSource>>, is_from_head: bool) -> Self {
        let model = Self::of(State { is_from_head, in_view: is_from_head.then_some(0..0), ..State::default() });
        Effect::new(move |earlier: Option<()>| model.adopt(labelled_sources.get(), earlier.is_some()));
        model
    }

    fn of(state: State) -> Self {
        let shared = Shared { state: RefCell::new(state), changed: ArcTrigger::new(), session: Session::get() };
        Self(StoredValue::new_local(Rc::new(shared)))
    }

    /// Adds whole `lines` of the source `number`, and the one that it has begun.
    pub fn push(self, number: u32, lines: Vec<Line>, pending: Option<Line>) {
        self.handle().update(|state| {
            state.append(lines);
            state.entry(number).map(|entry| entry.pending = pending)
        });
    }

    /// Keeps a model of one file true to the reactive `info`, since a stream doesn't tell when its file is written anew.
    pub fn describe_by(self, info: Signal<FileInfo>) {
        Effect::new(move |before: Option<(u64, Time)>| {
            let now = info.with(|info| (info.size, info.mod_time));
            self.handle().update(|state| {
                state.length = Some(now.0);
                if let Some((before, entry)) = before.filter(|before| *before != now).zip(state.entry(0)) {
                    entry.modified = Some(now.0 > before.0 && entry.modified != Some(false));
                }
            });
            now
        });
    }

    pub(super) fn handle(self) -> Handle {
        Handle(self.0.try_with_value(Rc::downgrade).unwrap_or_default())
    }

    /// Subscribes the current observer to every change.
    pub(super) fn track(self) {
        self.0.try_with_value(|shared| shared.changed.track());
    }

    pub(super) fn search(self, wanted: Option<(Pattern, Show)>) {
        let handle = self.handle();
        handle.with(|state| {
            state.buffer.search(wanted);
            state.edition += 1;
            let is_filtered = state.buffer.is_filtered();
            let is_stuck = state.is_from_head && state.buffer.is_nearly_full();
            if state.buffer.passed_over() > 0 || (is_filtered && is_stuck && state.is_behind()) {
                handle.restart(state, is_filtered || state.in_view.is_some());
            }
        });
        handle.publish();
    }

    pub(super) fn restart(self, is_from_head: bool) {
        let handle = self.handle();
        handle.update(|state| handle.restart(state, is_from_head));
    }

    fn adopt(self, labelled_sources: Vec<LabelledSource>, is_news: bool) {
        let handle = self.handle();
        handle.update(|state| {
            let known = state.entries.len();
            state.is_opening |= !is_news;
            let mut endings = vec![Some("The allocation is gone"); known];
            for LabelledSource { source, label, ending } in labelled_sources {
                let source = Some(source);
                match state.entries.iter_mut().zip(&mut endings).find(|(entry, _)| entry.source == source) {
                    Some((entry, now)) => (entry.label, *now) = (label, ending),
                    None => {
                        let is_announced = state.entries.last().is_some_and(|last| last.label == label);
                        let mark = Line::mark(state.entries.len() as u32, "Joined");
                        state.append((is_news && !is_announced).then_some(mark));
                        state.entries.push(Entry { source, label, ending, ..Entry::default() });
                    }
                }
            }
            let start = if is_news || state.is_from_head { Start::Head } else { Start::Tail(state.portion()) };
            (known..state.entries.len()).for_each(|number| handle.read(state, number as u32, start));

            for (number, ending) in (0..).zip(endings) {
                let Some(entry) = state.entry(number) else { continue };
                // A stream that is followed never ends by itself, and one that has ended must start again.
                if entry.ending.is_some() != ending.is_some() {
                    entry.ending = ending;
                    let start = entry.next.map_or(Start::Tail(state.portion()), Start::At);
                    handle.read(state, number, start);
                }
            }
        });
    }
}
