//! What an editor says about its stored draft.

use leptos::prelude::*;
use outrider_core::authoring::Source;

use super::{DraftState, DraftStatus};
use crate::authoring::files::download;
use crate::ui::{Notice, Tone, switch};

impl DraftState {
    /// Offers the newest of the drafts of purged jobs that had this ID.
    fn earlier(self) -> impl IntoView {
        let offer = move |source: Source| {
            let take = move |is_wanted: bool| {
                let taken = self.draft.write().earlier.pop().filter(|_| is_wanted);
                self.edit(|source| taken.into_iter().for_each(|taken| *source = taken));
            };
            view! {
                <Notice tone=Tone::Quiet title="You have a draft of an earlier job with this ID">
                    <p>"That job was purged. The draft is kept until you open or discard it."</p>
                    <div class="toolbar">
                        <button hidden=move || self.is_touched() on:click=move |_| take(true)>
                            "Open it here"
                        </button>
                        <button on:click=move |_| download(&source)>"Download it"</button>
                        <button on:click=move |_| take(false)>"Discard it"</button>
                    </div>
                </Notice>
            }
        };
        switch(move || self.draft.read().earlier.last().cloned(), move |source| source.map(offer).into_any())
    }

    /// Says what became of the stored draft.
    pub fn notice(self) -> impl IntoView {
        let status = switch(
            move || self.status.get(),
            move |status| match status {
                None => ().into_any(),
                Some(DraftStatus::Restored) => view! {
                    <p class="expression">
                        "This is your draft from earlier."
                        <button on:click=move |_| self.discard()>"Discard the draft"</button>
                    </p>
                }
                .into_any(),
                Some(DraftStatus::Unreadable(title)) => view! {
                    <Notice tone=Tone::Warning title>
                        <p>"It stays as it is until you type here."</p>
                    </Notice>
                }
                .into_any(),
                Some(DraftStatus::Displaced) => view! {
                    <Notice tone=Tone::Warning title="Another tab has changed the stored draft">
                        <p>"A reload would lose the text here. Type in it to store it again."</p>
                    </Notice>
                }
                .into_any(),
                Some(DraftStatus::NotStored) => view! {
                    <Notice tone=Tone::Warning title="The browser won't store this draft">
                        <p>"Its storage is full or blocked. Copy or download your work before you leave the page."</p>
                    </Notice>
                }
                .into_any(),
            },
        );
        (self.earlier(), status)
    }
}
