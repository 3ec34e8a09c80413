//! Finds things in the cluster by a part of their names, or by the start of their IDs.

use serde_json::{Value, json};

use super::{Call, Client, Failure};
use crate::nomad::api::path;
use crate::nomad::{AllocationKey, JobKey, NodeKey, Region, json};
use crate::text::{Text, literal_pattern, short_id};
use crate::urls::{JobTab, Page, Route, escape};

/// Nomad refuses a shorter search.
pub const SHORTEST: usize = 2;
/// How many of each kind are given.
const MOST: usize = 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hit {
    pub kind: &'static str,
    pub name: String,
    /// Where it is: its namespace, or its job.
    pub place: String,
    pub href: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Found {
    pub hits: Vec<Hit>,
    /// Whether there are more than these.
    pub is_truncated: bool,
    /// Whether the servers have fuzzy search off, so that only IDs, jobs, clients and variables were searched.
    pub lacks_fuzzy_search: bool,
}

impl Found {
    fn add(&mut self, hits: impl IntoIterator<Item = Hit>) {
        for hit in hits {
            if self.hits.iter().filter(|other| other.kind == hit.kind).count() >= MOST {
                self.is_truncated = true;
            } else if self.hits.iter().all(|other| other.href != hit.href) {
                self.hits.push(hit);
            }
        }
    }
}

/// A search that the token may make only in part gives that part.
pub async fn search(client: &dyn Client, region: &Region, typed: &str) -> Result<Found, Failure> {
    let (text, mut found) = (typed.trim(), Found::default());
    let ask = |endpoint, body| Call::ask(path(endpoint, region, &[("namespace", "*")]), &body).read::<Value>(client);
    let prefix = text.to_ascii_lowercase();
    if prefix.len() <= 36 && prefix.chars().all(|c| c.is_ascii_hexdigit() || c == '-') {
        let answer = ask("search", json!({ "Prefix": prefix, "Context": "all" })).await.unwrap_or_default();
        for context in ["allocs", "nodes", "evals", "deployment"] {
            // Nomad drops the last digit of an odd number of them.
            let ids = matches(&answer, context).filter_map(Value::as_str).filter(|id| id.starts_with(&prefix));
            for id in ids.take(MOST + 1) {
                found.add(by_id(client, region, context, id).await);
            }
        }
    }
    // Fuzzy search looks at only `limit_query` things of each kind, 20 by default. The lists have them all.
    let has_text = |field: &str| format!("{field} matches `(?i){}`", literal_pattern(text));
    let is_job = format!(r#"ParentID == "" and ({} or {})"#, has_text("Name"), has_text("ID"));
    for (context, filter) in [("jobs", is_job), ("nodes", has_text("Name")), ("vars", has_text("Path"))] {
        let params = [("namespace", "*"), ("per_page", &*(MOST + 1).to_string()), ("filter", &filter)];
        let rows = Call::get(&path(context, region, &params)).read::<Value>(client).await;
        found.add(rows.iter().filter_map(Value::as_array).flatten().filter_map(|row| {
            let field = |name| word(row, name);
            match context {
                "jobs" => by_name(region, context, field("Name"), &[field("Namespace"), field("ID")]),
                "nodes" => by_name(region, context, field("Name"), &[field("ID")]),
                _ => by_name(region, context, field("Path"), &[field("Namespace"), field("Path")]),
            }
        }));
    }

    match ask("search/fuzzy", json!({ "Text": text, "Context": "all" })).await {
        Ok(answer) => {
            for context in ["jobs", "nodes", "groups", "tasks", "services", "allocs", "vars", "plugins", "namespaces"] {
                found.add(matches(&answer, context).filter_map(|it| {
                    let scope: Vec<_> = json::items(it, "Scope").filter_map(Value::as_str).collect();
                    by_name(region, context, word(it, "ID"), &scope)
                }));
            }
        }
        Err(failure) if failure.message().contains("fuzzy search") => found.lacks_fuzzy_search = true,
        Err(failure) if found.hits.is_empty() => return Err(failure),
        Err(_) => found.is_truncated = true,
    }
    Ok(found)
}

fn matches<'a>(answer: &'a Value, context: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    json::items(answer.get("Matches").unwrap_or(&Value::Null), context)
}

fn word<'a>(object: &'a Value, name: &str) -> &'a str {
    object.get(name).and_then(Value::as_str).unwrap_or_default()
}

async fn by_id(client: &dyn Client, region: &Region, context: &str, id: &str) -> Option<Hit> {
    let (region, name) = (region.clone(), Text::from(id));
    let (kind, href) = match context {
        "allocs" => ("Allocation", Route::Allocation(AllocationKey { region, id: name }).href()),
        "nodes" => ("Client", Route::Client(NodeKey { region, id: name }).href()),
        "evals" => ("Evaluation", Page::Evaluations.at(&region).href_having(&[("currentEval", id)])),
        _ => {
            let it: Value =
                Call::get(&path(&format!("deployment/{}", escape(id)), &region, &[])).read(client).await.ok()?;
            let job = JobKey { region, namespace: word(&it, "Namespace").into(), id: word(&it, "JobID").into() };
            ("Deployment", Route::Job(job, JobTab::Deployments).href())
        }
    };
    Some(Hit { kind, name: id.into(), place: String::new(), href })
}

fn by_name(region: &Region, context: &str, name: &str, scope: &[&str]) -> Option<Hit> {
    let job = |namespace: &str, id: &str, tab| {
        Route::Job(JobKey { region: region.clone(), namespace: namespace.into(), id: id.into() }, tab)
    };
    let within = |namespace, job| format!("{job} in {namespace}");
    let (kind, place, route) = match (context, scope) {
        ("jobs", &[namespace, id]) if id == name => ("Job", namespace.into(), job(namespace, id, JobTab::Overview)),
        ("jobs", &[namespace, id]) => ("Job", within(namespace, id), job(namespace, id, JobTab::Overview)),
        ("groups", &[namespace, id]) => {
            ("Group", within(namespace, id), job(namespace, id, JobTab::Group(name.into())))
        }
        ("tasks", &[namespace, id, group]) => {
            ("Task", within(namespace, id), job(namespace, id, JobTab::Group(group.into())))
        }
        ("services", &[namespace, id, ..]) => ("Service", within(namespace, id), job(namespace, id, JobTab::Services)),
        ("nodes", &[id]) => {
            ("Client", short_id(id).into(), Route::Client(NodeKey { region: region.clone(), id: id.into() }))
        }
        ("allocs", &[namespace, id]) => (
            "Allocation",
            within(namespace, short_id(id)),
            Route::Allocation(AllocationKey { region: region.clone(), id: id.into() }),
        ),
        ("vars", &[namespace, path]) => {
            ("Variable", namespace.into(), Page::Variable(path.into(), namespace.into()).at(region))
        }
        ("plugins", _) => ("Plugin", String::new(), Page::Plugin(name.into()).at(region)),
        ("namespaces", _) => {
            let href = Route::Jobs(region.clone()).href_having(&[("namespace", name)]);
            return Some(Hit { kind: "Namespace", name: name.into(), place: String::new(), href });
        }
        _ => return None,
    };
    Some(Hit { kind, name: name.into(), place, href: route.href() })
}
