//! `outrider demo`, with a real agent. What it leaves behind is looked up in `/proc`.

use std::path::Path;
use std::{env, fs};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::support::{Outrider, Session, Site, command, percent_encoded, until};

/// Read in one go, since the process may be a fork that is gone a moment later.
#[derive(Debug, PartialEq)]
struct Process {
    pid: Pid,
    arguments: String,
    environment: String,
    status: String,
}

/// The processes that inherited the demo's private `TMPDIR`, or a directory in it.
fn processes(demo: &Outrider) -> Vec<Process> {
    let directory = demo.temporary().display().to_string();
    let if_ours = |entry: fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let read = |name| Some(String::from_utf8_lossy(&fs::read(entry.path().join(name)).ok()?).replace('\0', " "));
        let environment = read("environ").filter(|variables| variables.contains(&directory))?;
        Some(Process { pid, arguments: read("cmdline")?, environment, status: read("status")? })
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(if_ours).collect()
}

async fn process(demo: &Outrider, what: &str, is_it: impl Fn(&Process) -> bool) -> Process {
    let mut found = None;
    until(what, async || {
        found = processes(demo).into_iter().find(&is_it);
        found.is_some()
    })
    .await;
    found.unwrap()
}

async fn process_with(demo: &Outrider, argument: &str) -> Process {
    process(demo, argument, |process| process.arguments.contains(argument)).await
}

/// Known by its parent, since the agent's own forks have its arguments for a moment.
async fn agent_process(demo: &Outrider) -> Process {
    let parent = format!("PPid:\t{}\n", demo.pid());
    process(demo, "the agent", |it| it.status.contains(&parent) && it.arguments.contains(" agent -dev ")).await
}

async fn demo_with_running_tasks() -> Outrider {
    let mut demo = Outrider::spawn(&mut command(&["demo"]));
    demo.site().await;
    process_with(&demo, "/bin/sh -c trap").await;
    demo
}

/// The file gets a line for each start of an agent.
fn troubled_demo(trouble: &str) -> (Outrider, NamedTempFile) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/binary/support/troubled-nomad.sh");
    let real = env::var_os("NOMAD_BIN").filter(|path| !path.is_empty()).unwrap_or("nomad".into());
    let starts = NamedTempFile::new().unwrap();
    let mut command = command(&["demo"]);
    command.env("NOMAD_BIN", script).env("REAL_NOMAD", real).env("TROUBLE", trouble).env("STARTS", starts.path());
    (Outrider::spawn(&mut command), starts)
}

fn assert_nothing_is_left(demo: &Outrider) {
    assert_eq!(processes(demo), []);
    assert!(!fs::read_to_string("/proc/mounts").unwrap().contains(demo.temporary().to_str().unwrap()));
    assert_eq!(fs::read_dir(demo.temporary()).unwrap().count(), 0, "{}", demo.log());
}

/// Waits for a list, over all namespaces, to hold a record that passes one of Nomad's filters.
async fn first_in(site: &Site, list: &str, filter: &str) -> Value {
    let encoded = percent_encoded(filter);
    let mut record = Value::Null;
    until(filter, async || {
        record = site.get(&format!("/v1/{list}?namespace=*&filter={encoded}")).await.json()[0].clone();
        !record.is_null()
    })
    .await;
    record
}

async fn storefront_has_logs_files_and_actions(site: &Site) {
    let running = async |group| {
        let filter = format!(r#"TaskGroup == "{group}" and ClientStatus == "running""#);
        first_in(site, "allocations", &filter).await["ID"].as_str().unwrap().to_owned()
    };
    let web = running("web").await;
    let cache = running("cache").await;
    for (target, wanted) in [
        (format!("logs/{web}?task=server&type=stdout&plain=true"), "\x1b[32mINFO \x1b[0m GET /cart 200"),
        (format!("logs/{cache}?task=cache&type=stdout&plain=true"), r#""level":"info""#),
        (format!("cat/{web}?path=server/local/settings.ini"), "currency"),
        (format!("cat/{web}?path=server/local/logo.svg"), "<svg"),
        (format!("cat/{web}?path=server/local/visits.csv"), ",/cart\n"),
    ] {
        until(&target, async || site.get(&format!("/v1/client/fs/{target}")).await.text().contains(wanted)).await;
    }
    for action in ["top-pages", "reindex"] {
        let target = format!("/v1/job/storefront/action?action={action}&task=server&allocID={web}&tty=true");
        let mut session = Session::open(site, &target).await;
        session.read_through("teapot").await;
        assert_eq!(session.exit_code().await, 0);
    }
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
        ("evaluations", r#"JobID == "warehouse" and Status == "blocked""#),
        ("allocations", r#"JobID == "invoices" and ClientStatus == "pending""#),
        ("deployments", r#"JobID == "checkout" and JobVersion == 1 and TaskGroups.api.Promoted == true"#),
        ("deployments", r#"JobID == "checkout" and JobVersion == 2"#),
    ] {
        first_in(&site, list, filter).await;
    }
    storefront_has_logs_files_and_actions(&site).await;
    assert!(!process_with(&demo, "/products/teapot").await.environment.contains("NOMAD_TOKEN"));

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
    let (mut demo, _starts) = troubled_demo("never-ready");
    process(&demo, "Nomad", |it| it.arguments.contains(" agent -dev ") && !it.arguments.contains("troubled")).await;
    demo.signal(Signal::INT);
    assert!(demo.exit().await.success());
    assert_eq!(demo.stdout(), "");
    assert_nothing_is_left(&demo);
}

#[tokio::test]
async fn an_agent_that_dies_is_reported_and_its_tasks_are_ended() {
    let mut demo = demo_with_running_tasks().await;
    kill_process(agent_process(&demo).await.pid, Signal::KILL).unwrap();

    assert!(!demo.exit().await.success());
    assert!(demo.log().contains("The Nomad agent ended (signal: 9"), "{}", demo.log());
    assert!(!demo.log().split_once("The end of its log:").unwrap().1.trim().is_empty());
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

#[tokio::test]
async fn an_agent_that_dies_while_starting_is_replaced() {
    let (mut demo, _starts) = troubled_demo("dies-once");
    assert_eq!(demo.site().await.get("/v1/job/storefront").await.status, 200);
    assert!(demo.log().contains("/nonexistent/first.hcl"));
    assert_eq!(fs::read_dir(demo.temporary()).unwrap().count(), 1);
}

#[tokio::test]
async fn the_third_death_while_starting_ends_it_with_the_agents_log() {
    let (mut demo, starts) = troubled_demo("dies-always");
    assert!(!demo.exit().await.success());
    assert_eq!(fs::read_to_string(starts.path()).unwrap().lines().count(), 3);
    let log = demo.log();
    assert!(log.split_once("error: Cannot start a Nomad agent").unwrap().1.contains("/nonexistent/always.hcl"));
    assert_nothing_is_left(&demo);
}
