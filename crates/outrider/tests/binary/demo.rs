//! `outrider demo`, with a real agent. What it leaves behind is looked up in `/proc`.

use std::fs;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::support::{Outrider, Site, command, until};

/// The processes that inherited the demo's private `TMPDIR`, or a directory in it, with their arguments.
fn processes(demo: &Outrider) -> Vec<(Pid, String)> {
    let directory = demo.temporary().display().to_string();
    let if_ours = |entry: fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let read = |name| Some(String::from_utf8_lossy(&fs::read(entry.path().join(name)).ok()?).replace('\0', " "));
        read("environ")?.contains(&directory).then_some((pid, read("cmdline")?))
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(if_ours).collect()
}

async fn process_with(demo: &Outrider, argument: &str) -> Pid {
    let mut found = None;
    until(argument, async || {
        found = processes(demo).into_iter().find(|(_, arguments)| arguments.contains(argument));
        found.is_some()
    })
    .await;
    found.unwrap().0
}

async fn demo_with_running_tasks() -> Outrider {
    let demo = Outrider::spawn(&mut command(&["demo"]));
    process_with(&demo, "/bin/sh -c trap").await;
    demo
}

fn assert_nothing_is_left(demo: &Outrider) {
    assert_eq!(processes(demo), []);
    assert!(!fs::read_to_string("/proc/mounts").unwrap().contains(demo.temporary().to_str().unwrap()));
    assert_eq!(fs::read_dir(demo.temporary()).unwrap().count(), 0, "{}", demo.log());
}

/// Waits for a list, over all namespaces, to hold a record that passes one of Nomad's filters.
async fn first_in(site: &Site, list: &str, filter: &str) -> Value {
    let encoded: String = filter.bytes().map(|byte| format!("%{byte:02X}")).collect();
    let mut record = Value::Null;
    until(filter, async || {
        record = site.get(&format!("/v1/{list}?namespace=*&filter={encoded}")).await.json()[0].clone();
        !record.is_null()
    })
    .await;
    record
}

#[tokio::test]
async fn it_shows_every_sample_and_leaves_nothing_after_ctrl_c() {
    let variables = [("NOMAD_NAMESPACE", "other"), ("NOMAD_REGION", "other"), ("NOMAD_TOKEN", "secret")];
    let mut demo = Outrider::spawn(command(&["demo"]).envs(variables));
    let site = demo.site().await;
    let agent = Site::at(demo.stdout().split_once("NOMAD_ADDR=").unwrap().1.trim());
    assert_eq!(agent.get("/v1/job/storefront").await.status, 200);

    for (list, filter) in [
        ("deployments", r#"JobID == "storefront" and Status == "successful""#),
        ("allocations", r#"JobID == "log-shipper" and ClientStatus == "running""#),
        ("allocations", r#"JobID matches "^thumbnails/dispatch-" and ClientStatus == "complete""#),
        ("allocations", r#"JobID matches "^sales-report/periodic-" and ClientStatus == "complete""#),
        ("allocations", r#"JobID == "mailer" and ClientStatus == "failed""#),
        ("evaluations", r#"JobID == "recommender" and Namespace == "analytics" and Status == "blocked""#),
        ("deployments", r#"JobID == "checkout" and JobVersion == 1 and TaskGroups.api.Promoted == true"#),
        ("deployments", r#"JobID == "checkout" and JobVersion == 2"#),
    ] {
        first_in(&site, list, filter).await;
    }
    let web = first_in(&site, "allocations", r#"JobID == "storefront" and TaskGroup == "web""#).await;
    let id = web["ID"].as_str().unwrap();
    let log = site.get(&format!("/v1/client/fs/logs/{id}?task=server&type=stdout&plain=true")).await;
    assert!(log.text().contains("INFO  GET /cart 200"), "{}", log.text());
    let task = process_with(&demo, "/products/teapot").await;
    assert!(!fs::read_to_string(format!("/proc/{task}/environ")).unwrap().contains("NOMAD_TOKEN"));

    demo.signal(Signal::INT);
    assert!(demo.exit().await.success());
    assert_nothing_is_left(&demo);
}

#[tokio::test]
async fn other_signals_and_a_second_ctrl_c_leave_nothing() {
    for signal in [Signal::TERM, Signal::HUP, Signal::INT] {
        let mut demo = demo_with_running_tasks().await;
        demo.signal(signal);
        until("the start of the end", async || demo.log().contains("Stopping")).await;
        demo.signal(Signal::INT);
        assert!(demo.exit().await.success());
        assert_nothing_is_left(&demo);
    }
}

#[tokio::test]
async fn ctrl_c_during_the_start_leaves_nothing() {
    let mut demo = Outrider::spawn(&mut command(&["demo"]));
    process_with(&demo, " agent -dev ").await;
    demo.signal(Signal::INT);
    assert!(demo.exit().await.success());
    assert_eq!(demo.stdout(), "");
    assert_nothing_is_left(&demo);
}

#[tokio::test]
async fn an_agent_that_dies_is_reported_and_its_tasks_are_ended() {
    let mut demo = demo_with_running_tasks().await;
    kill_process(process_with(&demo, " agent -dev ").await, Signal::KILL).unwrap();

    assert!(!demo.exit().await.success());
    assert!(demo.log().contains("The Nomad agent ended (signal: 9"), "{}", demo.log());
    assert!(demo.log().contains("Nomad agent started"), "{}", demo.log());
    assert_nothing_is_left(&demo);
}

#[tokio::test]
async fn a_failed_start_names_its_cause_and_leaves_nothing() {
    for (nomad_bin, cause) in [
        ("", "needs the `nomad` program"),
        ("/nonexistent/nomad", "Cannot run /nonexistent/nomad, which NOMAD_BIN names"),
        ("/bin/false", "The Nomad agent ended (exit status: 1)"),
    ] {
        let mut demo = Outrider::spawn(command(&["demo"]).envs([("NOMAD_BIN", nomad_bin), ("PATH", "/nonexistent")]));
        assert!(!demo.exit().await.success());
        assert!(demo.log().contains(cause), "{}", demo.log());
        assert_nothing_is_left(&demo);
    }
}
