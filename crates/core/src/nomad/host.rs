//! A client with what runs on it, and the sums over many.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Node, NodeStatus, Placement, Resources, Room};
use crate::sync::Both;
use crate::text::natural_order;

#[derive(Debug, PartialEq, Eq)]
pub struct Host {
    pub node: Arc<Node>,
    pub capacity: Resources,
    pub reserved: Resources,
    /// A job's stand together, so that the picture keeps still.
    pub placements: Vec<Arc<Placement>>,
}

impl Host {
    /// By name. A placement on a client that is not listed is left out.
    pub fn join(nodes: &[Both<Node, Room>], placements: &[Arc<Placement>]) -> Vec<Arc<Self>> {
        let mut by_node = HashMap::<&str, Vec<_>>::new();
        placements.iter().for_each(|it| by_node.entry(&it.node_id).or_default().push(it.clone()));
        let host = |node: &Both<Node, Room>| {
            let mut placements: Vec<Arc<Placement>> = by_node.remove(&*node.id).unwrap_or_default();
            placements.sort_by(|a, b| (&a.job_id, &a.group, &a.id).cmp(&(&b.job_id, &b.group, &b.id)));
            let reserved = placements.iter().map(|it| it.resources).sum();
            Arc::new(Self { node: node.short.clone(), capacity: node.detail.capacity(), reserved, placements })
        };
        let mut hosts: Vec<_> = nodes.iter().map(host).collect();
        hosts.sort_by(|a, b| natural_order(&a.node.name, &b.node.name).then_with(|| a.node.id.cmp(&b.node.id)));
        hosts
    }

    /// What the scheduler could still place on it.
    pub fn room(&self) -> Resources {
        let (all, taken) = (self.capacity, self.reserved);
        match self.node.status == NodeStatus::Ready && self.node.is_eligible() {
            true => Resources {
                cpu_mhz: all.cpu_mhz.saturating_sub(taken.cpu_mhz),
                memory_mb: all.memory_mb.saturating_sub(taken.memory_mb),
                cores: 0,
            },
            false => Resources::default(),
        }
    }
}

/// Clients that are down count as clients, and offer nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub clients: usize,
    pub allocations: usize,
    pub capacity: Resources,
    pub reserved: Resources,
    pub room: Resources,
}

impl Totals {
    pub fn of(hosts: &[Arc<Host>]) -> Self {
        let up = || hosts.iter().filter(|host| host.node.status != NodeStatus::Down);
        Self {
            clients: hosts.len(),
            allocations: hosts.iter().map(|host| host.placements.len()).sum(),
            capacity: up().map(|host| host.capacity).sum(),
            reserved: up().map(|host| host.reserved).sum(),
            room: hosts.iter().map(|host| host.room()).sum(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::nomad::{Region, json};

    #[test]
    fn only_a_client_that_takes_work_has_room() {
        let node = |(id, status, eligibility): (&str, &str, &str)| {
            let body = format!(
                r#"{{"ID":"{id}","Name":"n{id}","Status":"{status}","SchedulingEligibility":"{eligibility}",
                "NodeResources":{{"Memory":{{"MemoryMB":1100}}}},"ReservedResources":{{"Memory":{{"MemoryMB":100}}}}}}"#
            );
            Both::new(
                json::one(body.as_bytes(), &Region::default()).unwrap(),
                json::one(body.as_bytes(), &Region::default()).unwrap(),
            )
        };
        let placed = |node: &str| {
            let body = format!(
                r#"{{"ID":"a","NodeID":"{node}","AllocatedResources":{{"Tasks":{{"t":{{"Memory":{{"MemoryMB":300}}}}}}}}}}"#
            );
            Arc::new(json::one(body.as_bytes(), &Region::default()).unwrap())
        };
        let nodes = [("10", "down", "eligible"), ("2", "ready", "ineligible"), ("1", "ready", "eligible")].map(node);
        let hosts = Host::join(&nodes, &["1", "1", "2", "gone"].map(placed));
        assert_eq!(
            hosts.iter().map(|it| (&*it.node.name, it.room().memory_mb)).collect::<Vec<_>>(),
            [("n1", 400), ("n2", 0), ("n10", 0)]
        );
        let Totals { clients, allocations, capacity, reserved, room } = Totals::of(&hosts);
        assert_eq!(
            (clients, allocations, capacity.memory_mb, reserved.memory_mb, room.memory_mb),
            (3, 3, 2_000, 900, 400)
        );
    }
}
