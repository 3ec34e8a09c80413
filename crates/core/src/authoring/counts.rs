//! Keeps the counts that groups were scaled to, through an edit that leaves them alone.

use serde_json::Value;

use crate::nomad::json::{field, items, set, take};

/// A group that has been scaled, and does not get the text's count since the edit leaves `count` alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeptCount {
    pub group: String,
    pub written: u64,
    /// What it was scaled to.
    pub now: u64,
    /// That, or the nearest that its `scaling` block allows.
    pub kept: u64,
}

/// `job` is an edit of `base`.
pub fn keep(job: &mut Value, base: &Value, live: &Value) -> Vec<KeptCount> {
    let Some(mut groups) = take(job, "TaskGroups") else { return Vec::new() };
    let kept = groups.as_array_mut().into_iter().flatten().filter_map(|group| keep_one(group, base, live)).collect();
    set(job, "TaskGroups", groups);
    kept
}

fn keep_one(group: &mut Value, base: &Value, live: &Value) -> Option<KeptCount> {
    let name = field(group, "Name")?.as_str()?.to_owned();
    let [before, live] = [base, live]
        .map(|job| items(job, "TaskGroups").find(|it| field(it, "Name").is_some_and(|other| *other == *name)));
    let before = before?;
    let now = count(live?);
    let written = count(group);
    let is_left_alone = written == count(before) || [&*group, before].iter().all(|it| number(it, "Count").is_none());
    if !is_left_alone || now == count(before) {
        return None;
    }
    let mut kept = now;
    if let Some(mut scaling) = field(group, "Scaling").filter(|it| it.is_object()).cloned() {
        // With no `min`, Nomad takes the count for it, which must be the written one.
        let min = number(&scaling, "Min").unwrap_or(written);
        kept = now.min(number(&scaling, "Max").unwrap_or(now)).max(min);
        set(&mut scaling, "Min", min);
        set(group, "Scaling", scaling);
    }
    set(group, "Count", kept);
    (kept != written).then_some(KeptCount { group: name, written, now, kept })
}

/// As Nomad fills it in.
fn count(group: &Value) -> u64 {
    number(group, "Count").or_else(|| number(field(group, "Scaling")?, "Min")).unwrap_or(1)
}

fn number(object: &Value, name: &str) -> Option<u64> {
    field(object, name)?.as_u64()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// A count, a `min` and a `max`.
    type Group = (Option<u64>, Option<u64>, u64);

    /// The count and the `min` that are planned, and the text's count if the plan names it.
    fn planned(before: Group, edited: Group, now: u64) -> (Option<u64>, Option<u64>, Option<u64>) {
        let job = |(count, min, max): Group| json!({ "TaskGroups": [{ "Name": "a", "Count": count, "Scaling": { "Min": min, "Max": max } }] });
        let mut edited = job(edited);
        let said = keep(&mut edited, &job(before), &job((Some(now), None, 9)));
        let group = &edited["TaskGroups"][0];
        (group["Count"].as_u64(), group["Scaling"]["Min"].as_u64(), said.first().map(|it| it.written))
    }

    #[test]
    fn a_scaled_count_is_kept_unless_the_edit_changes_or_excludes_it() {
        let two = (Some(2), Some(1), 9);
        assert_eq!(planned(two, two, 5), (Some(5), Some(1), Some(2)));
        assert_eq!(planned(two, (Some(3), Some(1), 9), 5), (Some(3), Some(1), None));
        assert_eq!(planned(two, (Some(2), Some(1), 4), 5), (Some(4), Some(1), Some(2)));
        assert_eq!(planned(two, (Some(2), Some(2), 9), 1), (Some(2), Some(2), None));
    }

    #[test]
    fn a_count_and_a_min_stand_for_each_other() {
        let (no_count, no_min) = ((None, Some(2), 9), (Some(2), None, 9));
        assert_eq!(planned(no_count, no_count, 2), (None, Some(2), None));
        assert_eq!(planned(no_count, (None, Some(3), 9), 5), (Some(5), Some(3), Some(3)));
        assert_eq!(planned(no_count, (None, Some(6), 9), 5), (Some(6), Some(6), None));
        assert_eq!(planned(no_min, no_min, 5), (Some(5), Some(2), Some(2)));
    }
}
