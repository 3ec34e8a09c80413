use outrider_core::nomad::{NodeKey, Region};
use outrider_core::operations::node;
use outrider_core::requests::Failure;

use super::{AWKWARD, Cluster};

#[tokio::test]
async fn adding_meta_overwrites_nothing_even_before_the_servers_know_of_it() {
    let cluster = Cluster::start().await;
    let id = cluster.get("nodes").await[0]["ID"].as_str().unwrap().into();
    let key = NodeKey { region: Region::default(), id };
    let mut wanted = cluster.get(&node::meta_path(&key)).await["Meta"].clone();
    node::add_meta(&cluster, &key, "note", AWKWARD).await.unwrap();
    for taken in ["note", "rack"] {
        assert!(matches!(node::add_meta(&cluster, &key, taken, "other").await, Err(Failure::Conflict(_))));
    }
    wanted["note"] = AWKWARD.into();
    assert_eq!(cluster.get(&node::meta_path(&key)).await["Meta"], wanted);
}
