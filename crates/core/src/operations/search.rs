//! Finds things in the cluster by a part of their names, or by the start of their IDs.

use serde_json::{Value, json};

use crate::nomad::api::path;
use crate::nomad::{AllocationKey, JobKey, NodeKey, Region, json};
use crate::params::escape;
use crate::requests::{Call, Client, Failure};
use crate::text::{Text, literal_pattern, short_id};
use crate::urls::{JobTab, Page, Route};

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
    /// A job's ID, which need not be its name.
    pub id: Option<String>,
}

/// How well a name fits what was typed. The best is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MatchRank {
    Same,
    SameInAnyCase,
    Start,
    Part,
}

impl Hit {
    pub fn match_rank(&self, text: &str) -> MatchRank {
        let of = |name: &String| match name.to_lowercase().strip_prefix(&text.to_lowercase()) {
            _ if name == text => MatchRank::Same,
            Some("") => MatchRank::SameInAnyCase,
            Some(_) => MatchRank::Start,
            None => MatchRank::Part,
        };
        self.id.iter().map(of).fold(of(&self.name), Ord::min)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Found {
    pub hits: Vec<Hit>,
    /// Whether there are more than these.
    pub is_truncated: bool,
    /// Whether the servers have fuzzy search off, so that only IDs, jobs, clients and variables were searched.
    pub lacks_fuzzy_search: bool,
    /// Why a part of the search failed, if one did. Then what was not found may still exist.
    pub failure: Option<Failure>,
}

impl Found {
    /// What a token may not read is not there for it. Any other failure is noted.
    fn part<T>(&mut self, answer: Result<T, Failure>) -> Option<T> {
        match answer {
            Ok(answer) => return Some(answer),
            Err(Failure::Forbidden(_)) => {}
            Err(failure) => _ = self.failure.get_or_insert(failure),
        }
        None
    }

    /// Keeps the closest of each kind.
    fn settle(&mut self, text: &str) {
        let mut all = std::mem::take(&mut self.hits);
        all.sort_by_key(|hit| hit.match_rank(text));
        for hit in all {
            let kept = self.hits.iter().filter(|other| other.kind == hit.kind);
            match (kept.clone().any(|other| other.href == hit.href), kept.count()) {
                (true, _) => {}
                (_, MOST..) => self.is_truncated = true,
                _ => self.hits.push(hit),
            }
        }
    }
}

/// A search that the token may make only in part gives that part.
pub async fn search(client: &dyn Client, region: &Region, typed: &str) -> Result<Found, Failure> {
    let text = typed.trim();
    let mut found = Found::default();
    let ask = |endpoint, body| Call::ask(path(endpoint, region, &[("namespace", "*")]), &body).read::<Value>(client);
    let prefix = text.to_ascii_lowercase();
    if prefix.len() <= 36 && prefix.chars().all(|c| c.is_ascii_hexdigit() || c == '-') {
        let answer = found.part(ask("search", json!({ "Prefix": prefix, "Context": "all" })).await).unwrap_or_default();
        for context in ["allocs", "nodes", "evals", "deployment"] {
            // Nomad drops the last digit of an odd number of them.
            let ids = matches(&answer, context).filter_map(Value::as_str).filter(|id| id.starts_with(&prefix));
            for id in ids.take(MOST + 1) {
                let hit = found.part(by_id(client, region, context, id).await);
                found.hits.extend(hit.flatten());
            }
        }
    }
    // Fuzzy search looks at only `limit_query` things of each kind, 20 by default. The lists have them all. A list that
    // has more matches than are shown is asked again for the closer ones.
    let literal = literal_pattern(text);
    for context in ["jobs", "nodes", "vars"] {
        for pattern in [literal.clone(), format!("^{literal}"), format!("^{literal}$")] {
            let hits = found.part(listed(client, region, context, &pattern).await).unwrap_or_default();
            let is_all = hits.len() <= MOST;
            found.hits.extend(hits);
            if is_all {
                break;
            }
        }
    }

    match ask("search/fuzzy", json!({ "Text": text, "Context": "all" })).await {
        Ok(answer) => {
            for context in ["jobs", "nodes", "groups", "tasks", "services", "allocs", "vars", "plugins", "namespaces"] {
                found.hits.extend(matches(&answer, context).filter_map(|it| {
                    let scope: Vec<_> = json::items(it, "Scope").filter_map(Value::as_str).collect();
                    by_name(region, context, word(it, "ID"), &scope)
                }));
            }
        }
        Err(failure) if failure.message().contains("fuzzy search") => found.lacks_fuzzy_search = true,
        Err(failure) if found.hits.is_empty() => return Err(failure),
        failed => _ = found.part(failed),
    }
    found.settle(text);
    Ok(found)
}

/// The first of a list whose names match `pattern`, and one more than is shown.
async fn listed(client: &dyn Client, region: &Region, context: &str, pattern: &str) -> Result<Vec<Hit>, Failure> {
    let test = |field: &str| format!("{field} matches `(?i){pattern}`");
    // A filter sees the record as it is stored, and not as it is listed.
    let filter = match context {
        "jobs" => format!(r#"ParentID == "" and ({} or {})"#, test("Name"), test("ID")),
        "nodes" => test("Name"),
        _ => test("VariableMetadata.Path"),
    };
    let params = [("namespace", "*"), ("per_page", &*(MOST + 1).to_string()), ("filter", &filter)];
    let rows: Option<Vec<Value>> = Call::get(&path(context, region, &params)).read(client).await?;
    let hit = |row: &Value| {
        let field = |name| word(row, name);
        match context {
            "jobs" => by_name(region, context, field("Name"), &[field("Namespace"), field("ID")]),
            "nodes" => by_name(region, context, field("Name"), &[field("ID")]),
            _ => by_name(region, context, field("Path"), &[field("Namespace"), field("Path")]),
        }
    };
    Ok(rows.iter().flatten().filter_map(hit).collect())
}

fn matches<'a>(answer: &'a Value, context: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    json::items(answer.get("Matches").unwrap_or(&Value::Null), context)
}

fn word<'a>(object: &'a Value, name: &str) -> &'a str {
    object.get(name).and_then(Value::as_str).unwrap_or_default()
}

async fn by_id(client: &dyn Client, region: &Region, context: &str, id: &str) -> Result<Option<Hit>, Failure> {
    let region = region.clone();
    let name = Text::from(id);
    let (kind, href) = match context {
        "allocs" => ("Allocation", Route::Allocation(AllocationKey { region, id: name }).href()),
        "nodes" => ("Client", Route::Client(NodeKey { region, id: name }).href()),
        "evals" => ("Evaluation", Page::Evaluations.at(&region).href_having(&[("currentEval", id)])),
        _ => {
            let call = Call::get(&path(&format!("deployment/{}", escape(id)), &region, &[]));
            let Some(it) = call.find::<Value>(client).await? else { return Ok(None) };
            let job = JobKey { region, namespace: word(&it, "Namespace").into(), id: word(&it, "JobID").into() };
            ("Deployment", Route::Job(job, JobTab::Deployments).href())
        }
    };
    Ok(Some(Hit { kind, name: id.into(), place: String::new(), href, id: None }))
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
            return Some(Hit { kind: "Namespace", name: name.into(), place: String::new(), href, id: None });
        }
        _ => return None,
    };
    let id = scope.get(1).filter(|_| context == "jobs").map(|id| (*id).into());
    Some(Hit { kind, name: name.into(), place, href: route.href(), id })
}
