//! What a viewer says about its model, in words.

use std::mem::discriminant;

use outrider_core::logs::{Channel, Dropped, Source, StreamError};
use outrider_core::sync::Permit;

use super::state::{Condition, Entry, State};
use crate::ui::Tone;
use crate::ui::units::{bytes, count, grouped};

#[derive(Clone, PartialEq)]
pub(super) struct Summary {
    pub status: (Tone, &'static str),
    /// How the sources are read, if there are several.
    pub sources: String,
    /// How many lines are held, and found.
    pub total: String,
    /// How far a search has come, while it is not through.
    pub searched: String,
    /// What stands above the first line.
    pub top: String,
    pub is_merged: bool,
    pub has_stderr: bool,
    pub has_earlier: bool,
    pub is_loading: bool,
    /// A title, and the details, of why some source gives nothing.
    pub trouble: Option<(Tone, String, String)>,
}

impl Summary {
    pub fn of(state: &mut State) -> Self {
        let total = total(state);
        let those = |is: fn(&Condition) -> bool| state.entries.iter().filter(|entry| is(&entry.condition)).count();
        let all = state.entries.len();
        let ended = those(|it| *it == Condition::Ended);
        let polled = those(|it| *it == Condition::Current(Permit::Read));
        let waiting = those(is_waiting);
        let uncollected = those(is_uncollected);
        let refused = those(is_refused);
        let failing = those(|it| matches!(it, Condition::Failing(_))) - waiting - uncollected;
        let is_searching = state.buffer.found().is_some() && state.is_behind() && !state.is_sated(true);
        let status = match () {
            () if refused == all && all > 0 => (Tone::Quiet, "refused"),
            () if failing > 0 => (Tone::Warning, "not live"),
            () if is_searching => (Tone::Busy, "searching"),
            () if those(|it| *it == Condition::Behind) > 0 && state.in_view.is_some() => (Tone::Quiet, "more below"),
            () if those(|it| matches!(it, Condition::Connecting | Condition::Behind)) > 0 => (Tone::Busy, "reading"),
            () if ended == all && all > 0 => (Tone::Quiet, "ended"),
            () if ended + uncollected == all && all > 0 => (Tone::Quiet, "not collected"),
            () if ended + uncollected + waiting == all => (Tone::Busy, "waiting for the task to start"),
            () => (Tone::Good, "live"),
        };
        let parts = [(polled, "polled"), (waiting, "not started"), (uncollected, "not collected"), (ended, "ended")];
        let parts = parts.into_iter().filter(|&(some, _)| some > 0).map(|(some, words)| format!(", {some} {words}"));
        Self {
            status,
            sources: if all > 2 { count(all, "stream") + &parts.collect::<String>() } else { String::new() },
            total,
            searched: searched(state),
            top: top(state),
            is_merged: all > 1,
            has_stderr: state.entries.iter().any(|it| matches!(it.source, Some(Source::Log(_, _, Channel::Stderr)))),
            has_earlier: state.has_earlier(),
            is_loading: state.history.is_loading,
            trouble: trouble(state).or_else(|| absence(state)),
        }
    }
}

fn is_waiting(condition: &Condition) -> bool {
    *condition == Condition::Failing(StreamError::NotStarted)
}

fn is_uncollected(condition: &Condition) -> bool {
    *condition == Condition::Failing(StreamError::NotCollected)
}

fn is_refused(condition: &Condition) -> bool {
    matches!(condition, Condition::Failing(StreamError::Forbidden(_) | StreamError::Prohibited(_)))
}

/// Whether a source may have lines that have not come.
fn has_unread(state: &State) -> bool {
    state.entries.iter().any(|entry| match &entry.condition {
        Condition::Connecting | Condition::Behind => entry.source.is_some(),
        Condition::Failing(error) => {
            matches!(error, StreamError::Silent | StreamError::Busy { .. } | StreamError::Broken(_))
        }
        Condition::Current(_) | Condition::Ended => false,
    })
}

/// An unfinished line counts, since it is shown.
fn total(state: &mut State) -> String {
    let unfinished = state.unfinished();
    let all = count(state.buffer.count() + state.buffer.passed_over() + unfinished.len(), "line");
    let Some((found, is_done)) = state.buffer.found() else { return all };
    let found = found + unfinished.iter().filter(|line| state.buffer.finds(line)).count();
    format!("{}{} of {all}", grouped(found as u64), if is_done && !has_unread(state) { "" } else { "+" })
}

fn searched(state: &State) -> String {
    if state.buffer.found().is_none() || !has_unread(state) {
        return String::new();
    }
    let share = state
        .length
        .zip(state.entries.first())
        .map(|(length, entry)| format!("Searched {} of {}", bytes(entry.reached), bytes(length.max(entry.reached))));
    let advice = (state.is_behind() && state.is_sated(true)).then_some(match state.buffer.is_filtered() {
        true => "Scroll on or narrow the search for the rest",
        false => "Scroll on or show only the matching lines for the rest",
    });
    share.as_deref().into_iter().chain(advice).collect::<Vec<_>>().join(". ")
}

fn top(state: &State) -> String {
    let Dropped { lines, bytes: size } = state.buffer.dropped();
    let oldest = state.buffer.ids().find_map(|id| state.buffer.get(id)?.start);
    let gives_nothing = |entry: &Entry| matches!(entry.condition, Condition::Failing(_)) || entry.absence.is_some();
    match state.history.failures.values().next() {
        _ if state.history.is_loading => "Loading earlier output…".into(),
        Some(failure) if failure.is_absence() => format!("Earlier output could not be loaded: {failure}"),
        Some(failure) => format!("Earlier output could not be loaded: {failure}. Outrider keeps trying."),
        None if lines > 0 => {
            format!("{} ({}) dropped from this view to save memory", count(lines, "earlier line"), bytes(size))
        }
        None if state.has_earlier() => "There is earlier output".into(),
        None if state.entries.iter().any(|entry| entry.condition == Condition::Connecting) => String::new(),
        None if state.was_rewritten => "The file was rewritten, and has been reloaded".into(),
        None if oldest.is_some() && state.entries.iter().all(|entry| entry.source.is_none()) => String::new(),
        None if oldest.is_some_and(|start| start.file > 0) => "Nomad has deleted earlier output, in rotation".into(),
        None if oldest.is_some() || state.entries.iter().any(|entry| entry.pending.is_some()) => "The beginning".into(),
        None if state.entries.iter().any(gives_nothing) => String::new(),
        None => "Nothing has been written".into(),
    }
}

fn trouble(state: &State) -> Option<(Tone, String, String)> {
    let mut failing = state.entries.iter().filter_map(|entry| match &entry.condition {
        Condition::Failing(error) if !is_waiting(&entry.condition) && !is_uncollected(&entry.condition) => {
            Some((entry, error))
        }
        _ => None,
    });
    let (entry, error) = failing.next()?;
    let which = which(state, entry, failing.count() + 1);
    let needs = match entry.source {
        Some(Source::Log(..)) => "read-logs",
        Some(_) => "read-fs",
        None => "agent:read",
    };
    Some(match error {
        StreamError::Forbidden(why) => (
            Tone::Quiet,
            format!("You may not read {which}"),
            format!("Requires the {needs} capability. Nomad says: “{why}”."),
        ),
        StreamError::Prohibited(why) => {
            let rule = if why.contains("prohibited") {
                "No token may read a task's secrets or private directory. "
            } else {
                ""
            };
            (Tone::Quiet, "Nomad refuses to read this file".into(), format!("{rule}Nomad says: “{why}”."))
        }
        _ => (Tone::Warning, format!("Cannot read {which}"), format!("{error}. Outrider keeps trying.")),
    })
}

/// Why some source has no log, which is no fault.
fn absence(state: &State) -> Option<(Tone, String, String)> {
    let why =
        |entry: &Entry| entry.absence.clone().or(is_uncollected(&entry.condition).then_some(StreamError::NotCollected));
    let (entry, first) = state.entries.iter().find_map(|entry| Some((entry, why(entry)?)))?;
    let is_alike = |other: &StreamError| discriminant(other) == discriminant(&first);
    let which = which(state, entry, state.entries.iter().filter_map(why).filter(is_alike).count());
    Some(match first {
        StreamError::NotCollected => (Tone::Quiet, format!("Nomad doesn't collect {which}"), format!("{first}.")),
        _ => {
            let details =
                format!("The allocation was garbage-collected, or its client is gone. Nomad says: “{first}”.");
            (Tone::Quiet, format!("Nomad no longer has {which}"), details)
        }
    })
}

/// Names `some` of the sources, of which `entry` is one.
fn which(state: &State, entry: &Entry, some: usize) -> String {
    match (&*entry.label, some) {
        _ if some == state.entries.len() => "this output".into(),
        ("", _) => "all of this output".into(),
        (label, 1) => label.to_owned(),
        (label, _) => format!("{some} streams, such as {label}"),
    }
}
