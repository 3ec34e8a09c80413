//! The token in use, and what it may do.

use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::acl::{Need, Rights};
use outrider_core::nomad::{Policy, Region, Token, api};
use outrider_core::operations::admin;
use outrider_core::sync::{Record, Refusal, Status};
use outrider_core::text::Text;
use tasks::{Task, policy};

use super::{Session, Watched, watch, watch_derived};
use crate::reactive::memo;

const RETRY_AFTER: Duration = Duration::from_secs(5);

/// Its getters are reactive.
#[derive(Clone, Copy)]
pub struct Access {
    pub token: Watched<Arc<Token>>,
    /// `None` if the token has no limits, or they are not known. The server is then left to judge.
    rights: RwSignal<Option<Rights>>,
    is_refused: Memo<Option<bool>>,
    session: Session,
}

impl Access {
    /// Follows the token in the reactive `region`, until the current owner ends.
    pub fn provide(region: Signal<Region>) {
        let (session, token) = (Session::get(), watch_derived(move || api::token(&region.get())));
        let is_refused = memo(move |last: Option<&Option<bool>>| match token.status().get() {
            Status::Refused(refusal) => Some(session.has_secret() && matches!(refusal, Refusal::Forbidden(_))),
            Status::Current | Status::Behind { .. } => Some(false),
            Status::Stale { .. } => last.copied().flatten().or(Some(false)),
            Status::Syncing | Status::Paused => last.copied().flatten(),
        });
        let access = Self { token, rights: RwSignal::new(None), is_refused, session };
        let limited = memo(move |_| {
            // An older agent refuses to describe the anonymous token, and still lists its policy.
            let is_anonymous =
                !session.has_secret() && matches!(token.status().get(), Status::Refused(Refusal::Forbidden(_)));
            token.get().map_or(is_anonymous, |token| token.has_limits()).then(|| region.get())
        });
        Effect::new(move || {
            access.rights.set(None);
            limited.get().into_iter().for_each(|region| untrack(|| access.watch_policies(region)));
        });
        session.invalidate_when(move || token.get().map(|token| token.modify_index()));
        provide_context(access);
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Why the token may not do what takes `need`, as a sentence.
    pub fn lack(self, need: &Need) -> Option<String> {
        let lack = self.rights.with(|rights| Some(rights.as_ref()?.lack(need)?.to_string()))?;
        Some(format!(
            "Requires {lack}. {}",
            if self.session.has_secret() { "Your token doesn't have it." } else { "Sign in first." }
        ))
    }

    /// Whether the token may do what takes `need`, once that is known.
    pub fn may(self, need: &Need) -> Option<bool> {
        if self.has_no_limits() { Some(true) } else { Some(self.rights.read().as_ref()?.lack(need).is_none()) }
    }

    /// Whether Nomad refuses the token, as it last said. It is `None` until it has been asked.
    pub fn is_refused(self) -> Option<bool> {
        self.is_refused.get()
    }

    /// Tells the token from others. It is empty for none.
    pub fn digest(self) -> String {
        self.session.secret().map(|secret| secret.digest()).unwrap_or_default()
    }

    /// Whether the token is known to see everything.
    pub fn has_no_limits(self) -> bool {
        self.acls_are_off() || self.token.get().is_some_and(|token| !token.has_limits())
    }

    pub fn acls_are_off(self) -> bool {
        match (self.token.get(), self.token.status().get()) {
            (Some(token), _) => token.acls_are_off(),
            // How an older agent says the same.
            (_, Status::Refused(Refusal::Invalid(message))) => message.contains("ACL support disabled"),
            _ => false,
        }
    }

    /// Nomad's words, if it refuses the token that is in use.
    pub fn refusal(self) -> Option<Text> {
        match self.token.status().get() {
            Status::Refused(Refusal::Forbidden(message)) if self.session.has_secret() => Some(message),
            _ => None,
        }
    }

    fn watch_policies(self, region: Region) {
        let policies = watch(Policy::own(&region));
        self.session.invalidate_when(move || {
            let all = policies.get()?;
            Some(all.iter().map(|policy| policy.modify_index()).fold(all.len() as u64, u64::wrapping_add))
        });
        let read = Task::new(policy::restartable(), move |(region, names): (Region, Vec<Text>)| async move {
            loop {
                let rights = admin::rights(&self.session.api(), &region, &names).await.ok();
                let is_known = rights.is_some();
                self.rights.set(rights);
                if is_known {
                    return Ok::<_, ()>(());
                }
                tasks::timeout(RETRY_AFTER).await;
            }
        });
        // A policy that has changed is another record, so this runs again.
        Effect::new(move || {
            if let Some(policies) = policies.get() {
                read.perform((region.clone(), policies.iter().map(|policy| policy.name.clone()).collect()));
            }
        });
    }
}
