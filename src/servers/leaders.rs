//! Who leads each region.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use leptos::prelude::*;
use outrider_core::nomad::{Map, Member, Members, Region, Singleton};
use outrider_core::sync::Status;
use outrider_core::text::Text;

use crate::live::{Watched, poll};
use crate::reactive::memo;
use crate::ui::{Cell, Tone};

const PAUSE: Duration = Duration::from_secs(2);

/// By region, the leader's address, or why there is none.
#[derive(Clone, Copy)]
pub struct Leaders(RwSignal<Map<Result<String, String>>>);

impl Leaders {
    /// Asks each region of the `members`, until the calling component ends.
    pub fn watch(members: Watched<Arc<Singleton<Members>>>) -> Self {
        let leaders = RwSignal::new(Map::new());
        let regions = memo(move |_| {
            members
                .get()
                .iter()
                .flat_map(|all| &all.members)
                .map(|it| Text::from(it.tag("region")))
                .collect::<BTreeSet<_>>()
        });
        let ask = move |region: Text| {
            let address =
                |body: &[u8]| serde_json::from_slice::<String>(body).map_err(|_| "it is not an address".to_owned());
            let leader = poll(Member::leader_path(&Region::named(&region)), PAUSE, address);
            Effect::new(move || {
                let known = match (leader.status().get(), leader.get()) {
                    (Status::Stale { fault, .. }, _) => Err(fault.to_string()),
                    (_, Some(address)) if address.is_empty() => Err("It has none".into()),
                    (_, Some(address)) => Ok(address),
                    (_, None) => return,
                };
                leaders.write().insert(region.clone(), known);
            });
        };
        Effect::new(move || {
            leaders.write().clear();
            regions.get().into_iter().for_each(|region| untrack(|| ask(region)));
        });
        Self(leaders)
    }

    pub fn leads(self, member: &Member) -> bool {
        matches!(self.0.read().get(member.tag("region")), Some(Ok(address)) if member.is_at(address))
    }

    /// The regions whose leader is not known, each with the reason.
    pub fn troubles(self) -> Vec<(Text, String)> {
        self.0.get().into_iter().filter_map(|(region, known)| Some((region, known.err()?))).collect()
    }
}

/// A server's standing in the gossip.
pub fn status(member: &Member, leads: bool) -> Cell {
    let tone = match &*member.status {
        "alive" => Tone::Good,
        "leaving" | "left" => Tone::Quiet,
        "failed" => Tone::Bad,
        _ => Tone::Strange,
    };
    Cell::badge(&(tone, &*member.status)) + Cell::text("leader").when(leads)
}
