//! The client or the allocation that is chosen. It is in the URL.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{Host, Placement};
use outrider_core::sync::List;

use crate::router::Router;

#[derive(Clone, Copy)]
pub struct Selection {
    router: Router,
    /// The chosen client, or that of the chosen allocation.
    pub host: Memo<Option<Arc<Host>>>,
    pub placement: Memo<Option<Arc<Placement>>>,
}

impl Selection {
    pub fn among(hosts: Signal<List<Arc<Host>>>) -> Self {
        let router = Router::get();
        let (client, allocation) = (router.param("client"), router.param("allocation"));
        let placement = Memo::new(move |_| {
            let id = Some(allocation.get()).filter(|id| !id.is_empty())?;
            hosts.read().iter().flat_map(|host| &host.placements).find(|it| *it.id == *id).cloned()
        });
        let host = Memo::new(move |_| {
            let id = placement.get().map_or_else(|| client.get(), |it| it.node_id.to_string());
            hosts.read().iter().find(|host| *host.node.id == *id).cloned()
        });
        Self { router, host, placement }
    }

    /// Either may be empty. When the allocation ends, its client stays chosen.
    pub fn choose(self, client: &str, allocation: &str) {
        self.router.edit(|params| {
            params.set("client", client);
            params.set("allocation", allocation);
        });
    }
}
