//! The evaluations of a whole cluster, a page at a time, and one evaluation with those related to it.

use std::sync::Arc;

use serde::Deserialize;

use super::api::{list, path};
use super::json::{self, Decode, nullable};
use super::singleton::whole_by;
use super::{Evaluation, Region, Singleton};
use crate::params::{Params, escape};
use crate::sync::{Millis, Query, Rows};
use crate::text::Text;

const USUAL_PAGE: usize = 50;
const LARGEST_PAGE: usize = 1_000;
/// An evaluation's index doesn't follow its relatives.
const CHAIN_POLL: Millis = 2_000;

/// A page of evaluations, newest first. A cluster makes them by the thousand, so the server does the filtering.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EvaluationPage {
    pub size: usize,
    namespace: String,
    start: String,
    filter: String,
}

impl EvaluationPage {
    /// Reads the stock UI's parameters.
    pub fn from_params(params: &Params) -> Self {
        // Between backquotes nothing is an escape, and nothing but a backquote ends the string.
        let quoted = |name| {
            Some(params.get(name).trim()).filter(|it| !it.is_empty()).map(|it| format!("`{}`", it.replace('`', "")))
        };
        let anywhere = |text: &str| {
            let pattern = in_either_case(text);
            ["ID", "JobID", "NodeID", "TriggeredBy"].map(|field| format!("{field} matches `{pattern}`")).join(" or ")
        };
        let searched = Some(params.get("searchTerm").trim()).filter(|it| !it.is_empty());
        let conditions = [
            quoted("status").map(|status| format!("Status == {status}")),
            quoted("triggeredBy").map(|trigger| format!("TriggeredBy == {trigger}")),
            searched.map(|text| format!("({})", anywhere(text))),
            match params.get("type") {
                "client" => Some("NodeID is not empty".into()),
                "no client" => Some("NodeID is empty".into()),
                _ => None,
            },
        ];
        Self {
            size: params.get("pageSize").parse().unwrap_or(USUAL_PAGE).clamp(1, LARGEST_PAGE),
            namespace: params.namespace().unwrap_or("*").into(),
            start: params.get("nextToken").into(),
            filter: conditions.into_iter().flatten().collect::<Vec<_>>().join(" and "),
        }
    }

    /// It has one row more than the page if there is a next page, which begins with that row.
    pub fn query(&self, region: &Region) -> Query<Rows<Arc<Evaluation>>> {
        let Self { size, namespace, start, filter } = self;
        let size = (size + 1).to_string();
        let params = [
            ("namespace", &**namespace),
            ("reverse", "true"),
            ("per_page", &size),
            ("next_token", start),
            ("filter", filter),
        ];
        list(path("evaluations", region, &params), region).filtered()
    }

    /// The `nextToken` of the page that begins with `first`.
    pub fn token(first: &Evaluation) -> String {
        format!("{}.{}", first.create_index, first.id)
    }
}

/// A regular expression of Go's that finds just `text`, and has no backquote.
fn in_either_case(text: &str) -> String {
    let literal = |c: char| if c.is_alphanumeric() { c.into() } else { format!("\\x{{{:x}}}", u32::from(c)) };
    text.chars().map(literal).fold("(?i)".into(), |pattern: String, next| pattern + &next)
}

#[derive(Debug, PartialEq, Eq)]
pub struct EvaluationDetail {
    pub own: Arc<Evaluation>,
    /// It and those before and after it, oldest first.
    pub chain: Rows<Arc<Evaluation>>,
    pub json: Text,
}

impl EvaluationDetail {
    pub fn query(region: &Region, id: &str) -> Query<Arc<Singleton<Self>>> {
        #[derive(Deserialize)]
        struct Related {
            #[serde(rename = "RelatedEvals", default, deserialize_with = "nullable")]
            all: Vec<Evaluation>,
        }

        let (path, region) =
            (path(&format!("evaluation/{}", escape(id)), region, &[("related", "true")]), region.clone());
        let decode = move |body: &[u8]| {
            let (own, mut related) = (Arc::new(json::one(body, &region)?), json::parse::<Related>(body)?.all);
            related.iter_mut().for_each(|it| it.finish(&region));
            let mut chain: Vec<_> = related.into_iter().map(Arc::new).chain([Arc::clone(&own)]).collect();
            chain.sort_by_key(|it: &Arc<Evaluation>| (it.create_time, it.create_index));
            Ok(Self { own, chain: chain.into(), json: String::from_utf8_lossy(body).into() })
        };
        whole_by(path, decode).polled(CHAIN_POLL)
    }
}
