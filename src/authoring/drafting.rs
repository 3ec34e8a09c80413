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
    Displaced,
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
            Some(Ok(draft)) if !draft.reads_as(&origin) => (draft, Some(Remark::Restored)),
            Some(Err(why)) => (origin.clone(), Some(Remark::Unreadable(why))),
            _ => (origin.clone(), None),
        };
        let remark = RwSignal::new(remark);
        StoredValue::new_local(slot.clone().listen(move || remark.set(Some(Remark::Displaced))));
        Self { slot: StoredValue::new(slot), origin: StoredValue::new(origin), draft: RwSignal::new(draft), remark }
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
        self.store();
    }

    /// Another field of the form. It is reactive.
    pub fn field(self, name: &str) -> String {
        self.draft.read().fields.get(name).cloned().unwrap_or_default()
    }

    pub fn set_field(self, name: &str, value: String) {
        self.draft.write().fields.insert(name.into(), value);
        self.store();
    }

    fn store(self) {
        let draft = self.draft.read_untracked();
        let stored = (!draft.reads_as(&self.origin.read_value())).then(|| draft.store());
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
                Some(Remark::Displaced) => view! {
                    <Notice tone=Tone::Warning title="Another tab has changed the stored draft">
                        <p>"The text here won't outlast a reload, until you type in it and so store it again."</p>
                    </Notice>
                }
                .into_any(),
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
