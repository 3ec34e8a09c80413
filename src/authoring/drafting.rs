//! The text in an editor, stored at every change, so that it outlasts a reload, a failure and an expired token.

use leptos::prelude::*;
use outrider_core::authoring::{Base, Draft, Source};

use crate::storage::Slot;
use crate::ui::{Notice, Tone, switch};

#[derive(Clone, Copy, PartialEq)]
enum Remark {
    Restored,
    Unreadable(&'static str),
    NotStored,
}

#[derive(Clone, Copy)]
pub struct Drafting {
    slot: StoredValue<Slot>,
    /// What it is with nothing typed.
    origin: StoredValue<Draft>,
    draft: RwSignal<Draft>,
    remark: RwSignal<Option<Remark>>,
}

impl Drafting {
    /// Goes on with the draft in `slot`, or else begins from `origin`.
    pub fn open(slot: Slot, origin: Draft) -> Self {
        let (draft, remark) = match slot.read().as_deref().map(Draft::open) {
            Some(Ok(draft)) if draft.source != origin.source => (draft, Some(Remark::Restored)),
            Some(Err(why)) => (origin.clone(), Some(Remark::Unreadable(why))),
            _ => (origin.clone(), None),
        };
        Self {
            slot: StoredValue::new(slot),
            origin: StoredValue::new(origin),
            draft: RwSignal::new(draft),
            remark: RwSignal::new(remark),
        }
    }

    /// It is reactive.
    pub fn source(self) -> Source {
        self.draft.read().source.clone()
    }

    /// It is reactive.
    pub fn base(self) -> Option<Base> {
        self.draft.read().base.clone()
    }

    pub fn edit(self, change: impl FnOnce(&mut Source)) {
        self.draft.update(|draft| change(&mut draft.source));
        let draft = self.draft.read_untracked();
        let stored = (draft.source != self.origin.read_value().source).then(|| draft.store());
        let is_stored = self.slot.read_value().write(stored.as_deref());
        self.remark.update(|remark| {
            *remark = if is_stored { remark.filter(|it| *it == Remark::Restored) } else { Some(Remark::NotStored) };
        });
    }

    /// A function that forgets the stored draft once it has been submitted, unless more has been typed meanwhile. It
    /// works after the page has gone.
    pub fn forgetter(self) -> impl Fn() + Send + Sync + 'static {
        let (slot, submitted) = (self.slot.get_value(), self.draft.read_untracked().source.clone());
        move || {
            if slot.read().and_then(|stored| Draft::open(&stored).ok()).is_some_and(|draft| draft.source == submitted) {
                slot.write(None);
            }
        }
    }

    fn discard(self) {
        self.slot.read_value().write(None);
        self.draft.set(self.origin.get_value());
        self.remark.set(None);
    }

    /// Says what became of the stored draft.
    pub fn notice(self) -> impl IntoView {
        switch(
            move || self.remark.get(),
            move |remark| match remark {
                None => ().into_any(),
                Some(Remark::Restored) => view! {
                    <p class="expression">
                        "This is your draft from earlier."
                        <button on:click=move |_| self.discard()>"Discard the draft"</button>
                    </p>
                }
                .into_any(),
                Some(Remark::Unreadable(title)) => {
                    view! { <Notice tone=Tone::Warning title><p>"It stays as it is until you type here."</p></Notice> }
                        .into_any()
                }
                Some(Remark::NotStored) => view! {
                    <Notice tone=Tone::Warning title="The browser won't store this draft">
                        <p>"Its storage is full or blocked. Copy or download your work before you leave the page."</p>
                    </Notice>
                }
                .into_any(),
            },
        )
    }
}
