//! Turns a stopped job, as Nomad holds it, into what must be registered for it to be as it was.

use serde_json::{Value, json};

use crate::nomad::json::{items, set, take};

/// `running` is its newest version that was not stopped.
pub fn as_it_ran(job: &mut Value, running: Option<&Value>) {
    // The new version would have the stopped one's tag too.
    take(job, "VersionTag");
    set(job, "Stop", false);
    for group in each(job, "TaskGroups") {
        let before = running.and_then(|job| namesake(job, "TaskGroups", group));
        restore_scaling(group, before);
        drop_added_constraints(group);
    }
}

/// A stop disables a job's scaling policies.
fn restore_scaling(group: &mut Value, before: Option<&Value>) {
    let was_enabled = before.and_then(|before| before.pointer("/Scaling/Enabled"));
    if let Some((enabled, was_enabled)) = group.pointer_mut("/Scaling/Enabled").zip(was_enabled) {
        *enabled = was_enabled.clone();
    }
    // Those of tasks are Enterprise's.
    for task in each(group, "Tasks") {
        let Some(before) = before.and_then(|group| namesake(group, "Tasks", task)) else { continue };
        for (policy, earlier) in each(task, "ScalingPolicies").zip(items(before, "ScalingPolicies")) {
            earlier.get("Enabled").into_iter().for_each(|was| set(policy, "Enabled", was.clone()));
        }
    }
}

/// Nomad adds these at every registration, whether or not the job has them already. It looks first for its others.
fn drop_added_constraints(group: &mut Value) {
    let has_identity = |service: &Value| service.get("Identity").is_some_and(Value::is_object);
    let has_one =
        |part: &Value| items(part, "Services").any(has_identity) || items(part, "Identities").next().is_some();
    if has_one(group) || items(group, "Tasks").any(has_one) {
        drop_last(group, &json!({ "LTarget": "${attr.nomad.version}", "Operand": "semver", "RTarget": ">= 1.7.0-a" }));
    }
    drop_partition(group);
    each(group, "Tasks").for_each(drop_partition);
}

fn drop_partition(part: &mut Value) {
    let consul = |field| part.get("Consul")?.get(field)?.as_str().filter(|it| !it.is_empty());
    let Some(partition) = consul("Partition") else { return };
    let cluster = consul("Cluster").filter(|it| *it != "default").map(|it| format!("{it}.")).unwrap_or_default();
    let added =
        json!({ "LTarget": format!("${{attr.consul.{cluster}partition}}"), "Operand": "=", "RTarget": partition });
    drop_last(part, &added);
}

fn drop_last(part: &mut Value, constraint: &Value) {
    let Some(all) = part.get_mut("Constraints").and_then(Value::as_array_mut) else { return };
    if let Some(at) = all.iter().rposition(|it| it == constraint) {
        all.remove(at);
    }
}

fn each<'a>(object: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    object.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten()
}

fn namesake<'a>(object: &'a Value, list: &str, of: &Value) -> Option<&'a Value> {
    items(object, list).find(|it| it.get("Name") == of.get("Name"))
}
