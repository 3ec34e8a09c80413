//! Runs whose parent has been purged. They go on, and no parent's page lists them.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::nomad::api::ListedJob;
use crate::nomad::source::one_of;

/// Past this many bytes a proxy may refuse the URL.
const LONGEST_FILTER: usize = 2_000;

/// A filter that they match, given all `jobs` that have no parent. With very many parents, only those that go on do.
pub(super) fn filter(jobs: &[ListedJob]) -> String {
    let mut parents = BTreeMap::<_, Vec<_>>::new();
    jobs.iter().filter(|job| job.launches()).for_each(|job| parents.entry(&job.namespace).or_default().push(&*job.id));
    let is_not_of = |(namespace, ids): (&crate::text::Text, Vec<&str>)| {
        let patterns: Vec<_> = ids.into_iter().map(crate::text::literal_pattern).collect();
        let namespace = one_of("Namespace", [&**namespace].into_iter());
        format!(" and not ({namespace} and ParentID matches `^({})(/|$)`)", patterns.join("|"))
    };
    let others: String = parents.into_iter().map(is_not_of).collect();
    format!(r#"ParentID != ""{}"#, if others.len() > LONGEST_FILTER { r#" and Status != "dead""# } else { &others })
}

/// Those of `runs` that descend from none of `jobs`, nor from one another.
pub(super) fn among(runs: &[ListedJob], jobs: &[ListedJob]) -> Vec<ListedJob> {
    let parents = jobs.iter().chain(runs).filter(|job| job.launches());
    let parents: FxHashSet<_> = parents.map(|job| (&*job.namespace, &*job.id)).collect();
    let has_parent = |run: &ListedJob| {
        let mut ancestors = run.id.match_indices('/').filter_map(|(at, _)| run.id.get(..at));
        ancestors.any(|id| parents.contains(&(&*run.namespace, id)))
    };
    runs.iter().filter(|run| !has_parent(run)).cloned().collect()
}
