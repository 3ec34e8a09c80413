//! Small answers in the shapes that Nomad gives, with their keys.

use outrider_core::nomad::{AllocationKey, JobKey, NodeKey, Region};
use serde_json::{Value, json};

/// Above 2^53, and odd, so that no double can hold it.
pub const NANOS: i64 = 1_798_166_119_590_999_999;

pub fn region() -> Region {
    Region::named("eu")
}

pub fn job_key() -> JobKey {
    JobKey { region: region(), namespace: "prod".into(), id: "web".into() }
}

pub fn allocation_key() -> AllocationKey {
    AllocationKey { region: region(), id: "a1".into() }
}

pub fn node_key() -> NodeKey {
    NodeKey { region: region(), id: "n1".into() }
}

/// `base`, with the fields of `more` added or replaced.
pub fn with(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

fn job() -> Value {
    json!({
        "ID": "web", "Namespace": "prod", "Name": "Web shop", "ParentID": "", "Type": "service", "Status": "running",
        "Stop": false, "Priority": 50, "NodePool": "default", "Datacenters": ["dc1"], "SubmitTime": NANOS,
        "CreateIndex": 7, "ModifyIndex": 40,
    })
}

pub fn job_stub() -> Value {
    with(job(), json!({ "Periodic": false, "ParameterizedJob": false, "JobSummary": summary() }))
}

pub fn full_job() -> Value {
    let resources = json!({ "CPU": 100, "Cores": 0, "MemoryMB": 64 });
    let group = json!({
        "Name": "main", "Count": 2, "EphemeralDisk": { "SizeMB": 300 }, "Scaling": null, "Meta": { "a": "b" },
        "Update": { "MaxParallel": 1, "MinHealthyTime": 10_000_000_000_i64 }, "Constraints": [],
        "Volumes": { "data": { "Type": "host", "Source": "data" } },
        "Tasks": [
            { "Name": "server", "Driver": "exec", "Resources": resources, "Lifecycle": null, "Meta": {} },
            { "Name": "proxy", "Resources": resources, "Lifecycle": { "Hook": "prestart", "Sidecar": true } },
        ],
    });
    let full = json!({
        "Periodic": null, "ParameterizedJob": null, "Dispatched": false, "Version": 3, "Meta": {},
        "Constraints": [{ "LTarget": "${attr.kernel.name}", "Operand": "=", "RTarget": "linux" }],
        "TaskGroups": [{ "Name": "other", "Count": 0 }, group],
    });
    with(job(), full)
}

pub fn summary() -> Value {
    json!({
        "JobID": "web", "Namespace": "prod", "ModifyIndex": 41, "Children": { "Pending": 0, "Running": 0, "Dead": 0 },
        "Summary": { "main": { "Queued": 0, "Running": 2, "Failed": 1 }, "other": { "Running": 0, "Lost": 0 } },
    })
}

pub fn statuses() -> Value {
    json!({
        "ID": "web", "Namespace": "prod", "Type": "service", "GroupCountSum": 2, "ChildStatuses": null,
        "Allocs": [{ "ClientStatus": "running", "JobVersion": 3, "Group": "main", "NodeID": "n1" }],
        "LatestDeployment": { "IsActive": false }, "CreateIndex": 7, "ModifyIndex": 40,
    })
}

fn allocation() -> Value {
    let task = json!({
        "State": "running", "Restarts": 2, "StartedAt": "2026-12-25T02:35:19.590999999Z", "FinishedAt": null,
        "Events": [{ "Type": "Terminated", "Time": NANOS, "DisplayMessage": "It exited", "ExitCode": 1 }],
    });
    json!({
        "ID": "a1", "Name": "web.main[0]", "Namespace": "prod", "JobID": "web", "TaskGroup": "main", "NodeID": "n1",
        "NodeName": "one", "ClientStatus": "running", "DesiredStatus": "run", "FollowupEvalID": "",
        "TaskStates": { "server": task, "proxy": task }, "DeploymentStatus": { "Canary": true, "Healthy": null },
        "CreateTime": NANOS, "ModifyTime": NANOS, "ModifyIndex": 44,
    })
}

pub fn allocation_stub() -> Value {
    with(allocation(), json!({ "JobVersion": 3, "JobType": "service", "AllocatedResources": null }))
}

pub fn full_allocation() -> Value {
    let task = json!({ "Cpu": { "CpuShares": 100 }, "Memory": { "MemoryMB": 64 } });
    let ports = json!([{ "Label": "http", "HostIP": "::1", "Value": 8080, "To": -1 }]);
    let full = json!({
        "Job": full_job(), "PreemptedAllocations": [],
        "AllocatedResources": { "Tasks": { "server": task, "proxy": task }, "Shared": { "Ports": ports } },
        "RescheduleTracker": { "Events": [{ "PrevAllocID": "a0", "RescheduleTime": NANOS }] },
    });
    with(allocation(), full)
}

fn node() -> Value {
    json!({
        "ID": "n1", "Name": "one", "Datacenter": "dc1", "NodeClass": "", "NodePool": "default", "Status": "ready",
        "SchedulingEligibility": "eligible", "Drain": false, "HostVolumes": { "data": { "Path": "/data" } },
        "Drivers": { "exec": { "Detected": true, "Healthy": false } }, "ModifyIndex": 12,
    })
}

pub fn node_stub() -> Value {
    with(node(), json!({ "Address": "fd00::1", "Version": "1.11.3" }))
}

pub fn full_node() -> Value {
    let full = json!({
        "HTTPAddr": "[fd00::1]:4646", "Attributes": { "nomad.version": "1.11.3" }, "Meta": {}, "DrainStrategy": null,
        "Events": [{ "Subsystem": "Cluster", "Message": "Registered", "Timestamp": "2026-12-25T02:35:19Z" }],
        "NodeResources": { "Cpu": { "CpuShares": 4_000 }, "Memory": { "MemoryMB": 8_000 } },
        "ReservedResources": { "Cpu": { "CpuShares": 500 }, "Memory": { "MemoryMB": 9_000 } },
    });
    with(node(), full)
}

pub fn evaluation() -> Value {
    let failure = json!({
        "CoalescedFailures": 2, "NodesEvaluated": 3, "NodesAvailable": { "dc1": 3, "dc2": 0 }, "ClassFiltered": {},
        "ConstraintFiltered": { "gpu": 1 }, "DimensionExhausted": { "memory": 2 }, "QuotaExhausted": [],
    });
    json!({ "ID": "e1", "Status": "blocked", "FailedTGAllocs": { "main": failure }, "ModifyIndex": 9 })
}

pub fn deployment() -> Value {
    let group = json!({ "DesiredTotal": 2, "DesiredCanaries": 1, "HealthyAllocs": 1, "PlacedCanaries": ["a1"] });
    json!({ "ID": "d1", "JobVersion": 3, "Status": "running", "TaskGroups": { "main": group }, "ModifyIndex": 9 })
}

pub fn versions() -> Value {
    let field = |change: &str| json!({ "Type": change, "Name": "Count", "Old": "1", "New": "2" });
    let group = json!({ "Type": "Edited", "Name": "main", "Fields": [field("Edited"), field("None")], "Tasks": [] });
    json!({
        "Versions": [{ "Version": 1, "VersionTag": { "Name": "good" } }, { "Version": 0, "Stable": true }],
        "Diffs": [{ "Type": "Edited", "Fields": [field("Added")], "Objects": [], "TaskGroups": [group] }],
    })
}
