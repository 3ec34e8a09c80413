//! The loop that reads one source into a model. It follows a stream where it gets a permit, and reads by turns where not.

use std::time::Duration;

use outrider_core::logs::{Cursor, Event, Line, LogGap, Position, Progress, Retries, Source, Start, StreamError};
use outrider_core::sync::{Clock, Demand, Permit};

use super::model::Handle;
use super::state::{Condition, State};
use crate::live::{BrowserClock, Reader};
use crate::ui::units::count;

/// The pause between two reads of a source that has no permit.
const PAUSE: Duration = Duration::from_secs(1);
/// The same for a source that stays quiet among more than [`CROWD`] others.
const QUIET_PAUSE: Duration = Duration::from_secs(4);
const CROWD: usize = 8;
/// The least pause after a stream, and how often a model that waits for the person is looked at.
const MOMENT: Duration = Duration::from_millis(100);
/// How many frames a source may read in one turn, so that the others get theirs.
const FRAMES_A_TURN: u32 = 32;

pub(super) async fn read(model: Handle, number: u32, source: Source, start: Start) {
    read_until_the_end(&model, number, &source, start).await;
}

/// `None` if the model ends first.
async fn read_until_the_end(model: &Handle, number: u32, source: &Source, start: Start) -> Option<()> {
    let session = model.session()?;
    let ending = model.with(|state| state.entry(number)?.ending)?;
    let reader = Reader::new(session, ending.is_none());
    let mut cursor = Cursor::new(number, start);
    let mut is_behind = true;
    let mut pause = PAUSE;
    let mut retries = new_retries();
    // A task's last words may reach its log after the news of its end.
    let mut last_reads = if matches!(start, Start::At(_)) { 2 } else { 1 };
    loop {
        if !is_intact(model, (number, source), &reader, &cursor).await? {
            return model.update(|state| model.replace(state));
        }
        if cursor.line_start().is_some() && model.with(|state| state.is_sated(is_behind))? {
            set(model, number, Condition::Behind);
            tasks::timeout(MOMENT).await;
            continue;
        }
        let began = BrowserClock.now();
        let would_stream = !is_behind && ending.is_none() && retries.may_stream(began);
        let demand = if would_stream { Demand::StreamOrRead } else { Demand::Read };
        let before = cursor.line_start();
        let mut was_cut = false;
        let turn = reader.turn(demand, async |permit| {
            let mut frames = 0;
            let mut sink = |event, cursor: &Cursor| {
                frames += u32::from(permit == Permit::Read);
                was_cut |= event == Event::Gap(LogGap::Truncated);
                let must_wait = model.update(|state| {
                    take(state, number, event, cursor, start);
                    state.is_sated(is_behind) || state.entry(number).is_some_and(|entry| entry.modified.is_some())
                });
                must_wait == Some(false) && frames < FRAMES_A_TURN
            };
            if permit == Permit::Stream {
                set(model, number, Condition::Current(permit));
            }
            (permit, cursor.advance(&session.api(), source, permit == Permit::Stream, &mut sink).await)
        });
        let Some((permit, outcome)) = turn.await else {
            is_behind = true;
            set(model, number, Condition::Connecting);
            continue;
        };
        if was_cut && matches!(source, Source::File(..)) {
            return model.update(|state| model.replace(state));
        }
        is_behind = outcome != Ok(Progress::CaughtUp);
        if outcome.is_ok() {
            retries.succeeded();
        }
        model.update(|state| take(state, number, Event::Lines(Vec::new()), &cursor, start));

        let rest = match outcome {
            // What the next read meets is what the person is told.
            _ if permit == Permit::Stream => {
                retries.stream_ended(outcome.as_ref().err(), began, BrowserClock.now());
                MOMENT
            }
            Ok(Progress::Behind) => {
                // A read that gave way to the comparing of a file may well have had all of it.
                if model.with(|state| state.entry(number)?.modified)?.is_none() {
                    set(model, number, Condition::Behind);
                }
                continue;
            }
            Ok(Progress::CaughtUp) | Err(StreamError::NotStarted) if ending.is_some() => {
                last_reads -= 1;
                if last_reads == 0 {
                    return model.update(|state| end(state, number, cursor.finish(), ending.unwrap_or_default()));
                }
                2 * PAUSE
            }
            Err(absence @ (StreamError::Missing(_) | StreamError::NotCollected)) if ending.is_some() => {
                return model.update(|state| {
                    state.entry(number).into_iter().for_each(|entry| entry.absence = Some(absence.clone()));
                    end(state, number, cursor.finish(), ending.unwrap_or_default());
                });
            }
            Ok(Progress::CaughtUp) => {
                set(model, number, Condition::Current(permit));
                let is_idle = cursor.line_start() == before && model.with(|state| state.entries.len() > CROWD)?;
                pause = if is_idle { (pause * 2).min(QUIET_PAUSE) } else { PAUSE };
                if demand == Demand::Read && retries.may_stream(BrowserClock.now()) { Duration::ZERO } else { pause }
            }
            Err(error) => {
                let rest = Duration::from_millis(retries.pause_after(&error));
                set(model, number, Condition::Failing(error));
                rest
            }
        };
        tasks::timeout(rest).await;
    }
}

/// Whether the lines that were read still stand, if their file has been modified. It waits until that is known.
async fn is_intact(model: &Handle, (number, source): (u32, &Source), reader: &Reader, cursor: &Cursor) -> Option<bool> {
    let Some(has_grown) = model.with(|state| state.entry(number)?.modified.take())? else { return Some(true) };
    let session = model.session()?;
    let mut retries = new_retries();
    loop {
        match reader.turn(Demand::Read, async |_| cursor.is_intact(&session.api(), source, has_grown).await).await {
            Some(Ok(is_intact)) => return Some(is_intact),
            Some(Err(error)) => {
                let rest = Duration::from_millis(retries.pause_after(&error));
                set(model, number, Condition::Failing(error));
                tasks::timeout(rest).await;
            }
            None => {}
        }
    }
}

pub(super) fn new_retries() -> Retries {
    Retries::new(js_sys::Math::random().to_bits())
}

fn set(model: &Handle, number: u32, condition: Condition) {
    if model.with(|state| state.entry(number).is_some_and(|entry| entry.condition != condition)) == Some(true) {
        model.update(|state| state.entry(number).map(|entry| entry.condition = condition));
    }
}

fn take(state: &mut State, number: u32, event: Event, cursor: &Cursor, start: Start) {
    let lines = match event {
        Event::Lines(lines) => lines,
        Event::Gap(LogGap::Truncated) => {
            vec![Line::mark(number, "The log's file was emptied, and is read from the start")]
        }
        Event::Gap(LogGap::Rotated(files)) => {
            let files = count(files as usize, "log file");
            vec![Line::mark(number, &format!("Output is missing: Nomad deleted up to {files} unread, in rotation"))]
        }
    };
    if let Some(entry) = state.entry(number) {
        if entry.next.is_none() {
            let first = lines.first().map_or(cursor.line_start(), |line| line.start);
            entry.is_whole = start == Start::Head || first == Some(Position::default());
        }
        (entry.pending, entry.next) = (cursor.pending(), cursor.line_start());
        entry.reached = cursor.place().unwrap_or_default().offset;
    }
    state.append(lines);
}

/// Says once that a task has ended, when both of its channels have been read.
fn end(state: &mut State, number: u32, last: Option<Line>, words: &str) {
    let Some(entry) = state.entry(number) else { return };
    (entry.pending, entry.condition) = (None, Condition::Ended);
    let label = entry.label.clone();
    let is_last = state.entries.iter().all(|other| other.label != label || other.condition == Condition::Ended);
    state.append(last.into_iter().chain(is_last.then(|| Line::mark(number, words))));
}
