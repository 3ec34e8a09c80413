use outrider_core::operations::allocation;
use outrider_core::requests::{Failure, read};
use serde_json::json;

use super::{Cluster, STAY_UP, job, key};

#[tokio::test]
async fn a_stopped_allocation_is_replaced_as_its_dialog_says() {
    let cluster = Cluster::start().await;
    let mut spent = job("spent", "batch", STAY_UP);
    spent["TaskGroups"][0]["ReschedulePolicy"] = json!({ "Attempts": 0, "Unlimited": false });
    cluster.register(spent).await;
    for kind in ["service", "batch", "system", "sysbatch"] {
        cluster.register(job(kind, kind, STAY_UP)).await;
    }
    let (replaced, gone) = (&["complete", "running"][..], &["complete"][..]);
    let outcomes = [("service", replaced), ("batch", replaced), ("spent", gone), ("system", gone), ("sysbatch", gone)];
    for (id, _) in outcomes {
        cluster.until_settled(id, &["running"]).await;
        allocation::stop(&cluster, &read::allocations(&cluster, &key(id)).await.unwrap()[0]).await.unwrap();
    }
    let reschedules: Vec<_> = cluster.writes.take().iter().map(|path| path.contains("reschedule=true")).collect();
    assert_eq!(reschedules, [false, true, true, false, false]);
    for (id, statuses) in outcomes {
        cluster.until_settled(id, statuses).await;
    }
    for (id, statuses) in [("system", replaced), ("sysbatch", gone)] {
        cluster.post(&format!("job/{id}/evaluate"), json!({ "JobID": id })).await;
        cluster.until_settled(id, statuses).await;
    }

    cluster.register(job("done", "batch", "true")).await;
    cluster.until_settled("done", gone).await;
    let finished = read::allocations(&cluster, &key("done")).await.unwrap();
    assert!(matches!(allocation::stop(&cluster, &finished[0]).await, Err(Failure::Conflict(_))));
    assert_eq!(cluster.writes.take(), [""; 0]);
}
