//! The meta of every job, which the usual list leaves out.

use std::sync::Arc;

use serde::Deserialize;

use super::api::{FIRST_JOBS, list};
use super::json::{self, nullable, record};
use super::source::Source;
use super::{Map, Region};
use crate::sync::{Change, List, Query, Record};
use crate::text::Text;

#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct JobMeta {
    #[serde(skip)]
    region: Region,
    pub namespace: Text,
    #[serde(rename = "ID")]
    pub id: Text,
    #[serde(deserialize_with = "nullable")]
    pub meta: Map<Text>,
    modify_index: u64,
}
record!(JobMeta, "job", namespace, id);

impl JobMeta {
    /// That of the jobs of all namespaces that are nobody's children.
    pub fn all(region: &Region) -> Query<List<Arc<Self>>> {
        let source = Source::new("jobs", region, "*").with("meta", "true").matching(r#"ParentID == """#);
        let own = region.clone();
        let feed = source.feed(&["Job"], move |event, _| {
            Ok(vec![Change::<Arc<Self>>::Reread(json::one::<Self>(event.record(), &own)?.key())])
        });
        list(source.first(FIRST_JOBS), region).filtered().checked_by(source.check()).fed_by(feed.with_silent_purges())
    }
}
