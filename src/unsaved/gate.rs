//! Hides what was typed from a token that has expired, or that may not read its subject.

use icondata_lu::LuLock;
use leptos::prelude::*;
use outrider_core::acl::{Author, Needs};
use outrider_core::urls::Route;

use crate::live::Access;
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Notice, Tone, switch};

#[derive(Clone, Copy, PartialEq)]
pub enum Visibility {
    /// Nomad has yet to say what the token may do.
    Unknown,
    Admitted,
    /// Nomad refuses the token.
    Refused,
    /// The token may not read the subject of what was typed.
    Forbidden,
}

/// The token in use, as the author of something with these `needs`. While its rights aren't known, they are those of
/// `last`, or else it counts as a reader, which admits the fewest others.
pub fn author(access: Access, needs: &[Needs], last: Option<Author>) -> Author {
    let could_read = untrack(|| needs.iter().try_fold(false, |any, it| Some(any | access.may(&it.read)?)));
    Author { token: access.digest(), could_read: could_read.or(last.map(|last| last.could_read)).unwrap_or(true) }
}

/// Whether a form may be drawn, given who has `typed` in it, if anybody, and about what.
pub fn visibility(typed: Signal<Option<(Author, Vec<Needs>)>>) -> Memo<Visibility> {
    let access = Access::get();
    memo(move |last| match (access.is_refused(), typed.get()) {
        (Some(true), _) => Visibility::Refused,
        // A form isn't taken from the person who is typing in it.
        _ if last == Some(&Visibility::Admitted) => Visibility::Admitted,
        (_, None) => Visibility::Admitted,
        (None, Some(_)) => Visibility::Unknown,
        (Some(false), Some((author, needs))) => {
            let admits = |needs| author.admits(&access.digest(), needs, |need| access.may(need));
            match needs.iter().try_fold(true, |all, needs| Some(all & admits(needs)?)) {
                Some(true) => Visibility::Admitted,
                Some(false) => Visibility::Forbidden,
                None => Visibility::Unknown,
            }
        }
    })
}

/// Draws `form` while it is admitted, and otherwise says why not.
pub fn gate(visibility: Memo<Visibility>, discard: Callback<()>, form: Box<dyn Fn() -> AnyView + Send>) -> AnyView {
    let ways_out = move || {
        view! {
            <div class="toolbar">
                <a class="button" href=Route::Tokens(Router::get().region()).href()>
                    "Use another token"
                </a>
                <button on:click=move |_| discard.run(())>"Discard it"</button>
            </div>
        }
    };
    let checking = "Checking whether your token may see what was typed here…";
    let refused = "This form is hidden until you sign in again";
    let draw = move |visibility| match visibility {
        Visibility::Admitted => form(),
        Visibility::Unknown => view! {
            <div class="loading stack">
                <p aria-busy="true">{checking}</p>
                {ways_out()}
            </div>
        }
        .into_any(),
        Visibility::Refused => view! { <Notice tone=Tone::Quiet icon=LuLock title=refused /> }.into_any(),
        Visibility::Forbidden => view! {
            <Notice tone=Tone::Quiet icon=LuLock title="What was typed here is hidden">
                <p>"It was typed under another token, and this one may not read its subject."</p>
                {ways_out()}
            </Notice>
        }
        .into_any(),
    };
    switch(move || visibility.get(), draw).into_any()
}
