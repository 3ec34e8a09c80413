//! What a list of allocations can be narrowed by, under the stock UI's parameters.

use std::sync::Arc;

use outrider_core::nomad::{Allocation, ClientStatus, Scheduling};
use outrider_core::text::short_id;

use crate::ui::{Binding, Choice, Facet};

type AllocationFacet = Facet<Arc<Allocation>>;

pub fn status() -> AllocationFacet {
    AllocationFacet::new("Status", Binding::list("status"), |a| vec![Choice::word(a.status.word())])
        .offering(ClientStatus::WORDS)
}

pub fn client() -> AllocationFacet {
    AllocationFacet::new("Client", Binding::list("client"), |a| {
        let id = short_id(&a.node_id);
        vec![Choice::labelled(id, &format!("{} ({id})", a.node_name))]
    })
}

pub fn group() -> AllocationFacet {
    AllocationFacet::new("Group", Binding::list("taskGroup"), |a| vec![Choice::name(&a.group)])
}

pub fn version() -> AllocationFacet {
    AllocationFacet::new("Version", Binding::list("version"), |a| vec![Choice::name(&a.job_version.to_string())])
}

pub fn scheduling() -> AllocationFacet {
    AllocationFacet::new("Scheduling", Binding::list("scheduling"), |a| {
        a.scheduling().map(|what| Choice::word(what.word())).collect()
    })
    .offering(Scheduling::WORDS)
}

pub fn namespace() -> AllocationFacet {
    AllocationFacet::new("Namespace", Binding::namespace(), |a| vec![Choice::name(&a.namespace)])
}

pub fn job() -> AllocationFacet {
    AllocationFacet::new("Job", Binding::list("job"), |a| vec![Choice::name(&a.job_id)])
}

pub fn preemption() -> AllocationFacet {
    const PREEMPTED: &str = "preempted";
    let binding = Binding::new(
        |params| params.flag("preemptions").filter(|&only| only).map(|_| PREEMPTED.into()).into_iter().collect(),
        |params, chosen| params.set("preemptions", if chosen.is_empty() { "" } else { "true" }),
    );
    AllocationFacet::new("Preemption", binding, |a| a.preempted_by().iter().map(|_| Choice::word(PREEMPTED)).collect())
        .offering(&[PREEMPTED])
}
