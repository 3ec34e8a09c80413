//! Key sequences, and the keys that open the [palette](crate::palette) and the help.
//!
//! Both work on the page's own controls. One with `data-keys="s t o p"` is pressed by that sequence, and the palette
//! lists those, a page's tabs, and the controls in its header. So they can't offer what the page doesn't.

pub mod commands;
mod help;
mod sequences;

use leptos::prelude::*;

use help::HelpDialog;
pub use help::KeySettings;

use crate::palette::Palette;
use crate::ui::{lazy, switch};

#[derive(Clone, Copy, PartialEq)]
pub enum Overlay {
    Palette,
    Help,
}

#[derive(Clone, Copy)]
pub struct Keyboard {
    shown: RwSignal<Option<Overlay>>,
    /// What has been typed for the palette, which begins before its code has arrived.
    pub typed: RwSignal<String>,
}

impl Keyboard {
    /// Listens to the keyboard, until the current owner ends.
    pub fn provide() -> Self {
        let keyboard = Self { shown: RwSignal::new(None), typed: RwSignal::default() };
        sequences::listen(keyboard);
        provide_context(keyboard);
        keyboard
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
                Some(Overlay::Palette) => lazy!(keyboard, Palette {}),
                Some(Overlay::Help) => lazy!(keyboard, HelpDialog {}),
            },
        )
    }

    pub fn closed(self) {
        self.shown.set(None);
    }
}
