//! A list that reads a part of each row only while that is in view, until something needs it of all.

use leptos::prelude::*;

#[derive(Clone, Copy)]
pub struct AllRows {
    /// It is set by what needs them all, such as a facet's counts or a saved file.
    pub are_wanted: RwSignal<bool>,
    pub are_read: Signal<bool>,
}

impl AllRows {
    pub fn want(self) {
        if !self.are_wanted.get_untracked() {
            self.are_wanted.set(true);
        }
    }
}
