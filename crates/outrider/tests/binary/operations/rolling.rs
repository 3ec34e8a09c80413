use std::cell::RefCell;
use std::pin::Pin;
use std::time::{Duration, Instant};

use outrider_core::nomad::{JobSpec, Span};
use outrider_core::operations::rolling::{self, AskPolicy, RestartOptions};
use outrider_core::operations::{Observer, Stage};
use outrider_core::requests::read;
use outrider_core::sync::Millis;
use serde_json::json;

use super::{Cluster, STAY_UP, job, key};

/// Goes on until the question of the number `cancels_at`.
struct Person<'a> {
    cluster: &'a Cluster,
    cancels_at: usize,
    /// How many restarts had been sent at each question.
    asked: RefCell<Vec<usize>>,
    began: Instant,
}

impl Observer for Person<'_> {
    fn report(&self, _: usize, stage: Stage) {
        assert!(!matches!(stage, Stage::Failed(_)), "{stage:?}");
    }

    fn is_cancelled(&self) -> bool {
        self.asked.borrow().len() >= self.cancels_at
    }

    fn ask(&self, _: &'static str) -> Pin<Box<dyn Future<Output = ()>>> {
        self.asked.borrow_mut().push(self.cluster.writes.borrow().len());
        Box::pin(async {})
    }

    fn now(&self) -> Millis {
        self.began.elapsed().as_millis() as Millis
    }

    fn pause(&self, duration: Duration) -> Pin<Box<dyn Future<Output = ()>>> {
        Box::pin(tokio::time::sleep(duration))
    }
}

#[tokio::test]
async fn it_asks_between_batches_where_consul_runs_a_check() {
    let cluster = Cluster::start().await;
    for (id, count) in [("web", 2), ("other", 1)] {
        let mut job = job(id, "service", STAY_UP);
        job["TaskGroups"][0]["Count"] = json!(count);
        cluster.register(job).await;
    }
    cluster.until_settled("web", &["running"; 2]).await;
    cluster.until_settled("other", &["running"]).await;
    let person =
        |cancels_at| Person { cluster: &cluster, cancels_at, asked: RefCell::default(), began: Instant::now() };
    let terms = |asks| RestartOptions { batch: 1, steady: Span(1), asks };
    let account = |person: Person| (person.asked.take(), cluster.writes.take().len());

    // Nomad places no job with such a service on a client without Consul.
    let services = json!([{ "Name": "front", "Provider": "consul", "Checks": [{ "Name": "health" }] }]);
    let checked: JobSpec =
        serde_json::from_value(json!({ "TaskGroups": [{ "Name": "web", "Services": services }] })).unwrap();
    let allocations = read::allocations(&cluster, &key("web")).await.unwrap();
    for (asks, cancels_at, expected) in [
        (AskPolicy::WhereUnseen, 9, (vec![1], 2)),
        (AskPolicy::WhereUnseen, 1, (vec![1], 1)),
        (AskPolicy::Never, 9, (vec![], 2)),
    ] {
        let person = person(cancels_at);
        rolling::restart(&cluster, &checked, &allocations, terms(asks), &person).await;
        assert_eq!(account(person), expected);
    }

    let jobs = [cluster.job("other").await.short, cluster.job("web").await.short];
    let person = person(1);
    rolling::restart_jobs(&cluster, &jobs, terms(AskPolicy::Always), &person).await;
    assert_eq!(account(person), (vec![1], 1), "it asks between two jobs too");
}
