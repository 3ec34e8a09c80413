//! The operations on a client.

use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::cli::Cli;
use outrider_core::nomad::api::FullNode;
use outrider_core::nomad::{Node, NodeKey};
use outrider_core::operations::node;
use outrider_core::requests::Failure;
use outrider_core::text::short_id;

use super::drain;
use crate::live::Api;
use crate::operations::{Operation, OperationButton, Operations, Subject};

pub const WRITE: Need = Need::Node("write");

#[component]
pub fn ClientControls(node: Signal<FullNode>) -> impl IntoView {
    let subject = move || Subject::Client(node.read_untracked().node_key());
    let drains = move || node.read().detail.drain.is_some();
    let is_eligible = move || node.read().is_eligible();
    let ask_terms = move |operations: Operations| operations.ask(drain::terms(&node.get_untracked()));
    let ask_to_cancel = move |operations: Operations| operations.ask(drain::cancel(&node.get_untracked()));
    let mark =
        move |is_eligible| move |operations: Operations| operations.run(mark(&node.get_untracked(), is_eligible));
    // Nomad keeps a draining client ineligible.
    view! {
        <OperationButton
            label="Mark ineligible"
            subject=subject()
            needs=WRITE
            when=move || is_eligible() && !drains()
            press=mark(false)
        />
        <OperationButton
            label="Mark eligible"
            subject=subject()
            needs=WRITE
            when=move || !is_eligible() && !drains()
            press=mark(true)
        />
        <OperationButton
            label="Drain"
            class="danger"
            subject=subject()
            needs=WRITE
            when=move || !drains()
            press=ask_terms
        />
        <OperationButton label="Change drain" subject=subject() needs=WRITE when=drains press=ask_terms />
        <OperationButton label="Cancel drain" subject=subject() needs=WRITE when=drains press=ask_to_cancel />
    }
}

pub fn mark(node: &Node, is_eligible: bool) -> Operation {
    let verb = if is_eligible {
        ("allow scheduling on", "Allowed scheduling on")
    } else {
        ("stop scheduling on", "Stopped scheduling on")
    };
    let command =
        Cli::node("node eligibility", &node.node_key()).switch("enable", is_eligible).switch("disable", !is_eligible);
    on(node, verb, async move |api, key| node::set_eligibility(api, key, is_eligible).await).like(command)
}

/// Such as `the client “web-1” (1a2b3c4d)`. Two clients can have one name.
pub fn in_words(node: &Node) -> String {
    format!("the client “{}” ({})", node.name, short_id(&node.id))
}

pub fn on(
    node: &Node,
    verb: (&'static str, &'static str),
    work: impl AsyncFn(&Api, &NodeKey) -> Result<(), Failure> + Send + Sync + 'static,
) -> Operation {
    let key = node.node_key();
    Operation::new(Subject::Client(key.clone()), verb, in_words(node), async move |api| work(api, &key).await)
}
