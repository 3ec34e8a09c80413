//! Signing out, or in as somebody else. It asks first where unsaved work would go.

use futures::channel::oneshot;
use leptos::prelude::*;
use outrider_core::nomad::Secret;

use crate::live::{Credentials, Session};
use crate::router::Router;
use crate::storage::StorageKey;
use crate::ui::units::count;
use crate::ui::{Modal, lazy, switch};
use crate::unsaved::Unsaved;

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Discard,
    Keep,
}

#[derive(Clone, PartialEq)]
struct UnsavedWork {
    drafts: usize,
    tabs: usize,
    is_signing_out: bool,
}

/// The one way to change the token.
#[derive(Clone, Copy)]
pub struct TokenSwitch {
    credentials: Credentials,
    session: Session,
    router: Router,
    unsaved: Unsaved,
    asked: RwSignal<Option<UnsavedWork>>,
    answer: StoredValue<Option<oneshot::Sender<Answer>>>,
}

impl TokenSwitch {
    pub fn provide() -> Self {
        let token_switch = Self {
            credentials: Credentials::get(),
            session: Session::get(),
            router: Router::get(),
            unsaved: Unsaved::get(),
            asked: RwSignal::new(None),
            answer: StoredValue::new(None),
        };
        provide_context(token_switch);
        token_switch
    }

    pub fn get() -> Self {
        expect_context()
    }

    pub async fn sign_out(self) {
        if self.ask(true).await.is_some() {
            self.router.forget_previous();
            self.credentials.sign_out();
        }
    }

    /// Returns `false` if the person cancels. A token names no person, so whoever follows one that has ended is taken
    /// for its holder, as is whoever says that they sign in again. What was typed is still shown only to a token that
    /// may read its subject.
    pub async fn sign_in(self, secret: Secret, is_again: bool) -> bool {
        let region = untrack(|| self.router.region());
        let answer = match self.session.secret().filter(|last| *last != secret && !is_again) {
            Some(last) if Session::try_secret(&last, &region).await.is_ok() => self.ask(false).await,
            _ => Some(Answer::Keep),
        };
        match answer {
            Some(Answer::Keep) => self.credentials.renew(secret),
            Some(Answer::Discard) => self.credentials.replace(secret),
            None => {}
        }
        answer.is_some()
    }

    async fn ask(self, is_signing_out: bool) -> Option<Answer> {
        let loss = UnsavedWork { drafts: StorageKey::count_drafts(), tabs: self.unsaved.tabs(), is_signing_out };
        if loss.drafts + loss.tabs == 0 {
            return Some(Answer::Discard);
        }
        let (answer, answered) = oneshot::channel();
        self.answer.set_value(Some(answer));
        self.asked.set(Some(loss));
        answered.await.ok()
    }

    fn close(self, answer: Option<Answer>) {
        self.asked.set(None);
        if let Some((sender, answer)) = self.answer.try_update_value(Option::take).flatten().zip(answer) {
            let _ = sender.send(answer);
        }
    }

    /// The dialog, while it asks.
    pub fn view(self) -> impl IntoView {
        switch(move || self.asked.get(), |loss| loss.map(|loss| lazy!(access, UnsavedWorkDialog { loss })).into_any())
    }
}

#[component]
fn UnsavedWorkDialog(loss: UnsavedWork) -> impl IntoView {
    let token_switch = TokenSwitch::get();
    let UnsavedWork { drafts, tabs, is_signing_out } = loss;
    let (title, button) = match is_signing_out {
        true => ("Sign out, and discard unsaved work?", "Discard and sign out"),
        false => ("Discard the last token's unsaved work?", "Discard and sign in"),
    };
    let lines = [
        (drafts > 0).then(|| format!("{} in the job editor", count(drafts, "draft"))),
        (tabs > 0).then(|| format!("Unsaved input or a running operation in {}", count(tabs, "tab"))),
    ];
    let keep = move || view! { <button on:click=move |_| token_switch.close(Some(Answer::Keep))>"It is mine: keep it"</button> };
    view! {
        <Modal label=title class="sheet" closed=move || token_switch.close(None)>
            <h2>{title}</h2>
            <p class="muted">"It may hold secrets, so it is not left for the next person."</p>
            <ul>{lines.into_iter().flatten().map(|line| view! { <li>{line}</li> }).collect_view()}</ul>
            <div class="actions">
                <button on:click=move |_| token_switch.close(None)>"Cancel"</button>
                {(!is_signing_out).then(keep)}
                <button class="primary danger" on:click=move |_| token_switch.close(Some(Answer::Discard))>
                    {button}
                </button>
            </div>
        </Modal>
    }
}
