//! Nomad's blocking queries, faults and all.

use outrider_core::sync::{Millis, Reply, RequestId};

use super::{Cluster, Sent, Target, text};

const CONNECTION_LIMIT: usize = 100;

#[derive(Default)]
pub struct Agent {
    pub cluster: Cluster,
    /// The most connections that it has had at once.
    pub peak: usize,
    /// An abort doesn't reach these: each keeps its connection until it wakes or its wait ends.
    waiting: Vec<Waiting>,
}

struct Waiting {
    id: RequestId,
    path: String,
    index: u64,
    until: Millis,
    /// What it would have been answered when it came.
    first: Reply,
}

impl Agent {
    /// Answers `request`, or holds it.
    pub fn take(&mut self, request: &Sent, now: Millis, random: &mut fastrand::Rng) -> Option<Reply> {
        self.peak = self.peak.max(self.waiting.len() + 1);
        if self.waiting.len() >= CONNECTION_LIMIT {
            return Some(text(429, "too many connections"));
        }
        let first = self.cluster.get(&request.path);
        match request.blocking {
            Some((index, wait)) if index > 0 && first.index.is_some_and(|current| current <= index) => {
                let until = now + wait + random.u64(0..=wait / 16);
                self.waiting.push(Waiting { id: request.id, path: request.path.clone(), index, until, first });
                None
            }
            _ => Some(first),
        }
    }

    /// The answers to the blocking queries that the cluster's last change wakes.
    pub fn wake(&mut self) -> Vec<(RequestId, Reply)> {
        let mut woken = Vec::new();
        self.waiting
            .retain(|waiting| waiting.woken(&self.cluster).map(|reply| woken.push((waiting.id, reply))).is_none());
        woken
    }

    pub fn next_timeout(&self) -> Option<Millis> {
        self.waiting.iter().map(|waiting| waiting.until).min()
    }

    /// The answers to the blocking queries whose waits have ended.
    pub fn time_out(&mut self, now: Millis) -> Vec<(RequestId, Reply)> {
        let ended = self.waiting.extract_if(.., |waiting| waiting.until <= now);
        ended.map(|waiting| (waiting.id, self.cluster.get(&waiting.path))).collect()
    }

    /// Closes every connection, and returns the requests that were on them.
    pub fn stop(&mut self) -> Vec<RequestId> {
        self.waiting.drain(..).map(|waiting| waiting.id).collect()
    }
}

impl Waiting {
    fn woken(&self, cluster: &Cluster) -> Option<Reply> {
        let fresh = cluster.get(&self.path);
        if fresh.body == self.first.body {
            return None;
        }
        let reply = match Target::of(&self.path)? {
            Target::Allocation(_) if fresh.status == 404 => Reply { index: fresh.index, ..self.first.clone() },
            Target::JobAllocations(_) if fresh.body == b"[]" => Reply { index: fresh.index, ..self.first.clone() },
            Target::Tallies => Reply { index: Some(cluster.index), ..fresh },
            _ => fresh,
        };
        (reply.index > Some(self.index)).then_some(reply)
    }
}
