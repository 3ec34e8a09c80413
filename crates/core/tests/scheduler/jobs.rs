//! Random jobs of every type.

use fastrand::Rng;
use serde_json::{Value, json};

pub const KINDS: [&str; 8] =
    ["service", "service", "batch", "batch", "system", "sysbatch", "periodic", "parameterized"];
/// The only attribute on which the test writes a constraint.
pub const RACK: &str = "${meta.rack}";

const SECOND: u64 = 1_000_000_000;
const HOUR: u64 = 3_600 * SECOND;

/// A version of the job `id`, and a few words on it. The ID begins with its kind.
pub fn version(id: &str, random: &mut Rng) -> (Value, String) {
    let kind = id.split('-').next().unwrap();
    let scheduler = if matches!(kind, "periodic" | "parameterized") { "batch" } else { kind };
    let mut words = Vec::new();
    let groups: Vec<_> = ["a", "b"]
        .iter()
        .take(1 + usize::from(random.u8(..5) == 0))
        .map(|name| group(name, scheduler, random, &mut words))
        .collect();
    let mut job =
        json!({ "ID": id, "Name": id, "Type": scheduler, "Datacenters": ["*"], "TaskGroups": groups, "Priority": 50 });
    if random.u8(..6) == 0 {
        job["Priority"] = 80.into();
        words.push("high priority".into());
    }
    if kind == "periodic" {
        let is_enabled = random.u8(..6) > 0;
        job["Periodic"] = json!({ "Enabled": is_enabled, "SpecType": "cron", "Spec": "0 0 29 2 *" });
        words.extend((!is_enabled).then(|| "disabled".into()));
    }
    if kind == "parameterized" {
        job["ParameterizedJob"] = json!({ "Payload": "optional" });
    }
    (job, words.join(", "))
}

fn group(name: &str, scheduler: &str, random: &mut Rng, words: &mut Vec<String>) -> Value {
    let is_per_client = scheduler.starts_with("sys");
    let count =
        if is_per_client { u32::from(random.u8(..10) > 0) } else { [0, 1, 1, 1, 1, 2, 2, 3][random.usize(..8)] };
    let memory = [50, 50, 100, 100, 200, 300, 700, 3_000][random.usize(..8)];
    let task = |name: &str, memory: u32| json!({ "Name": name, "Driver": "docker", "Config": { "image": "none" }, "Resources": { "CPU": 100, "MemoryMB": memory } });
    let mut group = json!({ "Name": name, "Count": count, "Tasks": [task("main", memory)] });
    // Most versions replace their allocations, and some update them in place.
    group["Tasks"][0]["Env"] = json!({ "RELEASE": random.u8(..4).to_string() });
    words.push(format!("group {name}: {count} of {memory} MiB"));
    let mut sometimes = |one_in: u8, word: &str, change: &mut dyn FnMut(&mut Rng) -> String| {
        if random.u8(..one_in) == 0 {
            words.push(format!("{word} {}", change(random)).trim().into());
        }
    };
    sometimes(4, "task", &mut |random| {
        let (hook, is_sidecar) = (["prestart", "poststart", "poststop"][random.usize(..3)], random.bool());
        let mut other = task("other", random.u32(1..8) * 50);
        other["Lifecycle"] = json!({ "Hook": hook, "Sidecar": is_sidecar && hook != "poststop" });
        let words = format!("{} of {} MiB", other["Lifecycle"], other["Resources"]["MemoryMB"]);
        group["Tasks"].as_array_mut().unwrap().push(other);
        words
    });
    sometimes(5, "rack", &mut |random| {
        let rack = ["a", "b", "c"][random.usize(..3)];
        group["Constraints"] = json!([{ "LTarget": RACK, "Operand": "=", "RTarget": rack }]);
        rack.into()
    });
    sometimes(8, "memory_max", &mut |random| {
        let most = [-1, 4_000][random.usize(..2)];
        group["Tasks"][0]["Resources"]["MemoryMaxMB"] = most.into();
        most.to_string()
    });
    sometimes(12, "GPU", &mut |_| {
        group["Tasks"][0]["Resources"]["Devices"] = json!([{ "Name": "nvidia/gpu", "Count": 1 }]);
        String::new()
    });
    sometimes(12, "CPU", &mut |_| {
        group["Tasks"][0]["Resources"]["CPU"] = 1_500.into();
        "1500".into()
    });
    if !scheduler.ends_with("batch") {
        sometimes(3, "service", &mut |random| {
            let (provider, is_static) = (if random.u8(..5) == 0 { "consul" } else { "nomad" }, random.u8(..4) == 0);
            let check = json!({ "Name": "alive", "Type": "tcp", "Interval": SECOND, "Timeout": SECOND });
            let ports = if is_static { "ReservedPorts" } else { "DynamicPorts" };
            group["Networks"] = json!([{ ports: [{ "Label": "http", "Value": if is_static { 80 } else { 0 } }] }]);
            group["Services"] =
                json!([{ "Name": "web", "Provider": provider, "PortLabel": "http", "Checks": [check] }]);
            format!("of {provider} with {ports}")
        });
    }
    if !is_per_client {
        group["ReschedulePolicy"] = json!({ "Attempts": 0, "Unlimited": false });
        sometimes(2, "rescheduled", &mut |random| {
            // The least delay is 5 s, and a failure that lies further back is replaced at once.
            let delay = [5 * SECOND, HOUR][random.usize(..2)];
            group["ReschedulePolicy"] = json!({ "Attempts": 1, "Interval": 24 * HOUR, "Delay": delay, "DelayFunction": "constant", "Unlimited": false });
            format!("after {} s", delay / SECOND)
        });
        sometimes(10, "distinct hosts", &mut |_| {
            group["Constraints"] = json!([{ "Operand": "distinct_hosts", "RTarget": "true" }]);
            String::new()
        });
    }
    if scheduler == "service" {
        sometimes(2, "update", &mut |random| {
            group["Update"] = match random.u8(..4) {
                0 => json!({ "MaxParallel": 0 }),
                1 => json!({ "MaxParallel": 1, "AutoRevert": true }),
                _ => json!({ "MaxParallel": 1, "Canary": 1 }),
            };
            group["Update"].to_string()
        });
    }
    sometimes(5, "may disconnect", &mut |random| {
        let is_replaced = random.bool();
        group["Disconnect"] = json!({ "LostAfter": HOUR, "Replace": is_replaced });
        format!("and is replaced: {is_replaced}")
    });
    group
}
