//! An edit in which nothing is typed changes nothing, and begins from the HCL whenever that is the job.
//!
//! The real CLI submits random jobs to a real server, and random steps follow. `FUZZ_SEED` chooses them, and
//! `FUZZ_MINUTES` makes it go on for that long.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod jobs;
#[allow(dead_code)]
#[path = "../scheduler/server.rs"]
mod server;

use std::collections::BTreeMap;
use std::process::Command;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use fastrand::Rng;
use outrider_core::authoring::{EditOrigin, Mismatch, Place, Plan, Source};
use outrider_core::nomad::{JobKey, Region};
use outrider_core::operations::job;
use outrider_core::requests::{Client, Request, Sending, read};
use outrider_core::sync::Reply;
use serde_json::{Value, json};
use server::Server;

const EPISODES: u64 = 20;
const STEPS: usize = 7;

impl Client for Server {
    fn send(&self, Request { method, path, body }: Request) -> Sending {
        let it = Server::send(self, method, &path, &body.unwrap_or_default()).unwrap();
        Box::pin(std::future::ready(Ok(Reply {
            is_prefetched: false,
            status: it.status,
            index: it.index,
            next: None,
            error: None,
            body: it.body,
        })))
    }
}

fn done<T>(work: impl Future<Output = T>) -> T {
    let Poll::Ready(value) = std::pin::pin!(work).poll(&mut Context::from_waker(Waker::noop())) else { unreachable!() };
    value
}

fn run_cli(server: &Server, job: &jobs::Submitted) {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("job.hcl", &job.text);
    write("app.conf", "port = 80\r\n");
    let mut command = Command::new(std::env::var_os("NOMAD_BIN").unwrap_or("nomad".into()));
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("NOMAD_")) {
        command.env_remove(name);
    }
    command.current_dir(&folder).envs(job.environment.clone());
    command.args(["job", "run", "-detach", &format!("-address=http://127.0.0.1:{}", server.http)]);
    for (at, file) in job.files.iter().enumerate() {
        write(&format!("{at}.vars"), file);
        command.arg(format!("-var-file={at}.vars"));
    }
    let output = command.args(job.flags.iter().map(|it| format!("-var={it}"))).arg("job.hcl").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// What the test knows of a version, from having made it.
#[derive(Clone, Copy, Debug, Default)]
struct Made {
    submission: usize,
    reads_a_file: bool,
    is_changed_since: bool,
}

struct Episode<'a> {
    server: &'a Server,
    random: Rng,
    key: JobKey,
    versions: BTreeMap<u64, Made>,
    story: Vec<String>,
}

impl Episode<'_> {
    fn path(&self, rest: &str) -> String {
        format!("job/{}{rest}", self.key.id)
    }

    fn job(&self) -> Value {
        self.server.get(&self.path(""))
    }

    fn post(&self, rest: &str, body: Value) {
        self.server.call("POST", &self.path(rest), &body).unwrap();
    }

    fn step(&mut self) {
        let (mut job, number) = (self.job(), self.story.len());
        let mut made = self.versions.values().last().copied().unwrap_or_default();
        let (choice, older) = (if job.is_null() { 0 } else { self.random.u8(..9) }, self.older_version());
        self.story.push(format!("step of kind {choice}"));
        // Only a version that was not stopped says whether scaling was enabled, and Nomad keeps six.
        let is_long_stopped = job["Stop"] == true
            && self.versions.len() > 4
            && older.is_none_or(|it| it + 4 < self.versions.len() as u64);
        match (if is_long_stopped { 2 } else { choice }, older) {
            (0, _) => made = self.submit(number),
            (1, _) => {
                let count = self.random.u8(2..9);
                self.post("/scale", json!({ "Count": count, "Target": { "Group": "web" } }));
            }
            (2 | 3, _) if job["Stop"] == false => {
                drop(self.server.call("DELETE", &self.path(""), &Value::Null).unwrap())
            }
            (2 | 3, _) => {
                let seen = job::Seen::new(&done(read::job(self.server, &self.key)).unwrap().unwrap());
                done(job::start(self.server, &seen)).unwrap();
            }
            (4, Some(version)) => {
                self.post("/revert", json!({ "JobID": self.key.id, "JobVersion": version }));
                made = self.versions[&version];
            }
            (5, _) => {
                jobs::change(&mut self.random, &mut job, number);
                self.post("", json!({ "Job": job }));
                made.is_changed_since = true;
            }
            (6, _) => self.run_untouched(),
            _ => self.read_source(job["Version"].as_u64().unwrap()),
        }
        self.versions.entry(self.job()["Version"].as_u64().unwrap()).or_insert(made);
    }

    /// One that is not stopped, and that Nomad still keeps.
    fn older_version(&mut self) -> Option<u64> {
        let all = self.server.get(&self.path("/versions"));
        let older = all["Versions"].as_array()?.iter().skip(1).filter(|it| it["Stop"] == false);
        self.random.choice(older.collect::<Vec<_>>())?["Version"].as_u64()
    }

    /// As any page that shows it does.
    fn read_source(&self, version: u64) {
        self.server.get(&self.path(&format!("/submission?version={version}")));
    }

    fn submit(&mut self, submission: usize) -> Made {
        let job = jobs::random_job(&mut self.random, &self.key.id, submission);
        self.story.push(format!("{}\n{:?}\n{:?}\n{:#?}", job.text, job.flags, job.environment, job.files));
        run_cli(self.server, &job);
        Made { submission, reads_a_file: job.reads_a_file, is_changed_since: false }
    }

    fn open(&self, version: Option<u64>, as_json: bool) -> EditOrigin {
        done(EditOrigin::of_job(self.server, &self.key, version, as_json)).unwrap()
    }

    fn plan(&self, opening: &EditOrigin) -> Plan {
        let (place, source) = (Place { region: Region::default(), namespace: "default".into() }, &opening.base.source);
        done(Plan::make(self.server, &place, source, Some(source))).unwrap()
    }

    /// The judge is the job itself, and not a diff of it.
    fn run_untouched(&mut self) {
        let all = self.server.get(&self.path("/versions"));
        let mut before = all["Versions"][0].clone();
        let running = all["Versions"].as_array().unwrap().iter().find(|it| it["Stop"] == false).unwrap();
        if let Some(enabled) = before.pointer_mut("/TaskGroups/0/Scaling/Enabled") {
            *enabled = running["TaskGroups"][0]["Scaling"]["Enabled"].as_bool().unwrap_or(true).into();
        }
        let as_json = self.random.u8(..4) == 0;
        done(self.plan(&self.open(None, as_json)).run(self.server)).unwrap();
        let after = self.job();
        assert_eq!(after["Stop"], false);
        assert_eq!(definition(after), definition(before));
    }

    /// Returns whether the editor began from HCL.
    fn check(&self, version: Option<u64>) -> bool {
        let opening = self.open(version, false);
        let number = version.unwrap_or(opening.base.version);
        let (made, stored) = (self.versions[&number], done(read::submission::<Value>(self.server, &self.key, number)));
        let stored = stored.unwrap().filter(|it| it["Format"] == "hcl2");
        let is_own =
            |it: &Value| it["Source"].as_str().unwrap().contains(&format!("submission = \"{}\"", made.submission));
        let is_true = stored.as_ref().is_some_and(is_own) && !made.is_changed_since && !made.reads_a_file;
        assert_eq!(
            !opening.base.source.is_json(),
            is_true,
            "version {number}, {made:?}: {:#?}",
            opening.rejected_source
        );
        if let Some(stored) = stored.filter(|_| !is_true) {
            let reads_a_file = stored["Source"].as_str().unwrap().contains("file(");
            match &opening.rejected_source.as_ref().unwrap().why {
                Mismatch::Differs(diff) => assert!(diff.size() > 0 && !reads_a_file),
                other => assert_eq!((other, reads_a_file), (&Mismatch::ReadsFiles, true)),
            }
        }
        if version.is_none() {
            let plan = self.plan(&opening);
            assert_eq!((plan.changes(), plan.starts()), (0, self.job()["Stop"] == true), "{:#?}", plan.diff());
        }
        is_true
    }
}

/// Tells the steps of an episode that fails.
impl Drop for Episode<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("FUZZ_SEED={}\n{}", self.key.id, self.story.join("\n"));
        }
    }
}

/// A job without what Nomad keeps about it, and with each constraint once: Nomad repeats one at every registration.
fn definition(mut job: Value) -> Value {
    let of_job = ["Stop", "Status", "Stable", "Version", "SubmitTime", "ModifyIndex", "JobModifyIndex"];
    of_job.into_iter().for_each(|name| job[name] = Value::Null);
    let group = &mut job["TaskGroups"][0];
    group["Constraints"].as_array_mut().into_iter().for_each(Vec::dedup);
    group["Scaling"].as_object_mut().into_iter().for_each(|it| it.retain(|name, _| !name.ends_with("Index")));
    job
}

#[test]
fn an_untouched_edit_changes_nothing_and_keeps_the_hcl_that_is_true() {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (first, began, server) = (number("FUZZ_SEED").unwrap_or(1), Instant::now(), Server::start());
    let goes_on = |seed: &u64| match number("FUZZ_MINUTES") {
        Some(minutes) => *seed == first || began.elapsed().as_secs() < minutes * 60,
        None => *seed < first + EPISODES,
    };
    let (mut edits, mut from_hcl) = (0, 0);
    for seed in (first..).take_while(goes_on) {
        let key = JobKey { region: Region::default(), namespace: "default".into(), id: seed.to_string().into() };
        let (random, versions, story) = (Rng::with_seed(seed), BTreeMap::new(), Vec::new());
        let mut episode = Episode { server: &server, random, key, versions, story };
        for _ in 0..STEPS {
            episode.step();
            (edits, from_hcl) = (edits + 1, from_hcl + usize::from(episode.check(None)));
        }
        episode.older_version().into_iter().for_each(|version| _ = episode.check(Some(version)));
        episode.run_untouched();
    }
    eprintln!("{edits} edits, {from_hcl} of them from HCL, in {:.0?}", began.elapsed());
    assert!(edits == STEPS || from_hcl * 3 > edits, "too few steps left the HCL true");
}

#[test]
fn a_plan_has_the_changes_that_nomads_diff_lacks_and_takes_no_default_for_one() {
    let (server, text) = (Server::start(), include_str!("defaults.nomad.hcl"));
    let place = Place { region: Region::default(), namespace: "default".into() };
    let plan = |text: &str| done(Plan::make(&server, &place, &Source::new(text), None)).unwrap();
    done(plan(text).run(&server)).unwrap();
    assert_eq!(plan(text).changes(), 0, "{:#?}", plan(text).diff());
    for (old, new) in [
        ("percent = 70", "percent = 60"),
        ("max_parallel = 2 }", "\nmax_parallel = 2\nstagger = \"5s\"\n}"),
        ("meta { empty = \"\" }", ""),
        ("type = \"node\"", "type = \"monolith\""),
        ("driver = \"docker\"", "driver = \"docker\"\nenv { EMPTY = \"\" }"),
        ("args     = []", "args = [\"\"]"),
        ("[\"now\"]", "[\"later\"]"),
        ("\"big\"", "\"small\""),
    ] {
        assert_ne!(plan(&text.replace(old, new)).changes(), 0, "{old} to {new}");
    }
}

#[test]
fn a_new_job_that_reads_a_file_is_told_the_way_out() {
    let source = Source::new("job \"a\" {\n  meta { a = file(\"app.conf\") }\n}");
    let failure = done(source.parse(&Server::start(), &Region::default())).unwrap_err();
    assert!(failure.message().contains("nomad job run -output"), "{failure:?}");
}

#[test]
fn a_value_comes_back_that_shows_only_in_a_count_or_through_a_function() {
    let text = "variable n { type = number }\nvariable key {}\njob \"a\" {\n meta { key = base64encode(var.key) }\n \
                group \"g\" {\n count = var.n\n task \"t\" { driver = \"docker\" }\n }\n}\n";
    let job = jobs::Submitted {
        text: text.into(),
        flags: vec!["key=u:a+b".into()],
        environment: vec![("NOMAD_VAR_n".into(), "1".into())],
        files: vec!["n = 3\n".into()],
        reads_a_file: false,
    };
    let (server, key) =
        (Server::start(), JobKey { region: Region::default(), namespace: "default".into(), id: "a".into() });
    run_cli(&server, &job);
    for _ in 0..3 {
        let values = done(EditOrigin::of_job(&server, &key, None, false)).unwrap().base.source.variables;
        assert!(values.contains("n = 3") && values.contains("\"u:a+b\""), "{values}");
    }
}
