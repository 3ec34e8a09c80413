use outrider_core::cli::Cli;
use outrider_core::nomad::{Map, Region, VariableKey};
use outrider_core::operations::variable::{self, Items};
use outrider_core::requests::Failure;
use serde_json::json;

use super::{AWKWARD, Cluster};

fn key(path: &str) -> VariableKey {
    VariableKey { region: Region::default(), namespace: "default".into(), path: path.into() }
}

#[tokio::test]
async fn the_command_for_a_variable_writes_each_value_as_it_is() {
    let cluster = Cluster::start().await;
    let values = ["plain 'a'=$b\n", "-", "", "@file", "\\@file", "\\", "a\0b"].map(|value| ("key", value));
    for (at, (name, value)) in values.into_iter().chain([("@key", "a"), ("a=b", "c"), ("-key", "a")]).enumerate() {
        let key = key(&format!("v{at}"));
        let items = Map::from([(name.into(), value.into()), ("other".into(), "%s \"é\"\u{202e}".into())]);
        cluster.paste(&Cli::put_variable(&key, 0, &items)).await;
        assert_eq!(cluster.get(&format!("var/v{at}")).await["Items"], json!(items));
    }
}

#[tokio::test]
async fn an_edit_as_rows_or_as_json_changes_only_its_key() {
    let cluster = Cluster::start().await;
    let mut stored = json!({ "": "", " ": "blank key", AWKWARD: AWKWARD, "empty": "", "big": "18446744073709551617" });
    cluster.post("var/a", json!({ "Items": stored })).await;
    for view in ["rows", "json"] {
        let read = cluster.get("var/a").await;
        let base: Items = serde_json::from_value(read["Items"].clone()).unwrap();
        let edited = match view {
            "rows" => variable::from_rows(
                base.iter().map(|(name, it)| (&**name, &**it)).chain([(view, "1"), ("", "")]),
                &base,
            ),
            _ => variable::from_json(&variable::to_json(&base).replacen('{', r#"{"json": 1,"#, 1), &base),
        };
        variable::save(&cluster, &key("a"), read["ModifyIndex"].as_u64().unwrap(), &edited.unwrap()).await.unwrap();
        stored[view] = json!("1");
        assert_eq!(cluster.get("var/a").await["Items"], stored);
    }
}

#[tokio::test]
async fn a_lock_is_told_from_somebody_elses_change() {
    let mut cluster = Cluster::with_acls().await;
    let rules = r#"namespace "default" { variables { path "*" { capabilities = ["read", "write", "destroy"] } } }"#;
    cluster.post("acl/policy/writer", json!({ "Name": "writer", "Rules": rules })).await;
    let writer = cluster.post("acl/token", json!({ "Type": "client", "Policies": ["writer"] })).await;
    let locked = cluster.post("var/a?lock-acquire", json!({ "Items": { "k": "v" }, "Lock": { "TTL": "1h" } })).await;
    let index = locked["ModifyIndex"].as_u64().unwrap();
    let id = locked["Lock"]["ID"].as_str().unwrap();
    let key = key("a");
    let items = Items::from([("k".into(), "mine".into())]);
    for (token, words) in [(cluster.token.clone(), id), (writer["SecretID"].as_str().unwrap().into(), "It is locked.")]
    {
        cluster.token = token;
        for outcome in
            [variable::save(&cluster, &key, index, &items).await, variable::delete(&cluster, &key, index).await]
        {
            assert!(outcome.as_ref().is_err_and(|it| it.message().contains(words)), "{outcome:?}");
        }
        assert!(matches!(variable::save(&cluster, &key, index - 1, &items).await, Err(Failure::Conflict(_))));
    }
    assert_eq!(cluster.get("var/a").await["Items"], json!({ "k": "v" }));
}
