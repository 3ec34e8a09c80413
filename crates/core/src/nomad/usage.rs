//! What allocations and clients use. Nomad gives one sample at a time, and keeps no history.

use serde::Deserialize;

use super::api::path;
use super::json::{self, nullable};
use super::{AllocationKey, Map, NodeKey};
use crate::params::escape;

/// One sample. A figure that the driver doesn't measure is `None`, and not zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    pub cpu_mhz: Option<u64>,
    pub memory_bytes: Option<u64>,
}

/// A sample of an allocation or of a client.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    pub singleton: Usage,
    /// An allocation's running tasks. It has none if its client collects no statistics.
    pub tasks: Map<Usage>,
}

impl Sample {
    pub fn path_of_allocation(key: &AllocationKey) -> String {
        path(&format!("client/allocation/{}/stats", escape(&key.id)), &key.region, &[])
    }

    pub fn path_of_client(key: &NodeKey) -> String {
        path("client/stats", &key.region, &[("node_id", &key.id)])
    }

    pub fn of_allocation(body: &[u8]) -> Result<Self, String> {
        let answer: OfAllocation = json::parse(body)?;
        let tasks: Map<_> = answer.tasks.into_iter().map(|(name, task)| (name, task.resource_usage.usage())).collect();
        // Nomad's own sum would add one driver's RSS and leave out another's usage.
        let sum = |part: fn(&Usage) -> Option<u64>| tasks.values().filter_map(part).reduce(u64::saturating_add);
        Ok(Self { singleton: Usage { cpu_mhz: sum(|it| it.cpu_mhz), memory_bytes: sum(|it| it.memory_bytes) }, tasks })
    }

    pub fn of_client(body: &[u8]) -> Result<Self, String> {
        let OfClient { ticks, memory } = json::parse(body)?;
        let singleton = Usage { cpu_mhz: ticks.map(|it| it.round() as u64), memory_bytes: memory.map(|it| it.used) };
        Ok(Self { singleton, tasks: Map::new() })
    }

    /// The use of `task`, or of the whole.
    pub fn of(&self, task: Option<&str>) -> Usage {
        task.map_or(self.singleton, |task| self.tasks.get(task).copied().unwrap_or_default())
    }
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct OfAllocation {
    #[serde(deserialize_with = "nullable")]
    tasks: Map<OfTask>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct OfTask {
    #[serde(deserialize_with = "nullable")]
    resource_usage: Figures,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Figures {
    #[serde(deserialize_with = "nullable")]
    memory_stats: Stats,
    #[serde(deserialize_with = "nullable")]
    cpu_stats: Stats,
}

/// The fields of a task's memory, of its CPU, and of a client's memory.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Stats {
    #[serde(rename = "RSS")]
    rss: u64,
    usage: u64,
    used: u64,
    total_ticks: f64,
    #[serde(deserialize_with = "nullable")]
    measured: Vec<String>,
}

impl Figures {
    fn usage(&self) -> Usage {
        let (memory, cpu) = (&self.memory_stats, &self.cpu_stats);
        let measured = [("RSS", memory.rss), ("Usage", memory.usage)];
        let mut measured = measured.into_iter().filter(|(name, _)| memory.measured.iter().any(|it| it == name));
        // On cgroup v2 some drivers name RSS and leave it at 0.
        let first = measured.next().map(|(_, bytes)| bytes);
        Usage {
            cpu_mhz: (!cpu.measured.is_empty()).then(|| cpu.total_ticks.round() as u64),
            memory_bytes: first.filter(|&bytes| bytes > 0).or(measured.next().map(|(_, bytes)| bytes)).or(first),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct OfClient {
    #[serde(rename = "CPUTicksConsumed")]
    ticks: Option<f64>,
    #[serde(rename = "Memory")]
    memory: Option<Stats>,
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn task(rss: u64, usage: u64, measured: Value) -> Value {
        json!({ "ResourceUsage": {
            "MemoryStats": { "RSS": rss, "Usage": usage, "Measured": measured },
            "CpuStats": { "TotalTicks": 12.6, "Measured": ["Percent"] },
        }})
    }

    #[test]
    fn memory_is_rss_where_that_is_measured_and_else_usage() {
        let tasks = json!({ "Tasks": {
            "raw": task(100, 0, json!(["RSS", "Swap"])),
            "both": task(200, 900, json!(["RSS", "Usage"])),
            "v2": task(0, 300, json!(["Cache", "Swap", "Usage"])),
            "v2, claiming RSS": task(0, 400, json!(["RSS", "Usage"])),
            "none": task(7, 7, Value::Null),
        }});
        let sample = Sample::of_allocation(tasks.to_string().as_bytes()).unwrap();
        let memory = ["raw", "both", "v2", "v2, claiming RSS", "none"].map(|name| sample.of(Some(name)).memory_bytes);
        assert_eq!(memory, [Some(100), Some(200), Some(300), Some(400), None]);
        assert_eq!(sample.singleton, Usage { cpu_mhz: Some(65), memory_bytes: Some(1000) });
    }

    #[test]
    fn a_client_that_collects_nothing_gives_no_zeros() {
        let body = br#"{"ResourceUsage":{"MemoryStats":{"RSS":0,"Measured":null}},"Tasks":{},"Timestamp":0}"#;
        assert_eq!(Sample::of_allocation(body).unwrap().singleton, Usage::default());
    }
}
