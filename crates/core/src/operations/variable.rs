//! Variables: what may be written, how two people's changes combine, and the writes.
//!
//! Values are secrets, so no message here quotes one.

use std::collections::BTreeSet;

use serde_json::Value;

use super::raw_record::RawRecord;
use crate::nomad::api::variable_path;
use crate::nomad::{Map, Region, VariableKey};
use crate::requests::{Call, Client, Failure};
use crate::text::Text;

pub type Items = Map<Text>;

/// Stands for a value of any length.
pub const MASK: &str = "••••••••";

const LONGEST_PATH: usize = 128;
/// Nomad's limit on all keys and values together, in bytes.
const LARGEST: usize = 64 << 10;

/// The key for a `typed` path, if Nomad would take it.
pub fn key(region: &Region, namespace: &str, typed: &str) -> Result<VariableKey, String> {
    let path = typed.trim().trim_matches('/');
    let parts: Vec<_> = path.split('/').collect();
    let problem = match (path.chars().find(|c| !c.is_ascii_alphanumeric() && !"-_~/".contains(*c)), &*parts) {
        _ if path.is_empty() => "Give it a path, such as “app/database”.".into(),
        (Some(odd), _) => format!("A path can't hold “{odd}”. It has letters, digits, “-”, “_”, “~” and “/”."),
        _ if path.len() > LONGEST_PATH => format!("A path has {LONGEST_PATH} characters at most."),
        _ if parts.contains(&"") => "A path can't have two slashes in a row.".into(),
        (_, ["nomad", "jobs", ..] | ["nomad", "job-templates", _]) => String::new(),
        (_, ["nomad", ..]) => "Under “nomad/”, only “nomad/jobs…” and “nomad/job-templates/NAME” are allowed.".into(),
        _ => String::new(),
    };
    problem
        .is_empty()
        .then(|| VariableKey { region: region.clone(), namespace: namespace.into(), path: path.into() })
        .ok_or(problem)
}

/// The items of a form's rows, which began as `base`. A key may be blank only if it was. Any other row that is wholly
/// empty is none.
pub fn from_rows<'a>(rows: impl IntoIterator<Item = (&'a str, &'a str)>, base: &Items) -> Result<Items, String> {
    let mut items = Items::new();
    for (name, value) in rows {
        let was = base.get(name).map(|it| &**it);
        if name.is_empty() && value.is_empty() && (was != Some("") || items.contains_key(name)) {
            continue;
        }
        if name.trim().is_empty() && was.is_none() {
            return Err("A value has no key.".into());
        }
        if items.insert(name.into(), value.into()).is_some() {
            return Err(format!("The key “{name}” is there twice."));
        }
    }
    Ok(items)
}

/// The items of a JSON object. A number, `true` or `false` becomes a string, as it was written.
pub fn from_json(text: &str, base: &Items) -> Result<Items, String> {
    let text = text.trim_start_matches('\u{feff}');
    let parsed: Value = serde_json::from_str(text)
        .map_err(|error| format!("This is not JSON: see line {}, column {}.", error.line(), error.column()))?;
    let fields = crate::nomad::json::fields(text).ok_or("It must be one object, of keys and values.")?;
    if let Some((name, _)) =
        parsed.as_object().into_iter().flatten().find(|(_, it)| it.is_object() || it.is_array() || it.is_null())
    {
        return Err(format!("The value of “{name}” must be a string."));
    }
    from_rows(fields.iter().map(|(name, value)| (&**name, &**value)), base)
}

pub fn to_json(items: &Items) -> String {
    serde_json::to_string_pretty(items).unwrap_or_default()
}

/// Why `items` can't be saved over `base`, if they can't.
pub fn check(items: &Items, base: &Items) -> Result<(), String> {
    if let Some((name, _)) = items.iter().find(|(name, value)| &***value == MASK && base.get(*name) != Some(value)) {
        return Err(format!("“{name}” has only the dots that hide a value. Copy it with its Copy button."));
    }
    match items.iter().map(|(name, value)| name.len() + value.len()).sum() {
        _ if items.is_empty() => Err("A variable needs at least one key.".into()),
        size @ LARGEST.. if size > LARGEST => Err(format!("It has {size} bytes, and Nomad allows {LARGEST}.")),
        _ => Ok(()),
    }
}

/// Whether a template can name the key after a dot, and a shell as a variable.
pub fn is_plain_key(name: &str) -> bool {
    name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// One key on which two people's versions differ. `None` is a key that a version lacks.
#[derive(Clone, PartialEq, Eq)]
pub struct Difference {
    pub name: Text,
    pub mine: Option<Text>,
    pub theirs: Option<Text>,
    /// Whose change to keep, unless both have changed it.
    pub is_mine_new: Option<bool>,
}

/// Compares two versions that both began as `base`.
pub fn differences(base: &Items, mine: &Items, theirs: &Items) -> Vec<Difference> {
    let names: BTreeSet<_> = mine.keys().chain(theirs.keys()).collect();
    let differ = |name: &Text| {
        let [base, mine, theirs] = [base, mine, theirs].map(|items| items.get(name).cloned());
        let is_mine_new = (theirs == base || mine == base).then(|| theirs == base);
        (mine != theirs).then(|| Difference { name: name.clone(), mine, theirs, is_mine_new })
    };
    names.into_iter().filter_map(differ).collect()
}

/// Which side of a [`Difference`] to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Mine,
    Theirs,
    /// Theirs goes under a key of its own.
    Both,
}

impl Difference {
    /// What loses nobody's change.
    pub fn safest(&self) -> Keep {
        match (self.is_mine_new, &self.mine, &self.theirs) {
            (Some(true), ..) | (None, _, None) => Keep::Mine,
            (Some(false), ..) | (None, None, _) => Keep::Theirs,
            (None, ..) => Keep::Both,
        }
    }
}

/// `mine`, with each difference settled.
pub fn merge(mut mine: Items, choices: &[(Difference, Keep)]) -> Items {
    for (Difference { name, theirs, .. }, _) in choices.iter().filter(|(_, keep)| *keep == Keep::Theirs) {
        mine.remove(name);
        mine.extend(theirs.clone().map(|value| (name.clone(), value)));
    }
    for (Difference { name, theirs, .. }, _) in choices.iter().filter(|(_, keep)| *keep == Keep::Both) {
        let mut free = name.to_string();
        while mine.contains_key(&*free) {
            free.push_str("_theirs");
        }
        mine.extend(theirs.clone().map(|value| (free.into(), value)));
    }
    mine
}

/// Writes the items of a variable that was read at `index`; or, with 0, of one that must not exist yet.
pub async fn save(client: &dyn Client, key: &VariableKey, index: u64, items: &Items) -> Result<(), Failure> {
    let mut record = if index == 0 { None } else { read(client, key).await? }.unwrap_or_default();
    // Whoever sends a lock's ID writes as its holder.
    record.remove("Lock");
    record.set("Items", items);
    write(client, key, index, Call::post(variable_path(key, &[("cas", &index.to_string())]), &record)).await
}

pub async fn delete(client: &dyn Client, key: &VariableKey, index: u64) -> Result<(), Failure> {
    write(client, key, index, Call::delete(variable_path(key, &[("cas", &index.to_string())]))).await
}

async fn read(client: &dyn Client, key: &VariableKey) -> Result<Option<RawRecord>, Failure> {
    Call::get(&variable_path(key, &[])).find(client).await
}

/// Nomad answers alike for a variable that is locked and for one that has been deleted, and shows a lock only to a
/// management token. A conflict at an index that still holds can only be a lock's.
async fn write(client: &dyn Client, key: &VariableKey, index: u64, call: Call) -> Result<(), Failure> {
    let outcome = call.send(client).await;
    if index == 0 || !matches!(outcome, Err(Failure::Conflict(_))) {
        return outcome;
    }
    let now = match read(client, key).await {
        Ok(Some(now)) if now.get("ModifyIndex") == Some(index) => now,
        Ok(_) => return outcome,
        Err(_) => return Err(Failure::Conflict("It is locked, or somebody else has changed it.".into())),
    };
    let id = now.get::<RawRecord>("Lock").and_then(|lock| lock.get::<String>("ID"));
    let lock = id.map(|id| format!(" by the lock {id}")).unwrap_or_default();
    Err(Failure::Failed(format!(
        "It is locked{lock}. Only the lock's holder can change it, until the lock is released."
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_one_that_nomad_takes() {
        let path = |typed| key(&Region::default(), "default", typed).map(|key| key.path);
        assert_eq!(path(" /app/db-1/ ").as_deref(), Ok("app/db-1"));
        assert!(["nomad/jobs", "nomad/jobs/a/b", "nomad/job-templates/a"].into_iter().all(|it| path(it).is_ok()));
        assert!(
            ["", "a.b", "a@b", "a//b", "nomad", "nomad/x", &"a".repeat(129)].iter().all(|it| key(
                &Region::default(),
                "",
                it
            )
            .is_err())
        );
    }

    #[test]
    fn json_gives_strings_and_its_errors_quote_no_value() {
        let from_json = |text: &str| from_json(text, &Items::new());
        let items = from_json("\u{feff}{\"port\": 80.0, \"on\": true, \"key\": \"a\\r\\nb\"}").unwrap();
        assert_eq!(items.values().map(|it| &**it).collect::<Vec<_>>(), ["a\r\nb", "true", "80.0"]);
        assert!(from_json(&to_json(&items)).unwrap() == items);
        for bad in [r#""hunter2""#, r#"{"a": ["hunter2"]}"#, r#"{"a": hunter2}"#, r#"{"a": "hunter2", "a": "x"}"#] {
            assert!(!from_json(bad).err().unwrap().contains("hunter2"), "{bad}");
        }
    }

    #[test]
    fn a_copied_mask_is_not_saved_as_a_value() {
        let masked = Items::from([("key".into(), MASK.into())]);
        assert!(check(&masked, &Items::new()).is_err() && check(&masked, &masked).is_ok());
    }

    #[test]
    fn only_a_key_that_both_have_changed_is_left_to_the_person() {
        let items = |text| from_json(text, &Items::new()).unwrap();
        let (base, mine) = (items(r#"{"a":1,"b":1,"c":1,"d":1}"#), items(r#"{"a":2,"b":1,"c":2,"e":5}"#));
        let found = differences(&base, &mine, &items(r#"{"a":1,"b":3,"c":3,"d":1,"e":5}"#));
        let merged = merge(mine, &found.iter().map(|it| (it.clone(), it.safest())).collect::<Vec<_>>());
        assert!(merged == items(r#"{"a":2,"b":3,"c":2,"c_theirs":3,"e":5}"#));
        let found: Vec<_> = found.iter().map(|it| (&*it.name, it.is_mine_new)).collect();
        assert_eq!(found, [("a", Some(true)), ("b", Some(false)), ("c", None), ("d", Some(true))]);
    }
}
