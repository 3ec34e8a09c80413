//! The client or the allocation that is chosen. It is in the URL.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::health::Host;
use outrider_core::nomad::Placement;
use outrider_core::sync::Rows;
use outrider_core::text::Text;

use crate::reactive::memo;
use crate::router::Router;

#[derive(Clone, Copy)]
pub struct Selection {
    router: Router,
    /// The chosen client, or that of the chosen allocation.
    pub host: Memo<Option<Arc<Host>>>,
    pub host_id: Memo<Option<Text>>,
    pub placement: Memo<Option<Arc<Placement>>>,
}

impl Selection {
    pub fn among(hosts: Signal<Rows<Arc<Host>>>) -> Self {
        let router = Router::get();
        let client = router.param("client");
        let allocation = router.param("allocation");
        let placement = memo(move |_| {
            let id = Some(allocation.get()).filter(|id| !id.is_empty())?;
            hosts.read().iter().flat_map(|host| &host.placements).find(|it| *it.id == *id).cloned()
        });
        let host = memo(move |_| {
            let id = Some(placement.get().map_or_else(|| client.get(), |it| it.node_id.to_string()))
                .filter(|id| !id.is_empty())?;
            hosts.read().iter().find(|host| *host.node.id == *id).cloned()
        });
        let host_id = memo(move |_| host.get().map(|host| host.node.id.clone()));
        Self { router, host, host_id, placement }
    }

    /// A press on a client, or on one of its allocations. A second one on the client clears the selection.
    pub fn press(self, client: &str, allocation: &str) {
        let is_again = self.host_id.get().as_deref() == Some(client) && self.placement.read().is_none();
        self.choose(if is_again && allocation.is_empty() { "" } else { client }, allocation);
    }

    /// Either may be empty. When the allocation ends, its client stays chosen.
    pub fn choose(self, client: &str, allocation: &str) {
        self.router.edit(|params| {
            params.set("client", client);
            params.set("allocation", allocation);
        });
    }
}
