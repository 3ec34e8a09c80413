//! Amounts, in words.

use crate::nomad::{MemoryMax, Resources};

/// Such as `1 job` or `1,200 jobs`.
pub fn count(n: usize, noun: &str) -> String {
    format!("{} {}", grouped(n as u64), if n == 1 { noun.into() } else { plural(noun) })
}

pub fn plural(noun: &str) -> String {
    noun.strip_suffix("cy").map_or_else(|| format!("{noun}s"), |stem| format!("{stem}cies"))
}

pub fn memory(mb: u64) -> String {
    match (mb / 1024, mb % 1024 * 10 / 1024) {
        (0, _) => format!("{mb} MiB"),
        (gb, 0) => format!("{} GiB", grouped(gb)),
        (gb, tenths) => format!("{}.{tenths} GiB", grouped(gb)),
    }
}

/// Such as `900 B` or `1.5 MiB`.
pub fn bytes(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() / 10).min(4);
    let unit = ["B", "KiB", "MiB", "GiB", "TiB"].get(power as usize).unwrap_or(&"B");
    match bytes.saturating_mul(10) >> (10 * power) {
        tenths if tenths % 10 == 0 || tenths >= 1_000 => format!("{} {unit}", grouped(tenths / 10)),
        tenths => format!("{}.{} {unit}", tenths / 10, tenths % 10),
    }
}

pub fn mhz(mhz: u64) -> String {
    format!("{} MHz", grouped(mhz))
}

/// CPU as it was asked for: in MHz, in whole cores, or for a group in both.
pub fn cpu(resources: Resources) -> String {
    let cores = || count(resources.cores.try_into().unwrap_or(usize::MAX), "core");
    match (resources.cpu_mhz, resources.cores) {
        (amount, 0) => mhz(amount),
        (0, _) => cores(),
        (amount, _) => format!("{} + {}", cores(), mhz(amount)),
    }
}

/// Memory, with its `memory_max` if it has one.
pub fn memory_with_max(resources: Resources) -> String {
    match (memory(resources.memory_mb), resources.memory_max) {
        (reserved, MemoryMax::Mb(most)) if most > resources.memory_mb => format!("{reserved} (max {})", memory(most)),
        (reserved, MemoryMax::Unlimited) => format!("{reserved} (no max)"),
        (reserved, _) => reserved,
    }
}

/// What a job asks for.
pub fn resources(resources: Resources) -> String {
    format!("{} · {}", cpu(resources), memory_with_max(resources))
}

/// What an allocation was given, whose MHz include those of its cores.
pub fn allocated(resources: Resources) -> String {
    let cores = (resources.cores > 0).then(|| format!(" ({})", cpu(Resources { cpu_mhz: 0, ..resources })));
    format!("{}{} · {}", mhz(resources.cpu_mhz), cores.unwrap_or_default(), memory_with_max(resources))
}

/// `text` with its first letter in upper case.
pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

pub fn grouped(n: u64) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", grouped(n / 1000), n % 1000) }
}
