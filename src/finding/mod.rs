//! Getting somewhere without the pointer: key sequences, and the palette.
//!
//! Both work on the page's own controls. One with `data-keys="s t o p"` is pressed by that sequence, and the palette
//! lists those, a page's tabs, and the controls in its header. So they can't offer what the page doesn't.

mod commands;
mod help;
mod palette;
mod sequences;

use leptos::prelude::*;

use help::HelpDialog;
pub use help::KeySettings;
use palette::Palette;

use crate::ui::{lazy, switch};

#[derive(Clone, Copy, PartialEq)]
pub enum Overlay {
    Palette,
    Help,
}

#[derive(Clone, Copy)]
pub struct Finder {
    shown: RwSignal<Option<Overlay>>,
    /// What has been typed for the palette, which begins before its code has arrived.
    typed: RwSignal<String>,
}

impl Finder {
    /// Listens to the keyboard, until the current owner ends.
    pub fn provide() -> Self {
        let finder = Self { shown: RwSignal::new(None), typed: RwSignal::default() };
        sequences::listen(finder);
        provide_context(finder);
        finder
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub fn open(self, overlay: Overlay) {
        self.typed.set(String::new());
        self.shown.set(Some(overlay));
    }

    pub fn view(self) -> impl IntoView {
        switch(
            move || self.shown.get(),
            |shown| match shown {
                None => ().into_any(),
                Some(Overlay::Palette) => lazy!(finding, Palette {}),
                Some(Overlay::Help) => lazy!(finding, HelpDialog {}),
            },
        )
    }

    fn closed(self) {
        self.shown.set(None);
    }
}
