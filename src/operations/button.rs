use leptos::prelude::*;
use outrider_core::acl::Need;

use super::{Operations, Subject, lack};
use crate::reactive::memo;

/// A button that starts an operation on `subject`, or asks about one. It does nothing while the subject is busy.
#[component]
pub fn OperationButton(
    label: &'static str,
    subject: Subject,
    #[prop(into)] needs: Signal<Need>,
    #[prop(into)] press: Callback<(Operations,)>,
    /// When it is there at all; by default always.
    #[prop(into, optional)]
    when: Option<Signal<bool>>,
    /// `primary` or `danger`.
    #[prop(optional)]
    class: &'static str,
    /// The key sequence that presses it.
    #[prop(optional)]
    keys: Option<&'static str>,
) -> impl IntoView {
    let operations = Operations::get();
    let lack = lack(needs);
    let is_busy = memo(move |_| operations.is_busy(&subject));
    let click = move |_| {
        if !is_busy.get_untracked() {
            press.run((operations,));
        }
    };
    // A button that is really disabled loses the focus.
    view! {
        <button
            class=class
            hidden=move || when.get() == Some(false)
            aria-disabled=move || (is_busy.get() || lack.read().is_some()).to_string()
            title=move || lack.get()
            data-lacks=move || lack.get()
            data-keys=keys
            on:click=click
        >
            {label}
        </button>
    }
}
