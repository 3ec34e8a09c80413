//! Loads the output that stands before the lines that a model holds.

use std::collections::BTreeMap;
use std::time::Duration;

use outrider_core::logs::{Start, StreamError, earlier};
use outrider_core::sync::Demand;

use super::model::{Handle, LogModel};
use super::state::{Entry, State};
use crate::live::{Background, Reader};

/// How much is read of each source at a step, where all that fits is wanted.
const LONG_STEP: u64 = 2 << 20;
/// The pause before a source that has failed is asked again.
const PAUSE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct History {
    pub is_loading: bool,
    /// Why the last try of a source failed, by its number.
    pub failures: BTreeMap<u32, StreamError>,
    loading: Option<Background>,
}

impl Entry {
    fn has_earlier(&self) -> bool {
        self.source.is_some() && self.next.is_some() && !self.is_whole
    }
}

impl State {
    pub fn has_earlier(&self) -> bool {
        self.entries.iter().any(Entry::has_earlier)
    }

    /// Whether scrolling back is to ask for more. The sources that have failed are asked again without that.
    pub fn may_load_earlier(&self) -> bool {
        let is_ready =
            |(number, entry): (u32, &Entry)| entry.has_earlier() && !self.history.failures.contains_key(&number);
        !self.history.is_loading && (0..).zip(&self.entries).any(is_ready)
    }
}

impl LogModel {
    /// Loads one step further back, or `all` that the model can hold. It keeps trying the sources that fail.
    pub(super) fn load_earlier(self, all: bool) {
        let model = self.handle();
        self.handle().update(|state| {
            let mut numbers: Vec<_> = (0..state.entries.len() as u32).collect();
            let loading = Background::spawn(async move {
                while let Some(failures) = load(&model, all, numbers).await {
                    numbers = failures.iter().filter(|(_, why)| !why.is_absence()).map(|(number, _)| *number).collect();
                    model.update(|state| (state.history.is_loading, state.history.failures) = (false, failures));
                    if numbers.is_empty() {
                        return;
                    }
                    tasks::timeout(PAUSE.mul_f64(0.5 + js_sys::Math::random() / 2.0)).await;
                }
            });
            (state.history.is_loading, state.history.loading) = (true, Some(loading));
        });
    }
}

/// Reads the sources with these `numbers`, and returns why some have failed. `None` if the model ends first.
async fn load(model: &Handle, all: bool, mut numbers: Vec<u32>) -> Option<BTreeMap<u32, StreamError>> {
    let session = model.session()?;
    let reader = Reader::new(session, false);
    let mut failures = BTreeMap::new();
    let step = model.with(|state| if all { LONG_STEP } else { state.portion() })?;
    while let Some(number) = numbers.pop() {
        let first_of = |state: &mut State| {
            let held = state.buffer.first_of(number);
            let entry = state.entry(number).filter(|entry| !entry.is_whole)?;
            entry.source.clone().zip(held.or(entry.next))
        };
        let Some((source, first)) = model.with(first_of)? else { continue };
        if all && model.with(|state| state.buffer.is_nearly_full())? {
            break;
        }
        let read = async |_| earlier(&session.api(), (&source, number), first, step).await;
        let more = match reader.turn(Demand::UrgentRead, read).await {
            Some(Ok(more)) => more,
            // One client that is down doesn't hold back the others' logs.
            Some(Err(error)) => {
                failures.insert(number, error);
                continue;
            }
            None => {
                numbers.push(number);
                continue;
            }
        };
        model.update(|state| {
            state.history.failures.remove(&number);
            state.history.is_loading = true;
            // New lines may have pushed out the one that these lead up to.
            if first_of(state).is_some_and(|(_, still)| still == first) {
                if let Some(entry) = state.entry(number) {
                    entry.is_whole = more.is_oldest;
                }
                for (loser, resume) in state.buffer.prepend(more.lines) {
                    model.read(state, loser, Start::At(resume));
                }
            }
        });
        if all {
            numbers.insert(0, number);
        }
    }
    Some(failures)
}
