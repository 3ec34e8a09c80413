//! Makes one variables file of all the values that the CLI was given, since Nomad's API parses no other.
//!
//! The CLI stores its `-var-file`s joined into one text, and its `-var`s and `NOMAD_VAR_`s in one map of flags. A
//! later file overrides an earlier one. A `-var` overrides the files, and they override the environment.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use hcl_edit::expr::{Expression, ObjectKey};
use hcl_edit::structure::Body;
use hcl_edit::visit::Visit;
use hcl_edit::{Decorated, Span};
use serde_json::value::RawValue;

use super::file::tidy;
use super::hcl::{self, Reading, parse_body, parse_expr, quoted};
use crate::nomad::Submission;

/// How deep JSON is turned into HCL. Below that it is left as it is, which HCL mostly reads alike.
const DEEPEST: usize = 32;

#[derive(Clone, Debug)]
pub struct Values {
    files: Vec<File>,
    pub flags: Vec<Flag>,
}

/// A variables file, in HCL.
#[derive(Clone, Debug, Default)]
struct File {
    text: String,
    assignments: Vec<(String, Range<usize>)>,
}

#[derive(Clone, Debug)]
pub struct Flag {
    pub name: String,
    pub parts: Vec<Part>,
}

/// A piece of a flag's value.
#[derive(Clone, Debug)]
pub enum Part {
    Hcl(String),
    /// A string: as Nomad gave it, and what it is taken to have been.
    Text {
        read: String,
        value: String,
    },
}

impl Values {
    pub fn of(submission: &Submission) -> Self {
        let declared = hcl::variables(&tidy(&submission.source));
        // The flags have all of the environment's `NOMAD_VAR_`s, also those for other jobs.
        let reading = |name: &str| declared.as_ref().map_or(Some(Reading::Unknown), |all| all.get(name).copied());
        let flags = submission.variable_flags.iter();
        let flags = flags.filter_map(|(name, value)| Some(Flag::new(name, value, reading(name)?))).collect();
        Self { files: split(&tidy(&submission.variables)), flags }
    }

    pub fn is_in_a_file(&self, name: &str) -> bool {
        self.files.iter().flat_map(|file| &file.assignments).any(|(other, _)| other == name)
    }

    /// HCL refuses a name that is set twice, so only the last value of each is in it.
    pub fn as_file(&self) -> String {
        let mut taken: BTreeSet<_> = self.flags.iter().map(|flag| &*flag.name).collect();
        let mut pieces = vec![self.flags.iter().map(Flag::line).collect()];
        for file in self.files.iter().rev() {
            let mut text = file.text.clone();
            for (_, span) in file.assignments.iter().rev().filter(|(name, _)| !taken.insert(name)) {
                let (before, after) = (text.get(..span.start), text.get(span.end..).unwrap_or_default());
                text = [before.unwrap_or_default(), after.strip_prefix('\n').unwrap_or(after)].concat();
            }
            pieces.push(text);
        }
        let pieces = pieces.iter().rev().map(|text: &String| text.trim_end()).filter(|text| !text.is_empty());
        pieces.flat_map(|text| [text, "\n"]).collect()
    }
}

impl Flag {
    fn new(name: &str, value: &str, reading: Reading) -> Self {
        let is_collection = || parse_expr(value.trim()).is_ok_and(|it| it.is_array() || it.is_object());
        let parts = match reading {
            Reading::Expression => expression(value.trim()),
            Reading::Unknown if is_collection() => expression(value.trim()),
            _ if value.parse::<i64>().is_ok() => vec![Part::Hcl(quoted(value))],
            _ => vec![Part::text(value)],
        };
        Self { name: name.into(), parts }
    }

    fn line(&self) -> String {
        let part = |part: &Part| match part {
            Part::Hcl(hcl) => hcl.clone(),
            Part::Text { value, .. } => quoted(value),
        };
        format!("{} = {}\n", self.name, self.parts.iter().map(part).collect::<String>())
    }

    /// Each of its strings, as it was read and as it is taken to have been.
    pub fn strings(&mut self) -> impl Iterator<Item = (&str, &mut String)> {
        self.parts.iter_mut().filter_map(|part| match part {
            Part::Hcl(_) => None,
            Part::Text { read, value } => Some((&**read, value)),
        })
    }
}

impl Part {
    fn text(read: &str) -> Self {
        Self::Text { read: read.into(), value: read.into() }
    }
}

/// An expression, with its strings set apart.
fn expression(hcl: &str) -> Vec<Part> {
    struct Strings(Vec<(Range<usize>, String)>);

    impl Visit for Strings {
        fn visit_object_key(&mut self, _: &ObjectKey) {}

        fn visit_string(&mut self, string: &Decorated<String>) {
            self.0.extend(string.span().map(|span| (span, string.value().clone())));
        }
    }

    let mut strings = Strings(Vec::new());
    let mut parts = Vec::new();
    let mut at = 0;
    parse_expr(hcl).iter().for_each(|parsed: &Expression| strings.visit_expr(parsed));
    for (span, string) in strings.0 {
        parts.extend([Part::Hcl(hcl.get(at..span.start).unwrap_or_default().into()), Part::text(&string)]);
        at = span.end;
    }
    parts.push(Part::Hcl(hcl.get(at..).unwrap_or_default().into()));
    parts
}

/// Takes joined files apart, wherever JSON begins or a name comes again. What can't be read stays, for Nomad to judge.
fn split(mut rest: &str) -> Vec<File> {
    let mut files = Vec::new();
    loop {
        rest = rest.trim_start_matches(['\n', '\u{feff}']);
        match first_json(rest).or_else(|| first_hcl(rest)) {
            Some((file, after)) if after.len() < rest.len() => {
                files.push(file);
                rest = after;
            }
            _ => break,
        }
    }
    files.push(File { text: rest.into(), ..File::default() });
    files
}

fn first_hcl(text: &str) -> Option<(File, &str)> {
    let end = match parse_body(text) {
        Ok(_) => text.len(),
        Err(error) => text.get(..error.location().offset())?.rfind('\n')? + 1,
    };
    let (text, after) = text.split_at_checked(end)?;
    let body: Body = parse_body(text).ok()?;
    let assignments = body.attributes().filter_map(|it| Some((it.key.as_str().into(), it.span()?))).collect();
    Some((File { text: text.into(), assignments }, after))
}

fn first_json(text: &str) -> Option<(File, &str)> {
    let mut objects = serde_json::Deserializer::from_str(text).into_iter::<BTreeMap<String, &RawValue>>();
    let mut file = File::default();
    // `//` is how HCL's JSON has comments.
    for (name, value) in objects.next()?.ok()?.into_iter().filter(|(name, _)| name != "//") {
        let start = file.text.len();
        file.text.push_str(&format!("{name} = {}\n", from_json(value, 0)));
        file.assignments.push((name, start..file.text.len() - 1));
    }
    Some((file, text.get(objects.byte_offset()..)?))
}

fn from_json(json: &RawValue, depth: usize) -> String {
    let (json, inner) = (json.get(), |json| from_json(json, depth + 1));
    if depth > DEEPEST {
        json.into()
    } else if let Ok(text) = serde_json::from_str::<String>(json) {
        quoted(&text)
    } else if let Ok(items) = serde_json::from_str::<Vec<&RawValue>>(json) {
        format!("[{}]", items.into_iter().map(inner).collect::<Vec<_>>().join(", "))
    } else if let Ok(fields) = serde_json::from_str::<BTreeMap<String, &RawValue>>(json) {
        let field = |(name, value): (String, _)| format!("{} = {}", quoted(&name), inner(value));
        format!("{{ {} }}", fields.into_iter().map(field).collect::<Vec<_>>().join(", "))
    } else {
        json.into()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn file(job: &str, files: &str, flags: Value) -> String {
        let submission = json!({ "Source": job, "Variables": files, "VariableFlags": flags });
        Values::of(&serde_json::from_value(submission).unwrap()).as_file()
    }

    #[test]
    fn a_flag_is_text_unless_its_variable_is_a_collection() {
        let job = "variable \"json\" {}\nvariable \"dcs\" {\n  type = list(string)\n}\nvariables {\n  m = {}\n  say = \"\"\n}";
        let flags = json!({ "dcs": r#"["a"]"#, "json": "[1]", "m": "{a=1}", "say": "\"${x}\"\n", "other": "secret" });
        assert_eq!(file(job, "", flags), "dcs = [\"a\"]\njson = \"[1]\"\nm = {a=1}\nsay = \"\\\"$${x}\\\"\\n\"\n");
    }

    #[test]
    fn the_last_value_of_a_name_stays_and_so_do_comments() {
        let files = "# Ours\na = [\n  \"]\",\n]\nb = {\n  a = 1\n}\nc = <<-END\n  a = [\n  END\nd = 1\n\
                     {\"d\": 2, \"e\": [\"${x}\\/\"]}\n\u{feff}c = 3 # Theirs\n";
        assert_eq!(
            file("variable \"a\" {}", files, json!({ "a": "x" })),
            "# Ours\nb = {\n  a = 1\n}\nd = 2\ne = [\"$${x}/\"]\nc = 3 # Theirs\na = \"x\"\n"
        );
        assert_eq!(file("", "a = = 1\n", json!({})), "a = = 1\n");
    }
}
