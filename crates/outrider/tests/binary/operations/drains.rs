use outrider_core::nomad::{NodeKey, Region, Span};
use outrider_core::operations::node::{self, Deadline};
use outrider_core::requests::{Failure, read};
use serde_json::json;

use super::{Cluster, STAY_UP, job};
use crate::support::until;

#[tokio::test]
async fn nothing_is_sent_for_a_drain_that_is_not_as_it_was_seen() {
    let cluster = Cluster::start().await;
    // A drain waits for it.
    cluster.register(job("work", "batch", STAY_UP)).await;
    cluster.until_settled("work", &["running"]).await;
    let key = NodeKey { region: Region::default(), id: cluster.get("nodes").await[0]["ID"].as_str().unwrap().into() };
    let look = async || read::node(&cluster, &key).await.unwrap().unwrap();
    let refused = |outcome, words: &str| {
        assert!(matches!(&outcome, Err(Failure::Conflict(why)) if why.contains(words)), "{outcome:?}");
    };
    let hour = Deadline::After(Span::seconds(3_600));

    node::drain(&cluster, &key, hour, false).await.unwrap();
    let first = look().await;
    node::change_drain(&cluster, &first, Deadline::Never, true).await.unwrap();
    refused(node::change_drain(&cluster, &first, hour, false).await, "has changed");
    refused(node::drain(&cluster, &key, hour, false).await, "has begun");
    node::cancel_drain(&cluster, &first, false).await.unwrap();

    node::drain(&cluster, &key, hour, false).await.unwrap();
    let second = look().await;
    refused(node::cancel_drain(&cluster, &first, true).await, "another has begun");
    assert_eq!(cluster.writes.take().len(), 4);

    cluster.post(&format!("node/{}/drain", key.id), json!({ "DrainSpec": { "Deadline": -1 } })).await;
    until("the drain's end", async || look().await.detail.drain.is_none()).await;
    refused(node::cancel_drain(&cluster, &second, true).await, "has ended");
    refused(node::change_drain(&cluster, &second, hour, true).await, "has ended");
    assert!(cluster.writes.take().is_empty() && !look().await.is_eligible());
}
