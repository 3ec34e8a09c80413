use leptos::prelude::*;

use crate::live::watch_for_release;
use crate::reactive::Show;
use crate::ui::{Notice, Tone};

/// Offers a reload once another version has been deployed. It never reloads by itself: a terminal or a form may be in use.
#[component]
pub fn NewRelease() -> impl IntoView {
    let is_outdated = watch_for_release();
    view! {
        <Show when=move || is_outdated.get()>
            <Notice tone=Tone::Busy title="Outrider has been updated">
                <p>
                    "This tab has the earlier version. It stays live, but may fail to open a page that it has not yet shown."
                </p>
                <button on:click=|_| _ = window().location().reload()>"Reload"</button>
            </Notice>
        </Show>
    }
}
