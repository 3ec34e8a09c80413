use outrider_core::nomad::Region;
use outrider_core::operations::search::{Found, search};
use outrider_core::requests::{Client, Request, Sending};
use serde_json::json;

use super::{Cluster, STAY_UP, job};

async fn find(client: &dyn Client, text: &str) -> Found {
    search(client, &Region::default(), text).await.unwrap()
}

/// Loses the requests whose paths start so.
struct Losing<'a>(&'a Cluster, &'a str);

impl Client for Losing<'_> {
    fn send(&self, request: Request) -> Sending {
        if request.path.starts_with(self.1) { Box::pin(async { Err("Lost".into()) }) } else { self.0.send(request) }
    }
}

#[tokio::test]
async fn a_name_is_found_among_more_than_nomad_gives_and_an_exact_one_comes_first() {
    let cluster = Cluster::start().await;
    for name in (0..25).map(|at| format!("a{at}-web")).chain(["webs", "web", "z-last"].map(String::from)) {
        cluster.post(&format!("var/{name}"), json!({ "Items": { "k": "v" } })).await;
        let mut job = job(&name, "service", STAY_UP);
        (job["TaskGroups"][0]["Count"], job["TaskGroups"][0]["Name"]) = (json!(0), json!("group"));
        cluster.register(job).await;
    }
    let first = |found: &Found, count| -> Vec<_> {
        found.hits.iter().take(count).map(|hit| format!("{} {}", hit.kind, hit.name)).collect()
    };
    let last = find(&cluster, "LAST").await;
    assert_eq!(first(&last, 9), ["Job z-last", "Variable z-last"]);
    assert!(!last.is_truncated);
    let web = find(&cluster, "web").await;
    assert_eq!(first(&web, 4), ["Job web", "Variable web", "Job webs", "Variable webs"]);
    assert!(web.is_truncated);

    for text in ["a1", "a1-", "--", "abc", "abcdef01-", &"a".repeat(36), "`(\\", "é\"é"] {
        assert_eq!(find(&cluster, text).await.failure, None, "{text}");
    }
    for lost in ["search?", "jobs", "nodes", "vars", "search/fuzzy"] {
        assert!(find(&Losing(&cluster, lost), "a1").await.failure.is_some(), "{lost}");
    }
}
