//! CPU and memory: what a task asks for, what a client has, and what an allocation takes of that.

use serde::{Deserialize, Deserializer};

use super::json::nullable;
use super::{Device, Map, Port};
use crate::text::Text;

/// An amount of CPU and memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
pub struct Resources {
    /// What an allocation has includes the MHz of its `cores`. What a job asks for doesn't.
    #[serde(rename = "CPU", deserialize_with = "amount")]
    pub cpu_mhz: u64,
    /// Whole cores, which a task may ask for instead.
    #[serde(rename = "Cores", deserialize_with = "amount")]
    pub cores: u64,
    #[serde(rename = "MemoryMB", deserialize_with = "amount")]
    pub memory_mb: u64,
    /// How far past `memory_mb` it may go. The scheduler doesn't count it.
    #[serde(rename = "MemoryMaxMB")]
    pub memory_max: MemoryMax,
}

/// A task's `memory_max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(from = "i64")]
pub enum MemoryMax {
    #[default]
    Unset,
    Mb(u64),
    Unlimited,
}

impl From<i64> for MemoryMax {
    fn from(mb: i64) -> Self {
        match u64::try_from(mb) {
            Ok(0) => Self::Unset,
            Ok(mb) => Self::Mb(mb),
            Err(_) => Self::Unlimited,
        }
    }
}

/// Nomad's amounts are signed, and a client that can't measure one may give -1.
fn amount<'de, D: Deserializer<'de>>(from: D) -> Result<u64, D::Error> {
    nullable(from).map(|amount: i64| amount.try_into().unwrap_or(0))
}

impl Resources {
    /// Puts each amount of both together with `join`.
    fn joined(self, other: Self, join: fn(u64, u64) -> u64) -> Self {
        let most = |it: Self| if let MemoryMax::Mb(mb) = it.memory_max { mb } else { it.memory_mb };
        Self {
            cpu_mhz: join(self.cpu_mhz, other.cpu_mhz),
            cores: join(self.cores, other.cores),
            memory_mb: join(self.memory_mb, other.memory_mb),
            memory_max: match self.memory_max.max(other.memory_max) {
                MemoryMax::Mb(_) => MemoryMax::Mb(join(most(self), most(other))),
                other => other,
            },
        }
    }

    /// What the scheduler sets aside for a group's `tasks`: the most that any phase of its life needs. Cores aren't
    /// handed on from one task to the next.
    pub(super) fn reserved_for<'a>(tasks: impl Iterator<Item = (Self, Option<&'a Lifecycle>)>) -> Self {
        let [mut pinned, mut before, mut main, mut after] = [Self::default(); 4];
        for (mut task, lifecycle) in tasks {
            if task.cores > 0 {
                let (cpu_mhz, cores) = (std::mem::take(&mut task.cpu_mhz), std::mem::take(&mut task.cores));
                pinned = pinned + Self { cpu_mhz, cores, ..Self::default() };
            }
            match lifecycle.map(|it| (&*it.hook, it.sidecar)) {
                Some(("prestart", true)) => (before, main) = (before + task, main + task),
                Some(("prestart", false)) => before = before + task,
                Some(("poststop", _)) => after = after + task,
                _ => main = main + task,
            }
        }
        pinned + main.joined(before, u64::max).joined(after, u64::max)
    }
}

impl std::ops::Add for Resources {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.joined(other, u64::saturating_add)
    }
}

impl std::iter::Sum for Resources {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::default(), std::ops::Add::add)
    }
}

/// When a task runs, unless it is a main one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Lifecycle {
    pub hook: Text,
    pub sidecar: bool,
}

/// What an allocation was given.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Allocated {
    #[serde(deserialize_with = "nullable")]
    tasks: Map<Capacity>,
    #[serde(deserialize_with = "nullable")]
    task_lifecycles: Map<Option<Lifecycle>>,
    #[serde(deserialize_with = "nullable")]
    pub shared: Shared,
}

impl Allocated {
    pub fn total(&self) -> Resources {
        let lifecycle = |name| self.task_lifecycles.get(name).and_then(Option::as_ref);
        Resources::reserved_for(self.tasks.iter().map(|(name, task)| (task.resources(), lifecycle(name))))
    }

    pub fn of_task(&self, name: &str) -> Resources {
        self.tasks.get(name).map(Capacity::resources).unwrap_or_default()
    }
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Shared {
    #[serde(deserialize_with = "nullable")]
    pub ports: Vec<Port>,
    #[serde(rename = "DiskMB", deserialize_with = "amount")]
    pub disk_mb: u64,
}

/// Resources, in the shape that clients and allocations give them.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Capacity {
    cpu: Cpu,
    memory: Memory,
    disk: Disk,
    #[serde(deserialize_with = "nullable")]
    pub devices: Vec<DeviceGroup>,
}

/// A client's devices of one model.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct DeviceGroup {
    vendor: Text,
    r#type: Text,
    name: Text,
    #[serde(deserialize_with = "nullable")]
    instances: Vec<Instance>,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Instance {
    healthy: bool,
}

impl DeviceGroup {
    pub fn id(&self) -> String {
        format!("{}/{}/{}", self.vendor, self.r#type, self.name)
    }

    /// Whether it is what `asked` names, and enough of it works.
    pub fn serves(&self, asked: &Device) -> bool {
        let is_named = match *asked.name.splitn(3, '/').collect::<Vec<_>>() {
            [kind] => *kind == *self.r#type,
            [vendor, kind] => (vendor, kind) == (&*self.vendor, &*self.r#type),
            _ => *asked.name == self.id(),
        };
        is_named && self.instances.iter().filter(|it| it.healthy).count() as u64 >= asked.count
    }
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
struct Disk {
    #[serde(rename = "DiskMB", deserialize_with = "amount")]
    mb: u64,
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
struct Cpu {
    #[serde(rename = "CpuShares", deserialize_with = "amount")]
    mhz: u64,
    #[serde(rename = "ReservedCores", deserialize_with = "length")]
    cores: u64,
}

fn length<'de, D: Deserializer<'de>>(from: D) -> Result<u64, D::Error> {
    nullable(from).map(|items: Vec<serde::de::IgnoredAny>| items.len() as u64)
}

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
struct Memory {
    #[serde(rename = "MemoryMB", deserialize_with = "amount")]
    mb: u64,
    #[serde(rename = "MemoryMaxMB")]
    max: MemoryMax,
}

impl Capacity {
    pub fn less(&self, kept: &Self) -> Resources {
        Resources {
            cpu_mhz: self.cpu.mhz.saturating_sub(kept.cpu.mhz),
            memory_mb: self.memory.mb.saturating_sub(kept.memory.mb),
            ..Resources::default()
        }
    }

    pub fn disk_less(&self, kept: &Self) -> u64 {
        self.disk.mb.saturating_sub(kept.disk.mb)
    }

    pub fn resources(&self) -> Resources {
        let Self { cpu, memory, .. } = self;
        Resources { cpu_mhz: cpu.mhz, cores: cpu.cores, memory_mb: memory.mb, memory_max: memory.max }
    }
}
