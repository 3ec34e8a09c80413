//! A real Nomad server with no client, and the two ways to speak to it.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

const LOOPBACK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../outrider/demo/loopback.hcl");
/// The first byte on a connection says which protocol follows.
const PLAIN_RPC: u8 = 1;
const SECONDS_FROM_YEAR_1_TO_1970: i64 = 62_135_596_800;

pub struct Server {
    process: Child,
    pub http: u16,
    rpc: u16,
    agent: ureq::Agent,
    _folder: tempfile::TempDir,
}

pub struct Reply {
    pub status: u16,
    pub index: Option<u64>,
    pub body: Vec<u8>,
}

#[track_caller]
pub fn until<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(began.elapsed() < Duration::from_secs(90), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

impl Server {
    pub fn start() -> Self {
        let listeners = [(); 3].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [http, rpc, serf] = listeners.map(|it| it.local_addr().unwrap().port());
        let folder = tempfile::tempdir().unwrap();
        let settings = json!({
            "data_dir": folder.path().join("data"),
            "ports": { "http": http, "rpc": rpc, "serf": serf },
            "server": {
                "enabled": true, "bootstrap_expect": 1, "num_schedulers": 1, "heartbeat_grace": "24h",
                "default_scheduler_config": {
                    "memory_oversubscription_enabled": true,
                    "preemption_config": { "service_scheduler_enabled": true, "system_scheduler_enabled": true },
                },
            },
        });
        let file = folder.path().join("server.json");
        std::fs::write(&file, settings.to_string()).unwrap();
        let mut command = Command::new(std::env::var_os("NOMAD_BIN").unwrap_or("nomad".into()));
        command.args(["agent", "-config", LOOPBACK, "-config"]).arg(file).stdout(Stdio::null()).stderr(Stdio::null());
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let server = Self { process: command.spawn().expect("nomad is on PATH"), http, rpc, agent, _folder: folder };
        // It takes no job until its keyring is ready.
        let key = json!({ "Items": { "a": "b" } }).to_string();
        until("the server to lead", || server.send("PUT", "var/ready", &key).ok().filter(|it| it.status == 200));
        server
    }

    pub fn send(&self, method: &str, path: &str, body: &str) -> Result<Reply, ureq::Error> {
        let request =
            ureq::http::Request::builder().method(method).uri(format!("http://127.0.0.1:{}/v1/{path}", self.http));
        let mut reply = self.agent.run(request.body(body)?)?;
        let index = reply.headers().get("X-Nomad-Index").and_then(|it| it.to_str().ok()?.parse().ok());
        Ok(Reply { status: reply.status().as_u16(), index, body: reply.body_mut().read_to_vec()? })
    }

    /// The answer, or Nomad's words for refusing.
    pub fn call(&self, method: &str, path: &str, body: &Value) -> Result<Value, String> {
        let body = if body.is_null() { String::new() } else { body.to_string() };
        match self.send(method, path, &body).unwrap() {
            Reply { status: 200, body, .. } => Ok(serde_json::from_slice(&body).unwrap_or_default()),
            Reply { body, .. } => Err(String::from_utf8_lossy(&body).into()),
        }
    }

    /// `null` if there is no such thing.
    pub fn get(&self, path: &str) -> Value {
        self.call("GET", path, &Value::Null).unwrap_or_default()
    }

    pub fn list(&self, path: &str) -> Vec<Value> {
        serde_json::from_value::<Option<_>>(self.get(path)).unwrap().unwrap_or_default()
    }

    /// It moves with every write.
    pub fn index(&self) -> u64 {
        let of = |table| self.send("GET", &format!("{table}?per_page=1"), "").unwrap().index.unwrap();
        ["jobs", "allocations", "evaluations", "deployments", "nodes"].map(of).into_iter().sum()
    }

    /// Calls a method as a client would. `{ "Seconds": n }` stands for a time.
    pub fn rpc(&self, method: &str, mut body: Value) -> Result<(), String> {
        body["Region"] = "global".into();
        let mut request = vec![PLAIN_RPC];
        for part in [json!({ "ServiceMethod": method, "Seq": 1 }), body] {
            rmpv::encode::write_value(&mut request, &packed(part)).unwrap();
        }
        let mut socket = TcpStream::connect(("127.0.0.1", self.rpc)).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        socket.write_all(&request).unwrap();
        match rmpv::decode::read_value(&mut socket).unwrap()["Error"].as_str() {
            None | Some("") => Ok(()),
            Some(why) => Err(format!("{method}: {why}")),
        }
    }
}

fn packed(value: Value) -> rmpv::Value {
    match value {
        Value::Null => rmpv::Value::Nil,
        Value::Bool(it) => it.into(),
        Value::Number(it) => it.as_i64().unwrap().into(),
        Value::String(it) => it.into(),
        Value::Array(all) => all.into_iter().map(packed).collect(),
        Value::Object(fields) => match fields.get("Seconds").and_then(Value::as_i64) {
            // Go's binary form: a version, seconds since year 1, nanoseconds, and -1 for UTC.
            Some(seconds) => {
                [&[1], &(seconds + SECONDS_FROM_YEAR_1_TO_1970).to_be_bytes()[..], &[0; 4], &[255; 2]].concat().into()
            }
            None => rmpv::Value::Map(fields.into_iter().map(|(name, it)| (name.into(), packed(it))).collect()),
        },
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
