//! A client with what runs on it, and the sums over many.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lists::Difference;
use crate::nomad::{Node, NodeCapacity, Placement, Resources};
use crate::sync::{Both, Rows};
use crate::text::{Text, natural_order};

#[derive(Debug, PartialEq, Eq)]
pub struct Host {
    pub node: Arc<Node>,
    pub capacity: Resources,
    pub reserved: Resources,
    pub disk_mb: u64,
    /// A job's stand together, so that the picture keeps still.
    pub placements: Vec<Arc<Placement>>,
}

/// Joins clients and placements. A host is built anew only when something of its own has changed.
#[derive(Default)]
pub struct Hosts {
    nodes: Rows<Both<Node, NodeCapacity>>,
    placements: Rows<Arc<Placement>>,
    /// By the client's ID, whether or not that is listed.
    placed: FxHashMap<Text, Vec<Arc<Placement>>>,
    /// By name.
    hosts: Vec<Arc<Host>>,
}

impl Hosts {
    /// The hosts, by name. A placement on a client that is not listed is left out.
    pub fn update(
        &mut self,
        nodes: Rows<Both<Node, NodeCapacity>>,
        placements: Rows<Arc<Placement>>,
    ) -> Rows<Arc<Host>> {
        let mut touched = FxHashSet::default();
        let difference = Difference::between(&self.placements, &placements);
        for gone in difference.gone(&self.placements) {
            touched.insert(gone.node_id.clone());
            self.placed.entry(gone.node_id.clone()).or_default().retain(|it| it.id != gone.id);
        }
        for new in difference.fresh(&placements) {
            touched.insert(new.node_id.clone());
            self.placed.entry(new.node_id.clone()).or_default().push(new.clone());
        }
        let difference = Difference::between(&self.nodes, &nodes);
        let gone: FxHashSet<_> = difference.gone(&self.nodes).map(|node| &node.id).collect();
        self.hosts.retain(|host| !gone.contains(&host.node.id));
        for host in self.hosts.iter_mut().filter(|host| touched.contains(&host.node.id)) {
            *host = Host::new(host.node.clone(), host.capacity, host.disk_mb, &self.placed);
        }
        let kept = self.hosts.len();
        self.hosts.extend(
            difference
                .fresh(&nodes)
                .map(|it| Host::new(it.short.clone(), it.detail.capacity(), it.detail.disk_mb(), &self.placed)),
        );
        if self.hosts.len() > kept {
            self.hosts
                .sort_by(|a, b| natural_order(&a.node.name, &b.node.name).then_with(|| a.node.id.cmp(&b.node.id)));
        }
        self.placed.retain(|_, placements| !placements.is_empty());
        (self.nodes, self.placements) = (nodes, placements);
        self.hosts.as_slice().into()
    }
}

impl Host {
    fn new(
        node: Arc<Node>,
        capacity: Resources,
        disk_mb: u64,
        placed: &FxHashMap<Text, Vec<Arc<Placement>>>,
    ) -> Arc<Self> {
        let mut placements = placed.get(&node.id).cloned().unwrap_or_default();
        placements.sort_by(|a, b| (&a.job_id, &a.group, &a.id).cmp(&(&b.job_id, &b.group, &b.id)));
        let reserved = placements.iter().map(|it| it.share.resources).sum();
        Arc::new(Self { node, capacity, reserved, disk_mb, placements })
    }

    /// The disk that no allocation has asked for.
    pub fn free_disk_mb(&self) -> u64 {
        self.placements.iter().map(|it| it.share.disk_mb).fold(self.disk_mb, u64::saturating_sub)
    }

    /// What the scheduler could still place on it.
    pub fn room(&self) -> Resources {
        let (all, taken) = (self.capacity, self.reserved);
        match self.node.takes_work() {
            true => Resources {
                cpu_mhz: all.cpu_mhz.saturating_sub(taken.cpu_mhz),
                memory_mb: all.memory_mb.saturating_sub(taken.memory_mb),
                ..Resources::default()
            },
            false => Resources::default(),
        }
    }
}

/// A client that takes no work is counted, with its allocations, but its resources are not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub clients: usize,
    /// Those that take work.
    pub usable: usize,
    pub allocations: usize,
    pub capacity: Resources,
    pub reserved: Resources,
    pub room: Resources,
}

impl Totals {
    pub fn of(hosts: &[Arc<Host>]) -> Self {
        let usable = || hosts.iter().filter(|host| host.node.takes_work());
        Self {
            clients: hosts.len(),
            usable: usable().count(),
            allocations: hosts.iter().map(|host| host.placements.len()).sum(),
            capacity: usable().map(|host| host.capacity).sum(),
            reserved: usable().map(|host| host.reserved).sum(),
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
        let placed = |(id, node): (&str, &str)| {
            let body = format!(
                r#"{{"ID":"{id}","NodeID":"{node}","AllocatedResources":{{"Tasks":{{"t":{{"Memory":{{"MemoryMB":300}}}}}}}}}}"#
            );
            Arc::new(json::one(body.as_bytes(), &Region::default()).unwrap())
        };
        let nodes = [("10", "down", "eligible"), ("2", "ready", "ineligible"), ("1", "ready", "eligible")].map(node);
        let mut joined = Hosts::default();
        let earlier = joined.update(nodes[1..].into(), [("a", "1"), ("c", "2"), ("e", "1")].map(placed).into());
        let hosts = joined.update(nodes.into(), [("a", "1"), ("b", "1"), ("c", "2"), ("d", "gone")].map(placed).into());
        assert!(Arc::ptr_eq(&earlier[1], &hosts[1]), "an unchanged host is not built again");
        assert_eq!(
            hosts.iter().map(|it| (&*it.node.name, it.room().memory_mb)).collect::<Vec<_>>(),
            [("n1", 400), ("n2", 0), ("n10", 0)]
        );
        let Totals { clients, usable, allocations, capacity, reserved, room } = Totals::of(&hosts);
        assert_eq!(
            (clients, usable, allocations, capacity.memory_mb, reserved.memory_mb, room.memory_mb),
            (3, 1, 3, 1_000, 600, 400)
        );
    }
}
