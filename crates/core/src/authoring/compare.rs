//! How two jobs differ, as a list of fields: by Nomad's diff, and in what that leaves out.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::nomad::json::{field, items};
use crate::nomad::{Change, Diff, FieldDiff};

/// What Nomad's diff leaves out, in some release or in all. In a map, it misses an entry that is empty.
const OF_JOB: &[&str] = &["Meta", "Spreads", "Update.Stagger"];
const OF_GROUP: &[&str] =
    &["Meta", "Spreads", "Scaling.Enabled", "Scaling.Max", "Scaling.Min", "Scaling.Policy", "Services.Checks.Args"];
const OF_TASK: &[&str] = &[
    "Actions.Args",
    "CSIPluginConfig",
    "Config",
    "Env",
    "Lifecycle",
    "Meta",
    "Resources.Devices",
    "Services.Checks.Args",
    "Templates.ChangeScript.Args",
    "VolumeMounts",
];
/// Their keys are the writer's, and their entries have no defaults.
const MAPS: &[&str] = &["Config", "Env", "Meta", "Scaling.Policy"];

/// Every changed field of `diff`, named with the blocks that it is in.
pub fn fields(diff: &Diff) -> Vec<FieldDiff> {
    let within = |(keyword, block): (&str, &Diff)| {
        let title = title(keyword, &block.name);
        fields(block).into_iter().map(move |it| changed(&format!("{title}{}", it.name), &it.old, &it.new))
    };
    diff.fields().map(|it| changed(&it.name, &it.old, &it.new)).chain(diff.blocks().flat_map(within)).collect()
}

/// The changes from one job to another, given the [`fields`] in which each differs from a third.
pub fn between(first: &[FieldDiff], mut second: Vec<FieldDiff>) -> Vec<FieldDiff> {
    let mut first = first.to_vec();
    second.retain(|it| first.iter().position(|other| other == it).map(|at| first.remove(at)).is_none());
    for it in &mut second {
        if let Some(at) = first.iter().position(|other| other.name == it.name && other.old == it.old) {
            *it = changed(&it.name, &first.remove(at).new, &it.new);
        }
    }
    second.into_iter().chain(first.iter().map(|it| changed(&it.name, &it.new, &it.old))).collect()
}

/// The changes from `old`, as Nomad holds it, to `new`, as it is written, that are not among the `shown`.
pub fn unshown(old: &Value, new: &Value, shown: &[FieldDiff]) -> Vec<FieldDiff> {
    let mut parts = vec![(String::new(), OF_JOB, old, new)];
    for (group, old, new) in namesakes(old, new, "TaskGroups", "group") {
        parts.push((group.clone(), OF_GROUP, old, new));
        let tasks = namesakes(old, new, "Tasks", "task");
        parts.extend(tasks.map(|(task, old, new)| (format!("{group}{task}"), OF_TASK, old, new)));
    }
    let mut found = Vec::new();
    for (title, paths, old, new) in parts {
        for path in paths {
            let block = format!("{title}{}", path.split('.').next().unwrap_or(path).trim_end_matches('s'));
            if !shown.iter().any(|it| it.name.starts_with(&block)) {
                found.extend(differences(&title, path, old, new));
            }
        }
    }
    found
}

pub fn changed(name: &str, old: &str, new: &str) -> FieldDiff {
    let change = match (old, new) {
        ("", _) => Change::Added,
        (_, "") => Change::Deleted,
        _ => Change::Edited,
    };
    FieldDiff { change, name: name.into(), old: old.into(), new: new.into(), annotations: Vec::new() }
}

fn title(keyword: &str, name: &str) -> String {
    if keyword.is_empty() { format!("{name} › ") } else { format!("{keyword} \"{name}\" › ") }
}

fn namesakes<'a>(
    old: &'a Value,
    new: &'a Value,
    list: &'static str,
    keyword: &'static str,
) -> impl Iterator<Item = (String, &'a Value, &'a Value)> {
    items(new, list).filter_map(move |new| {
        let name = field(new, "Name")?;
        Some((title(keyword, name.as_str()?), items(old, list).find(|it| field(it, "Name") == Some(name))?, new))
    })
}

fn differences(title: &str, path: &str, old: &Value, new: &Value) -> Vec<FieldDiff> {
    let is_map = MAPS.contains(&path);
    let [old, new] = [old, new].map(|part| {
        let mut leaves = Vec::new();
        flatten(part, &path.split('.').collect::<Vec<_>>(), String::new(), &mut leaves);
        // Nomad ignores the case of a field's name.
        let keyed =
            |(name, value): (String, _)| (if is_map { name.clone() } else { name.to_lowercase() }, (name, value));
        leaves.into_iter().map(keyed).collect::<BTreeMap<_, _>>()
    });
    let words = |it: Option<&(String, &Value)>| {
        it.map(|(_, value)| value.as_str().map_or_else(|| value.to_string(), str::to_owned)).unwrap_or_default()
    };
    let differs = |key: &String| {
        let (old, new) = (old.get(key), new.get(key));
        let is_equal =
            |((_, a), (_, b)): (&(_, &Value), &(_, &Value))| a == b || (a.is_number() && a.as_f64() == b.as_f64());
        let are_defaults = !is_map && old.into_iter().chain(new).all(|(_, value)| is_default(key, value));
        // A `min` that is not written follows the count, which the diff shows.
        let is_same = are_defaults || (new.is_none() && key == "scaling.min") || old.zip(new).is_some_and(is_equal);
        let found = changed(&format!("{title}{}", old.or(new)?.0), &words(old), &words(new));
        (!is_same).then(|| if new.is_none() { FieldDiff { change: Change::Deleted, ..found } } else { found })
    };
    old.keys().chain(new.keys()).collect::<BTreeSet<_>>().into_iter().filter_map(differs).collect()
}

/// The values at and below `path`, through any lists on the way.
fn flatten<'a>(value: &'a Value, path: &[&str], name: String, leaves: &mut Vec<(String, &'a Value)>) {
    let below = |key: &str| if name.is_empty() { key.to_owned() } else { format!("{name}.{key}") };
    match (value, path) {
        (Value::Array(all), _) => {
            all.iter().enumerate().for_each(|(at, item)| flatten(item, path, format!("{name}[{at}]"), leaves));
        }
        (_, [key, rest @ ..]) => field(value, key).into_iter().for_each(|it| flatten(it, rest, below(key), leaves)),
        (Value::Object(all), []) => all.iter().for_each(|(key, it)| flatten(it, path, below(key), leaves)),
        (Value::Null, []) => {}
        _ => leaves.push((name, value)),
    }
}

/// Whether Nomad fills in `value` for a field that is not written.
fn is_default(key: &str, value: &Value) -> bool {
    const HALF_A_MINUTE: u64 = 30_000_000_000;
    match key.rsplit('.').next().unwrap_or(key) {
        "count" => value == 1,
        "enabled" => value == true,
        "healthtimeout" | "stagger" => value == 0 || value == HALF_A_MINUTE,
        "mountdir" => value == "" || value == "/csi",
        "propagationmode" => value == "" || value == "private",
        "stagepublishbasedir" => value == "" || value == "/local/csi",
        "weight" => value == 50,
        _ => [json!(""), json!(0), json!(false)].contains(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_jobs_differ_where_their_changes_from_a_third_do() {
        let first = [changed("Stop", "true", "false"), changed("Priority", "50", "60"), changed("Meta[a]", "", "x")];
        let second = vec![changed("Stop", "true", "false"), changed("Priority", "50", "70"), changed("Name", "a", "b")];
        let expected = [changed("Priority", "60", "70"), changed("Name", "a", "b"), changed("Meta[a]", "x", "")];
        assert_eq!(between(&first, second), expected);
    }
}
