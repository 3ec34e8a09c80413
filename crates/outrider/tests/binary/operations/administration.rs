use outrider_core::nomad::Region;
use outrider_core::operations::admin;
use outrider_core::operations::managed::Values;
use outrider_core::urls::Managed;
use serde_json::{Value, json};

use super::{AWKWARD, Cluster};

const RULES: &str = "# one\r\nnode {\n  policy = \"read\"\r\n}  \n\n";

/// What the form starts with.
fn values(kind: Managed, record: &Value) -> Values {
    let body = record.to_string().into_bytes();
    match kind {
        Managed::Token => Values::of_token(&serde_json::from_slice(&body).unwrap()),
        Managed::Role => Values::of_role(&serde_json::from_slice(&body).unwrap()),
        Managed::Policy => Values::of_policy(record["Name"].as_str().unwrap(), &serde_json::from_slice(&body).unwrap()),
        Managed::Namespace => Values::of_namespace(record),
    }
}

/// Saves an edit of the record at `path`, which must then differ in just the fields of `changed`.
async fn assert_edit(cluster: &Cluster, kind: Managed, path: &str, edit: fn(&mut Values), changed: Value) {
    let mut wanted = cluster.get(path).await;
    let base = values(kind, &wanted);
    let seen = (path.rsplit('/').next().unwrap(), wanted["ModifyIndex"].as_u64().unwrap());
    let mut edited = base.clone();
    edit(&mut edited);
    admin::change(cluster, &Region::default(), kind, seen, (&base, &edited)).await.unwrap();
    assert!(!cluster.written.borrow().contains("SecretID"));

    let now = cluster.get(path).await;
    wanted.as_object_mut().unwrap().extend(changed.as_object().unwrap().clone());
    ["Hash", "ModifyIndex"].iter().for_each(|name| wanted[name] = now[name].clone());
    assert_eq!(now, wanted);
}

#[tokio::test]
async fn an_edit_changes_only_what_was_typed() {
    let cluster = Cluster::with_acls().await;
    for name in ["a", "m", "z"] {
        let attached = json!({ "Namespace": "default", "JobID": "web", "Group": "g" });
        let policy = json!({ "Name": name, "Description": AWKWARD, "Rules": RULES, "JobACL": attached });
        cluster.post(&format!("acl/policy/{name}"), policy).await;
    }
    let role = json!({ "Name": "r", "Description": AWKWARD, "Policies": [{ "Name": "z" }, { "Name": "a" }] });
    let role = cluster.post("acl/role", role).await["ID"].clone();
    let token = json!({ "Name": AWKWARD, "Type": "client", "Policies": ["z", "lost", "a"], "Roles": [{ "ID": role }], "Global": true, "ExpirationTTL": "90m" });
    let token = format!("acl/token/{}", cluster.post("acl/token", token).await["AccessorID"].as_str().unwrap());
    let role = format!("acl/role/{}", role.as_str().unwrap());
    let settings = json!({ "Name": "n", "Description": AWKWARD, "Meta": { "": "", "k": AWKWARD, "typed": "old" }, "Capabilities": { "DisabledTaskDrivers": ["z", "a"] } });
    cluster.post("namespace/n", settings).await;

    let all = [
        (Managed::Token, &*token),
        (Managed::Role, &role),
        (Managed::Policy, "acl/policy/a"),
        (Managed::Namespace, "namespace/n"),
    ];
    for (kind, path) in all {
        assert_edit(&cluster, kind, path, |_| {}, json!({})).await;
    }
    let tick = |it: &mut Values| _ = it.policies.insert("m".into());
    assert_edit(&cluster, Managed::Token, &token, tick, json!({ "Policies": ["z", "lost", "a", "m"] })).await;
    let links = ["z", "a", "m"].map(|name| json!({ "Name": name }));
    assert_edit(&cluster, Managed::Role, &role, tick, json!({ "Policies": links })).await;
    let retype = |it: &mut Values| it.text = it.text.replace("old", "new");
    let meta = json!({ "Meta": { "": "", "k": AWKWARD, "typed": "new" } });
    assert_edit(&cluster, Managed::Namespace, "namespace/n", retype, meta).await;
    for (kind, path) in all.into_iter().skip(1) {
        assert_edit(&cluster, kind, path, |it| it.description.clear(), json!({ "Description": "" })).await;
    }
}

#[tokio::test]
async fn what_is_made_again_keeps_its_lifetime_and_its_job() {
    let cluster = Cluster::with_acls().await;
    let region = Region::default();
    for lifetime in ["1h30m0s", ""] {
        cluster.post("acl/token", json!({ "Name": lifetime, "Type": "management", "ExpirationTTL": lifetime })).await;
        let listed = cluster.get("acl/tokens").await;
        let first = listed.as_array().unwrap().iter().find(|it| it["Name"] == lifetime).unwrap();
        let id = admin::create(&cluster, &region, Managed::Token, &values(Managed::Token, first)).await.unwrap();
        assert_eq!(cluster.get(&format!("acl/token/{id}")).await["ExpirationTTL"].as_str().unwrap_or(""), lifetime);
    }

    let attached = json!({ "Namespace": "default", "JobID": "web", "Group": "g", "Task": "" });
    cluster.post("acl/policy/p", json!({ "Name": "p", "Rules": RULES, "JobACL": attached })).await;
    let first = cluster.get("acl/policy/p").await;
    admin::delete(&cluster, &region, Managed::Policy, ("p", first["ModifyIndex"].as_u64().unwrap())).await.unwrap();
    admin::create(&cluster, &region, Managed::Policy, &values(Managed::Policy, &first)).await.unwrap();
    let again = cluster.get("acl/policy/p").await;
    assert_eq!((&again["JobACL"], &again["Rules"]), (&attached, &json!(RULES)));
}

#[tokio::test]
async fn settings_that_nomad_drops_are_named() {
    let cluster = Cluster::start().await;
    let region = Region::default();
    let known = json!({ "meta": { "k": "" }, "Capabilities": { "EnabledTaskDrivers": ["exec"] }, "Quota": "" });
    let unknown = json!({ "Metta": { "k": "v" }, "Capabilities": { "Drivers": ["exec"] } });
    for (name, settings, dropped) in [("a", known, ""), ("b", unknown, "Capabilities.Drivers, Metta.")] {
        let values = Values { name: name.into(), text: settings.to_string(), ..Values::default() };
        admin::create(&cluster, &region, Managed::Namespace, &values).await.unwrap();
        assert_eq!(admin::dropped_settings(&cluster, &region, &values).await.rsplit(": ").next(), Some(dropped));
    }
}
