//! What Outrider says, by the same requests and rules as its pages.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, UNIX_EPOCH};

use outrider_core::diagnosis::{Cluster, Evidence, Finding, diagnose};
use outrider_core::health::{
    self, Depth, DetailRequest, DetailResponses, HealthReport, Host, Hosts, JobHealth, JobRecords, Lists, Survey,
    Totals, job_tallies,
};
use outrider_core::nomad::{Evaluation, JobKey, Region, Time, api};
use outrider_core::requests::{Client, Request, Sending, read};
use outrider_core::sentence::Phrase;
use outrider_core::sync::{List, Query, Reply, Rows};
use serde_json::json;

use crate::answer;
use crate::clients::text;
use crate::server::Server;

pub struct Card {
    pub is_problem: bool,
    pub headline: String,
    /// The names and expressions in the headline.
    pub code: Vec<String>,
    pub next: String,
}

pub struct Page {
    pub status: String,
    pub cards: Vec<Card>,
}

/// All by ID.
#[derive(Default)]
pub struct Said {
    pub pages: BTreeMap<String, Page>,
    /// In the job list, or in the parent's list of runs.
    pub rows: BTreeMap<String, String>,
    /// In a job list that has been open all along.
    pub open_rows: BTreeMap<String, String>,
    /// The jobs that the overview has a problem with.
    pub attention: BTreeSet<String>,
    pub free_memory: BTreeMap<String, u64>,
    pub capacity: u64,
}

/// The answers that a list has, each with the mark that it was read at.
#[derive(Default)]
pub struct OpenList {
    answers: DetailResponses,
    marks: BTreeMap<DetailRequest, u64>,
}

struct Outrider<'a> {
    server: &'a Server,
    checks: &'a BTreeMap<String, bool>,
    region: Region,
    now: Time,
}

impl Client for Outrider<'_> {
    fn send(&self, Request { method, path, body }: Request) -> Sending {
        let checked = path.strip_prefix("client/allocation/").and_then(|rest| rest.strip_suffix("/checks"));
        let reply = match checked {
            Some(id) => {
                let group = self.server.get(&format!("allocation/{id}"));
                let groups = group["Job"]["TaskGroups"].as_array().into_iter().flatten();
                let mut checked =
                    groups.filter(|it| it["Name"] == group["TaskGroup"] && it["Services"][0]["Provider"] == "nomad");
                let status = if self.checks.get(id) == Some(&true) { "success" } else { "failure" };
                let body =
                    checked.next().map(|_| json!({ "1": { "Check": "alive", "Service": "web", "Status": status, "Timestamp": 4_000_000_000_u32 } }));
                Reply {
                    status: 200,
                    index: None,
                    next: None,
                    error: None,
                    is_prefetched: false,
                    body: json!(body).to_string().into(),
                }
            }
            None => {
                let it = self.server.send(method, &path, &body.unwrap_or_default()).unwrap();
                Reply {
                    status: it.status,
                    index: it.index,
                    next: None,
                    error: None,
                    is_prefetched: false,
                    body: it.body,
                }
            }
        };
        Box::pin(std::future::ready(Ok(reply)))
    }
}

fn done<T>(work: impl Future<Output = T>) -> T {
    let Poll::Ready(value) = std::pin::pin!(work).poll(&mut Context::from_waker(Waker::noop())) else { unreachable!() };
    value
}

fn word(job_health: Option<&JobHealth>) -> String {
    job_health.map_or("", |it| it.health.word()).into()
}

pub fn ask(server: &Server, checks: &BTreeMap<String, bool>, open: &mut OpenList) -> Said {
    // A job that has only just been submitted gets the benefit of the doubt.
    let now = Time::from_millis(i64::try_from(UNIX_EPOCH.elapsed().unwrap().as_millis()).unwrap() + 6_000);
    let outrider = Outrider { server, checks, region: Region::default(), now };
    let (region, mut said) = (&outrider.region, Said::default());
    let rows = |survey: &Survey| -> Vec<_> {
        survey.verdicts.iter().map(|it| (it.job.id.to_string(), word(it.job_health.as_ref()))).collect()
    };

    let hosts = Hosts::default()
        .update(outrider.rows(api::node_capacities(region)), outrider.rows(api::placements(region, "")));
    said.free_memory = hosts.iter().map(|it| (it.node.id.to_string(), it.room().memory_mb)).collect();
    said.capacity = Totals::of(&hosts).capacity.memory_mb;

    let lists = outrider.lists(None);
    let of_all = |depth| move |lists: &Lists, answers: &DetailResponses| Survey::of(region, lists, answers, depth, now);
    said.rows.extend(rows(&outrider.survey(&lists, &mut OpenList::default(), of_all(Depth::Statuses))));
    said.open_rows.extend(rows(&outrider.survey(&lists, open, of_all(Depth::Statuses))));
    for suspect in outrider.survey(&lists, &mut OpenList::default(), of_all(Depth::Causes(100))).suspects {
        let findings = suspect.records.map(|records| outrider.findings(&records, &hosts)).unwrap_or_default();
        said.attention.extend(findings.iter().any(|it| it.cause.is_problem()).then(|| suspect.job.id.to_string()));
    }

    for stub in server.list("jobs") {
        let key = JobKey { region: region.clone(), namespace: "default".into(), id: text(&stub["ID"]).into() };
        let Some(mut records) = done(JobRecords::read(&outrider, &key)).unwrap() else { continue };
        let checked = health::checked(&records).into_iter().map(|it| it.allocation_key());
        records.checks = Arc::new(checked.map(|it| (it.clone(), done(health::read_checks(&outrider, &it)))).collect());
        let job_health = if records.job.launches() {
            let (lists, mut own) = (outrider.lists(Some(&key)), OpenList::default());
            let of_runs = |lists: &Lists, answers: &DetailResponses| Survey::of_runs(&records.job, lists, answers, now);
            said.rows.extend(rows(&outrider.survey(&lists, &mut own, |lists, answers| of_runs(lists, answers).1)));
            of_runs(&lists, &own.answers).0
        } else {
            Some(HealthReport::of(&records, now).job_health)
        };
        let cards = outrider.findings(&records, &hosts).iter().map(card).collect();
        said.pages.insert(key.id.to_string(), Page { status: word(job_health.as_ref()), cards });
    }
    said
}

fn card(finding: &Finding) -> Card {
    let code = |phrase: &Phrase| if let Phrase::Code(text) = phrase { Some(text.to_string()) } else { None };
    Card {
        is_problem: finding.cause.is_problem(),
        headline: finding.headline.plain(|_| String::new()),
        code: finding.headline.0.iter().filter_map(code).collect(),
        next: finding.next.plain(|_| String::new()),
    }
}

impl Outrider<'_> {
    fn rows<P>(&self, query: Query<List<P>>) -> Rows<P> {
        let body = self.body(query.resource().path());
        answer::read_rows(query, &body)
    }

    fn get<T>(&self, query: Query<T>) -> T {
        let body = self.body(query.resource().path());
        answer::read(query, &body)
    }

    /// All of it, whatever the size of its first page.
    fn body(&self, path: &str) -> serde_json::Value {
        let path = path.replace("per_page=", "unused=");
        done(read::any(self, &path, |body| Ok(serde_json::from_slice(body).unwrap()))).unwrap().unwrap()
    }

    /// Of the region, or of a `parent`'s runs.
    fn lists(&self, parent: Option<&JobKey>) -> Lists {
        let region = &self.region;
        Lists {
            jobs: self.rows(parent.map_or_else(|| api::jobs(region, "", false), |key| api::job_children(key, ""))),
            is_every_job: true,
            tallies: if parent.is_none() { self.rows(job_tallies(region)) } else { Rows::default() },
            awaits_tallies: false,
            only: None,
            failing: Ok(self.rows(health::failing(region, parent, false))),
            unfinished: Ok(self.rows(health::unfinished(region, parent, false))),
            blocked: Ok(self.get(Evaluation::blocked(region))),
            deployments: Ok(Rows::default()),
            forbidden: Vec::new(),
        }
    }

    /// Reads what is new, what has a new mark, and what a page reads again within a few seconds.
    fn survey(&self, lists: &Lists, open: &mut OpenList, make: impl Fn(&Lists, &DetailResponses) -> Survey) -> Survey {
        let mut renewed = BTreeSet::new();
        loop {
            let survey = make(lists, &open.answers);
            let (answers, mut has_read) = (Arc::make_mut(&mut open.answers), false);
            answers.retain(|request, _| survey.requests.iter().any(|(it, _)| it == request));
            for (request, refresh) in &survey.requests {
                let is_due = refresh.after.is_some_and(|it| it <= Duration::from_secs(5)) && !renewed.contains(request);
                let has_changed = open.marks.insert(request.clone(), refresh.index) != Some(refresh.index);
                if is_due || has_changed || !answers.contains_key(request) {
                    answers.insert(request.clone(), done(request.ask(self)));
                    renewed.insert(request.clone());
                    has_read = true;
                }
            }
            if !has_read {
                return survey;
            }
        }
    }

    fn findings(&self, records: &JobRecords, hosts: &Rows<Arc<Host>>) -> Vec<Finding> {
        let mut cluster = Cluster { hosts: Ok(hosts.clone()), placements: Ok(()), ..Cluster::default() };
        loop {
            let wanted = RefCell::default();
            let findings = diagnose(&Evidence::new(records, &cluster, self.now, &wanted));
            let unread: Vec<_> =
                wanted.take().requests.into_keys().filter(|it| !cluster.answers.contains_key(it)).collect();
            if unread.is_empty() {
                return findings;
            }
            Arc::make_mut(&mut cluster.answers).extend(unread.into_iter().map(|it| (it.clone(), done(it.ask(self)))));
        }
    }
}
