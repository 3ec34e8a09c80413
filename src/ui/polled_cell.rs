//! A cell that reads its own content, for what a list's answer doesn't say of its rows.

use std::time::Duration;

use leptos::prelude::*;
use outrider_core::sync::{Refusal, Status};
use outrider_core::text::Text;

use super::CellView;
use super::cell::Cell;
use super::in_view::while_in_view;
use crate::live::poll_by_length;
use crate::reactive::memo;

/// Every row in view polls, so a long answer is followed by a longer pause: a millisecond for this many bytes.
const BYTES_PER_MILLI: usize = 4;

/// Makes a cell of an answer's body and of the cell's own argument.
pub type Describe = fn(&[u8], &str) -> Result<Cell, String>;

#[derive(Clone, Debug)]
pub struct PolledCell {
    pub path: String,
    pub pause: Duration,
    pub argument: Text,
    pub describe: Describe,
    /// Not called by name, so that a chunk with no such cell has none of its code.
    pub draw: fn(Self) -> AnyView,
}

impl PartialEq for PolledCell {
    fn eq(&self, other: &Self) -> bool {
        (&self.path, &self.argument) == (&other.path, &other.argument)
    }
}

pub fn draw(PolledCell { path, pause, argument, describe, .. }: PolledCell) -> AnyView {
    while_in_view(move || {
        let argument = argument.clone();
        let pause = move |bytes| pause.max(Duration::from_millis((bytes / BYTES_PER_MILLI) as u64));
        let cell = poll_by_length(path.clone(), pause, move |body| describe(body, &argument));
        let trouble = memo(move |_| match cell.status().get() {
            Status::Stale { fault, .. } => Some(("unavailable", fault.to_string())),
            Status::Refused(Refusal::Forbidden(why) | Refusal::Invalid(why)) => Some(("refused", why.to_string())),
            _ => None,
        });
        let shown = move || trouble.get().map(|(word, _)| Cell::muted(word)).or_else(|| cell.get()).unwrap_or_default();
        view! {
            <span title=move || trouble.get().map(|(_, why)| why)>
                <CellView cell=shown />
            </span>
        }
        .into_any()
    })
}
