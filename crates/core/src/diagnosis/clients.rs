//! The clients that are out of order.

use std::sync::Arc;

use crate::health::Host;
use crate::nomad::{Node, NodeStatus};
use crate::say;
use crate::sentence::{Sentence, client_link};
use crate::units::count;

type Predicate<'a> = &'a dyn Fn(&Node) -> bool;

const MOST_NAMED: usize = 5;

/// A line for each way in which clients are out of order, with a word for it.
pub fn client_problems(hosts: &[Arc<Host>]) -> Vec<(&'static str, Sentence)> {
    let is_up = |node: &Node| node.status == NodeStatus::Ready;
    let ways: [(_, _, Predicate); 4] = [
        ("down", " down: ", &|node| node.status == NodeStatus::Down),
        ("disconnected", " disconnected: ", &|node| node.status == NodeStatus::Disconnected),
        ("unhealthy", " with an unhealthy driver: ", &|node| is_up(node) && node.unhealthy_drivers().next().is_some()),
        ("draining", " draining: ", &|node| is_up(node) && node.draining),
    ];
    let line = |(word, words, is_so): (_, &str, Predicate)| {
        let nodes: Vec<_> = hosts.iter().map(|host| &host.node).filter(|node| is_so(node)).collect();
        let names = Sentence::some(nodes.iter().map(|node| client_link(&node.node_key(), &node.name)), MOST_NAMED);
        (!nodes.is_empty()).then(|| (word, say![count(nodes.len(), "client"), words, names]))
    };
    ways.into_iter().filter_map(line).collect()
}
