//! What a viewer says about its feed, in words.

use outrider_core::logs::{Channel, Dropped, Source, StreamError};
use outrider_core::sync::Lane;

use super::feed::{Condition, State};
use crate::ui::Tone;
use crate::ui::units::{bytes, count, grouped};

#[derive(Clone, PartialEq)]
pub(super) struct Summary {
    pub status: (Tone, &'static str),
    /// How the sources are read, if there are several.
    pub sources: String,
    /// How many lines are held, and found.
    pub total: String,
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
    pub fn of(state: &State) -> Self {
        let those = |is: fn(&Condition) -> bool| state.entries.iter().filter(|entry| is(&entry.condition)).count();
        let (all, ended) = (state.entries.len(), those(|it| *it == Condition::Ended));
        let (polled, waiting) = (those(|it| *it == Condition::Current(Lane::Read)), those(is_waiting));
        let trouble = trouble(state);
        let status = match () {
            () if trouble.is_some() => (Tone::Warning, "not live"),
            () if those(|it| *it == Condition::Behind) > 0 && state.in_view.is_some() => (Tone::Quiet, "more below"),
            () if those(|it| matches!(it, Condition::Connecting | Condition::Behind)) > 0 => (Tone::Busy, "reading"),
            () if ended == all && all > 0 => (Tone::Quiet, "ended"),
            () if ended + waiting == all => (Tone::Busy, "waiting for the task to start"),
            () => (Tone::Good, "live"),
        };
        let parts = [(polled, "polled"), (waiting, "not started"), (ended, "ended")];
        let parts = parts.into_iter().filter(|&(some, _)| some > 0).map(|(some, words)| format!(", {some} {words}"));
        let held = count(state.buffer.count(), "line");
        Self {
            status,
            sources: if all > 2 { count(all, "stream") + &parts.collect::<String>() } else { String::new() },
            total: match state.buffer.found() {
                Some((found, true)) => format!("{} of {held}", grouped(found as u64)),
                Some((found, false)) => format!("{}+ of {held}", grouped(found as u64)),
                None => held,
            },
            top: top(state),
            is_merged: all > 1,
            has_stderr: state.entries.iter().any(|it| matches!(it.source, Some(Source::Log(_, _, Channel::Stderr)))),
            has_earlier: state.has_earlier(),
            is_loading: state.history.is_loading,
            trouble,
        }
    }
}

fn is_waiting(condition: &Condition) -> bool {
    *condition == Condition::Failing(StreamError::NotStarted)
}

fn top(state: &State) -> String {
    let Dropped { lines, bytes: size } = state.buffer.dropped();
    let oldest = state.buffer.ids().find_map(|id| state.buffer.get(id)?.start);
    match &state.history.failure {
        _ if state.history.is_loading => "Loading earlier output…".into(),
        Some(failure) => format!("Earlier output could not be loaded: {failure}"),
        None if lines > 0 => {
            format!("{} ({}) dropped from this view to save memory", count(lines, "earlier line"), bytes(size))
        }
        None if state.has_earlier() => "There is earlier output".into(),
        None if state.entries.iter().any(|entry| entry.condition == Condition::Connecting) => String::new(),
        None if oldest.is_some() && state.entries.iter().all(|entry| entry.source.is_none()) => String::new(),
        None if oldest.is_some_and(|start| start.file > 0) => "Nomad has deleted earlier output, in rotation".into(),
        None if oldest.is_some() || state.entries.iter().any(|entry| entry.pending.is_some()) => "The beginning".into(),
        None if state.entries.iter().any(|entry| matches!(entry.condition, Condition::Failing(_))) => String::new(),
        None => "Nothing has been written".into(),
    }
}

fn trouble(state: &State) -> Option<(Tone, String, String)> {
    let mut failing = state.entries.iter().filter_map(|entry| match &entry.condition {
        Condition::Failing(error) if !is_waiting(&entry.condition) => Some((entry, error)),
        _ => None,
    });
    let (entry, error) = failing.next()?;
    let some = failing.count() + 1;
    let which = match (&*entry.label, some) {
        _ if some == state.entries.len() => "this output".into(),
        ("", _) => "all of this output".into(),
        (label, 1) => label.to_owned(),
        (label, _) => format!("{some} streams, such as {label}"),
    };
    let needs = match entry.source {
        Some(Source::Log(..)) => "read-logs",
        Some(_) => "read-fs",
        None => "agent:read",
    };
    Some(match error {
        StreamError::Forbidden(why) => {
            (Tone::Quiet, format!("You may not read {which}"), format!("It takes {needs}. Nomad says: “{why}”."))
        }
        _ => (Tone::Warning, format!("Cannot read {which}"), format!("{error}. Outrider keeps trying.")),
    })
}
