//! Simulated clients. They report what the test says has happened, in a real client's words, and remember it.

use std::collections::BTreeMap;
use std::time::{SystemTime, UNIX_EPOCH};

use serde_json::{Value, json};

use crate::server::Server;

/// What the test has done with an allocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Runs,
    /// It runs just now, between crashes.
    CrashLoop,
    FailsCheck,
    Finished,
    Crashed,
    /// At the scheduler's wish, before its work was done.
    Killed,
    /// As a client of Nomad 2.0 reports it.
    TimedOut,
}

pub struct Client {
    pub id: String,
    pub name: String,
    secret: String,
    pub is_up: bool,
}

pub struct Clients<'a> {
    server: &'a Server,
    pub all: Vec<Client>,
    /// By ID, with the allocation as it was then. Nomad may have collected it since.
    pub fates: BTreeMap<String, (Fate, Value)>,
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn is_active(allocation: &Value) -> bool {
    matches!(text(&allocation["ClientStatus"]), "pending" | "running")
}

pub fn is_wanted(allocation: &Value) -> bool {
    is_active(allocation) && allocation["DesiredStatus"] == "run"
}

impl<'a> Clients<'a> {
    pub fn new(server: &'a Server) -> Self {
        Self { server, all: Vec::new(), fates: BTreeMap::new() }
    }

    pub fn add(&mut self, random: &mut fastrand::Rng) -> String {
        let mut uuid = || format!("{:08x}-0000-4000-8000-{:012x}", random.u32(..), fastrand::u64(..1 << 48));
        let client = Client { id: uuid(), secret: uuid(), name: format!("n{}", self.all.len()), is_up: true };
        let (memory, rack, has_gpu) = (random.u32(5..=20) * 100, ["a", "b"][random.usize(..2)], random.u8(..4) == 0);
        let gpu =
            json!({ "Vendor": "nvidia", "Type": "gpu", "Name": "t4", "Instances": [{ "ID": "0", "Healthy": true }] });
        let node = json!({
            "ID": client.id, "SecretID": client.secret, "Name": client.name, "Datacenter": "dc1", "Status": "ready",
            "HTTPAddr": "127.0.0.1:1", "Meta": { "rack": rack },
            "Attributes": { "kernel.name": "linux", "nomad.version": "1.11.3", "nomad.service_discovery": "true", "driver.docker": "1" },
            "Drivers": { "docker": { "Detected": true, "Healthy": true } },
            "NodeResources": {
                "Cpu": { "CpuShares": 2_000, "TotalCpuCores": 2, "ReservableCpuCores": [0, 1] }, "Memory": { "MemoryMB": memory + 64 }, "Disk": { "DiskMB": 100_000 },
                "Networks": [{ "Mode": "host", "Device": "lo", "CIDR": "127.0.0.1/32", "IP": "127.0.0.1" }],
                "NodeNetworks": [{ "Mode": "host", "Device": "lo", "Addresses": [{ "Alias": "default", "Address": "127.0.0.1" }] }],
                "Devices": if has_gpu { vec![gpu] } else { Vec::new() },
            },
            "ReservedResources": { "Memory": { "MemoryMB": 64 } },
        });
        self.server.rpc("Node.Register", json!({ "Node": node })).unwrap();
        self.all.push(client);
        format!("add the client n{}: {memory} MiB, rack {rack}, GPU {has_gpu}", self.all.len() - 1)
    }

    /// It fails for a client that Nomad has collected.
    pub fn set_status(&mut self, at: usize, status: &str) -> Result<(), String> {
        let client = &mut self.all[at];
        self.server
            .rpc("Node.UpdateStatus", json!({ "NodeID": client.id, "Status": status, "AuthToken": client.secret }))?;
        client.is_up = status == "ready";
        Ok(())
    }

    pub fn of(&self, allocation: &Value) -> Option<&Client> {
        self.all.iter().find(|it| it.id == allocation["NodeID"] && it.is_up)
    }

    pub fn fate(&self, allocation: &Value) -> Option<Fate> {
        self.fates.get(text(&allocation["ID"])).map(|(fate, _)| *fate)
    }

    /// Whether the check of each running allocation passes.
    pub fn checks(&self) -> BTreeMap<String, bool> {
        self.fates.iter().map(|(id, (fate, _))| (id.clone(), *fate != Fate::FailsCheck)).collect()
    }

    /// Each with what a deployment is told of its health, if anything.
    pub fn report(&mut self, reports: Vec<(Value, Fate, Option<bool>)>) {
        let mut by_client = BTreeMap::<_, Vec<_>>::new();
        for (allocation, fate, is_healthy) in reports {
            let Some(client) = self.of(&allocation) else { continue };
            by_client.entry(client.secret.clone()).or_default().push(update(&allocation, fate, is_healthy));
            self.fates.insert(text(&allocation["ID"]).into(), (fate, allocation));
        }
        // The server answers only when its batch is due.
        std::thread::scope(|scope| {
            for (secret, updates) in by_client {
                let server = self.server;
                scope.spawn(move || server.rpc("Node.UpdateAlloc", json!({ "Alloc": updates, "AuthToken": secret })));
            }
        });
    }
}

fn update(allocation: &Value, fate: Fate, is_healthy: Option<bool>) -> Value {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs().cast_signed();
    let event = |kind: &str, seconds: i64| json!({ "Type": kind, "Time": (now + seconds) * 1_000_000_000 });
    let exit = |code: i32, seconds: i64| json!({ "Type": "Terminated", "Time": (now + seconds) * 1_000_000_000, "ExitCode": code });
    let mut events = vec![event("Received", -600), event("Started", -600)];
    let (status, more) = match fate {
        Fate::Runs | Fate::FailsCheck => ("running", vec![]),
        // Its last start is ahead of the clock, so that it is recent however long the episode takes.
        Fate::CrashLoop => (
            "running",
            vec![
                exit(1, -9),
                event("Restarting", -9),
                event("Started", -6),
                exit(1, -5),
                event("Restarting", -5),
                event("Started", 3_600),
            ],
        ),
        Fate::Finished => ("complete", vec![exit(0, 0)]),
        Fate::Crashed => ("failed", vec![exit(1, 0), json!({ "Type": "Not Restarting", "FailsTask": true })]),
        // A task that handles the signal exits with 0.
        Fate::Killed | Fate::TimedOut => {
            ("complete", vec![event("Killing", 0), exit(if now % 2 == 0 { 137 } else { 0 }, 0), event("Killed", 0)])
        }
    };
    events.extend(more);
    let mut task = json!({
        "State": if status == "running" { "running" } else { "dead" }, "Failed": fate == Fate::Crashed,
        "Restarts": if fate == Fate::CrashLoop { 2 } else { 0 }, "StartedAt": { "Seconds": now - 600 }, "Events": events,
    });
    if status != "running" {
        task["FinishedAt"] = json!({ "Seconds": now - 10 });
    }
    json!({
        "ID": allocation["ID"], "NodeID": allocation["NodeID"], "ClientStatus": status, "TaskStates": { "main": task },
        "ClientDescription": if fate == Fate::TimedOut { "allocation exceeded max_run_duration" } else { "" },
        "DeploymentStatus": is_healthy.map(|it| json!({ "Healthy": it, "Timestamp": { "Seconds": now } })),
    })
}
