//! The event stream, trimmed and compressed.

use std::collections::BTreeSet;
use std::io::Write;

use axum::body::Body;
use axum::http::Response;
use flate2::write::GzDecoder;
use http_body_util::BodyExt;
use hyper::body::Incoming;
use outrider_core::nomad::{Allocation, JobMeta, Node, NodeCapacity, Placement};
use outrider_protocol::{TRIM_EVENTS, trimmed_fields};
use serde_json::{Value, json};

use crate::support::{FakeAgent, Site, proxy_to, proxy_to_real_agent, read, read_through, within};

const TOPICS: [&str; 5] = ["Allocation", "Deployment", "Evaluation", "Job", "Node"];
const GZIP: [(&str, &str); 1] = [("accept-encoding", "gzip, deflate, br")];

fn trimming() -> String {
    format!("/v1/event/stream?{}={}", TRIM_EVENTS.0, TRIM_EVENTS.1)
}

struct Lines {
    response: Response<Incoming>,
    gzip: Option<GzDecoder<Vec<u8>>>,
    text: Vec<u8>,
    on_the_wire: usize,
}

impl Lines {
    fn of(response: Response<Incoming>) -> Self {
        let gzip = response.headers().contains_key("content-encoding").then(|| GzDecoder::new(Vec::new()));
        Self { response, gzip, text: Vec::new(), on_the_wire: 0 }
    }

    async fn next(&mut self) -> String {
        while !self.text.contains(&b'\n') {
            let bytes = within("a line", self.response.frame()).await.unwrap().unwrap().into_data().unwrap();
            self.on_the_wire += bytes.len();
            match &mut self.gzip {
                Some(gzip) => {
                    gzip.write_all(&bytes).and_then(|()| gzip.flush()).unwrap();
                    self.text.append(gzip.get_mut());
                }
                None => self.text.extend(bytes),
            }
        }
        let end = self.text.iter().position(|byte| *byte == b'\n').unwrap();
        String::from_utf8(self.text.drain(..=end).collect()).unwrap()
    }

    async fn next_frame(&mut self) -> Value {
        loop {
            let frame: Value = serde_json::from_str(&self.next().await).unwrap();
            if frame != json!({}) {
                return frame;
            }
        }
    }
}

/// Text that doesn't compress.
fn noise(length: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    (0..length).map(|_| random.alphanumeric()).collect()
}

/// The records that the UI makes of an event. Of the other topics it reads only whose they are.
fn as_read(topic: &str, record: &Value) -> String {
    let text = record.to_string();
    macro_rules! read {
        ($($record:ty),+) => { format!("{:?}", ($(serde_json::from_str::<$record>(&text).unwrap(),)+)) };
    }
    let about = ["ID", "Namespace", "JobID", "ParentID", "DeploymentID", "AllocModifyIndex"].map(|name| &record[name]);
    let whole = match topic {
        "Allocation" => read!(Allocation, Placement),
        "Node" => read!(Node, NodeCapacity),
        "Job" => read!(JobMeta),
        _ => String::new(),
    };
    format!("{about:?} {whole}")
}

#[tokio::test]
async fn real_events_lose_only_what_the_ui_does_not_read() {
    let (site, agent) = proxy_to_real_agent().await;
    let target = TOPICS.iter().fold(format!("{}&index=1", trimming()), |path, name| format!("{path}&topic={name}"));
    let mut whole = Lines::of(Site::at(&agent.url).open("GET", &target, &[], Body::empty()).await);
    let mut trimmed = Lines::of(site.open("GET", &target, &GZIP, Body::empty()).await);
    assert!(trimmed.gzip.is_some());
    assert_eq!([whole.next().await, trimmed.next().await], ["{}\n", "{}\n"]);

    let config = json!({ "command": "/bin/sh", "args": ["-c", "exec sleep 600"] });
    let template = json!({ "EmbeddedTmpl": noise(100_000), "DestPath": "local/big" });
    let task = json!({ "Name": "t", "Driver": "raw_exec", "Config": config, "Templates": [template] });
    let group = json!({ "Name": "g", "Tasks": [task], "Networks": [{ "DynamicPorts": [{ "Label": "http" }] }] });
    let job = json!({ "ID": "big", "Meta": { "team": "web" }, "TaskGroups": [group] });
    site.post("/v1/jobs", json!({ "Job": job })).await.json();

    let (mut lightened, mut is_running) = (BTreeSet::new(), false);
    while !is_running || lightened.len() < TOPICS.len() {
        let (mut expected, frame) = (whole.next_frame().await, trimmed.next_frame().await);
        for event in expected["Events"].as_array_mut().unwrap() {
            let topic = event["Topic"].as_str().unwrap().to_owned();
            let record = &mut event["Payload"][&topic];
            let original = record.clone();
            record.as_object_mut().unwrap().retain(|name, _| !trimmed_fields(&topic).contains(&&**name));
            assert_eq!(as_read(&topic, record), as_read(&topic, &original));
            is_running |= record["ClientStatus"] == "running";
            // An evaluation has such fields only if its job can't be placed.
            lightened.extend((*record != original || topic == "Evaluation").then_some(topic));
        }
        assert_eq!(frame, expected);
    }
    assert!(trimmed.on_the_wire * 20 < whole.on_the_wire, "{} of {}", trimmed.on_the_wire, whole.on_the_wire);
}

const HEAD: &str = "HTTP/1.1 200 OK\r\n\r\n";
const FRAME: &str = "{\"Events\":[{\"Payload\":{\"Job\":{\"ID\":\"web\",\"TaskGroups\":[]}}}],\"Index\":7}\n";

#[tokio::test]
async fn the_headers_and_each_frame_come_before_the_agent_sends_more() {
    let agent = FakeAgent::start().await;
    let (site, target) = (proxy_to(&agent.url).await, trimming());
    let (response, mut call) = tokio::join!(site.open("GET", &target, &GZIP, Body::empty()), async {
        let mut call = agent.accept().await;
        assert!(!call.read_head().await.contains("accept-encoding"));
        call.write(HEAD).await;
        call
    });
    let mut lines = Lines::of(response);
    for frame in ["{}\n", FRAME, &FRAME.replace("web", &noise(300_000)), "{}\n"] {
        let ((), line) = tokio::join!(call.write(frame), lines.next());
        assert_eq!(line, frame.replace(",\"TaskGroups\":[]", ""));
    }
    drop(call);
    let mut gzip = lines.gzip.unwrap();
    gzip.write_all(&read(lines.response).await.body).unwrap();
    assert_eq!(gzip.finish().unwrap(), b"");
}

#[tokio::test]
async fn only_what_is_asked_for_is_done_and_a_refusal_passes_as_it_is() {
    let agent = FakeAgent::start().await;
    let (site, target) = (proxy_to(&agent.url).await, trimming());
    let stream = format!("{HEAD}{FRAME}");
    for (target, headers, answer, body) in [
        ("/v1/event/stream", &GZIP[..], &*stream, FRAME),
        (&target, &[], &stream, &FRAME.replace(",\"TaskGroups\":[]", "")),
        (&target, &GZIP, "HTTP/1.1 403 Forbidden\r\n\r\nPermission denied", "Permission denied"),
    ] {
        let (mut response, _call) =
            tokio::join!(site.open("GET", target, headers, Body::empty()), agent.answer(answer));
        assert!(!response.headers().contains_key("content-encoding"));
        assert_eq!(read_through(&mut response, body).await, body);
    }
}
