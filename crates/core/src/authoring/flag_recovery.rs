//! Finds what a flag's value was, in the job that was made from it.
//!
//! Nomad URL-decodes its own copy of the flags each time that anybody reads them: `+` becomes a space, `%41` becomes
//! `A`, and a value with any other `%` is emptied. So the source is parsed with a marker for each string, and what the
//! job has in the marker's place is the value, if that decays to what was read.

use std::collections::BTreeMap;

use serde_json::Value;

use super::variables::{Flag, Values};

/// From Unicode's area for private use. A marker is a string's number between two of these.
const MARK: char = '\u{f8ee}';
/// The most pieces of text that are tried as a value.
const EFFORT: usize = 20_000;

/// `values`, with a marker for each string of the flags that are `chosen`.
pub fn marked(values: &Values, chosen: impl Fn(&str) -> bool) -> Values {
    let mut values = values.clone();
    let mut numbers = 0..;
    for flag in &mut values.flags {
        let is_chosen = chosen(&flag.name);
        for ((_, value), number) in flag.strings().zip(&mut numbers).filter(|_| is_chosen) {
            *value = format!("{MARK}{number}{MARK}");
        }
    }
    values
}

/// `values`, with the strings that `job` has where the job from the [`marked`] values has their markers.
pub fn recovered(values: &Values, marked: &Value, job: &Value) -> Values {
    let mut values = values.clone();
    let mut pairs = Vec::new();
    pair(marked, job, &mut pairs);
    // A string with one marker has one answer, which then helps with those that have several.
    pairs.sort_by_key(|(pattern, _)| pattern.matches(MARK).count());
    let read = values.flags.iter_mut().flat_map(Flag::strings).map(|(read, _)| read.to_owned()).collect();
    let mut search = Search { read, found: BTreeMap::new(), effort: EFFORT };
    for (pattern, text) in pairs {
        search.fit(pattern, text, 0);
    }
    for (number, (_, value)) in values.flags.iter_mut().flat_map(Flag::strings).enumerate() {
        search.found.get(&number).into_iter().for_each(|found| *value = (*found).into());
    }
    values
}

/// Each string with a marker, and the one in its place in `job`.
fn pair<'a>(marked: &'a Value, job: &'a Value, pairs: &mut Vec<(&'a str, &'a str)>) {
    match (marked, job) {
        (Value::String(pattern), Value::String(text)) if pattern.contains(MARK) => pairs.push((pattern, text)),
        (Value::Array(ours), Value::Array(theirs)) => ours.iter().zip(theirs).for_each(|(a, b)| pair(a, b, pairs)),
        (Value::Object(ours), Value::Object(theirs)) => {
            ours.iter().filter_map(|(key, a)| Some((a, theirs.get(key)?))).for_each(|(a, b)| pair(a, b, pairs));
        }
        _ => {}
    }
}

struct Search<'a> {
    read: Vec<String>,
    found: BTreeMap<usize, &'a str>,
    effort: usize,
}

impl<'a> Search<'a> {
    /// Whether `text` is `pattern` with values for its markers. Those are then among the found.
    fn fit(&mut self, pattern: &str, text: &'a str, depth: usize) -> bool {
        let Some((before, rest)) = pattern.split_once(MARK) else { return pattern == text };
        let marker = rest.split_once(MARK).and_then(|(number, rest)| Some((number.parse().ok()?, rest)));
        let (Some((number, rest)), Some(text), ..200) = (marker, text.strip_prefix(before), depth) else {
            return false;
        };
        if let Some(known) = self.found.get(&number) {
            return text.strip_prefix(known).is_some_and(|text| self.fit(rest, text, depth + 1));
        }
        let next = rest.split(MARK).next().unwrap_or_default();
        let cuts = (0..=text.len()).filter_map(|at| text.split_at_checked(at));
        for (value, after) in
            cuts.filter(|(_, after)| if rest == next { *after == next } else { after.starts_with(next) })
        {
            self.effort = self.effort.saturating_sub(1 + value.len() / 1_000);
            if self.effort == 0 {
                break;
            }
            if self.read.get(number).is_some_and(|read| decays_to(value, read)) {
                self.found.insert(number, value);
                if self.fit(rest, after, depth + 1) {
                    return true;
                }
                self.found.remove(&number);
            }
        }
        false
    }
}

/// Whether some number of reads makes `read` of `given`.
fn decays_to(given: &str, read: &str) -> bool {
    let next = |bytes: &Vec<u8>| Some(decoded(bytes).unwrap_or_default()).filter(|next| next != bytes);
    std::iter::successors(Some(given.as_bytes().to_vec()), next).any(|bytes| String::from_utf8_lossy(&bytes) == read)
}

fn decoded(bytes: &[u8]) -> Option<Vec<u8>> {
    let is_escape = |after: &[u8]| after.get(..2).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
    let spaced: Vec<_> = bytes.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
    let is_valid = bytes.split(|&byte| byte == b'%').skip(1).all(is_escape);
    is_valid.then(|| percent_encoding::percent_decode(&spaced).collect())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_value_is_taken_from_the_job_only_if_it_decays_to_what_was_read() {
        let flags = json!({ "a": "2.0 rc3A", "b": "", "c": "old" });
        let submission = json!({ "Source": "variables {\na = \"\"\nb = \"\"\nc = \"\"\n}", "VariableFlags": flags });
        let values = Values::of(&serde_json::from_value(submission).unwrap());
        let marked = json!({ "Image": format!("app:{MARK}0{MARK}-{MARK}1{MARK}"), "Args": [format!("{MARK}2{MARK}")] });
        let job = json!({ "Image": "app:2.0+rc3%2541-50%-off", "Args": ["new"] });
        assert_eq!(recovered(&values, &marked, &job).as_file(), "a = \"2.0+rc3%2541\"\nb = \"50%-off\"\nc = \"old\"\n");
    }
}
