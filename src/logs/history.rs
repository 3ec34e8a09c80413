//! Loads the output that stands before the lines that a feed holds.

use outrider_core::logs::{Start, StreamError, earlier};
use outrider_core::sync::Wish;

use super::feed::{Feed, Handle, State};
use crate::live::{Background, Reader};

/// How much is read of each source at a step, where all that fits is wanted.
const LONG_STEP: u64 = 2 << 20;

#[derive(Default)]
pub(super) struct History {
    pub is_loading: bool,
    /// Why the last try failed.
    pub failure: Option<StreamError>,
    loading: Option<Background>,
}

impl State {
    pub fn has_earlier(&self) -> bool {
        self.entries.iter().any(|entry| entry.source.is_some() && entry.next.is_some() && !entry.is_whole)
    }
}

impl Feed {
    /// Loads one step further back, or `all` that the feed can hold.
    pub(super) fn load_earlier(self, all: bool) {
        let feed = self.handle();
        self.handle().update(|state| {
            let loading = Background::spawn(async move {
                let failure = load(&feed, all).await.and_then(Result::err);
                feed.update(|state| (state.history.is_loading, state.history.failure) = (false, failure));
            });
            (state.history.is_loading, state.history.failure, state.history.loading) = (true, None, Some(loading));
        });
    }
}

/// `None` if it was interrupted.
async fn load(feed: &Handle, all: bool) -> Option<Result<(), StreamError>> {
    let session = feed.session()?;
    let (reader, mut failure) = (Reader::new(session, false), None);
    loop {
        let (count, step) = feed.with(|state| (state.entries.len(), if all { LONG_STEP } else { state.portion() }))?;
        for number in (0..count as u32).rev() {
            let first_of = |state: &mut State| {
                let held = state.buffer.first_of(number);
                let entry = state.entry(number).filter(|entry| !entry.is_whole)?;
                entry.source.clone().zip(held.or(entry.next))
            };
            let Some((source, first)) = feed.with(first_of)? else { continue };
            if all && feed.with(|state| state.buffer.is_nearly_full())? {
                return Some(Ok(()));
            }
            let read = async |_| earlier(&session.api(), (&source, number), first, step).await;
            let more = match reader.turn(Wish::Urgent, read).await? {
                Ok(more) => more,
                // One client that is down doesn't hold back the others' logs.
                Err(error) => {
                    failure = Some(error);
                    continue;
                }
            };
            feed.update(|state| {
                // New lines may have pushed out the one that these lead up to.
                if first_of(state).is_some_and(|(_, still)| still == first) {
                    if let Some(entry) = state.entry(number) {
                        entry.is_whole = more.is_oldest;
                    }
                    for (loser, resume) in state.buffer.prepend(more.lines) {
                        feed.read(state, loser, Start::At(resume));
                    }
                }
            });
        }
        if failure.is_some() || !all || !feed.with(|state| state.has_earlier())? {
            return Some(failure.map_or(Ok(()), Err));
        }
    }
}
