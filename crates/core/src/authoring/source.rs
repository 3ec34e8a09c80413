//! A job's text, and the job that it describes.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::file::{check_size, tidy};
use super::hcl;
use crate::nomad::Region;
use crate::nomad::api::path;
use crate::nomad::json::{field, take};
use crate::requests::{Call, Client, Failure};

/// How Nomad names the text in its errors. Those about JSON are given the same form here.
const FILE: &str = "input.hcl:";
const JSON_FILE: &str = "input.json:";

/// Nomad's words for a call of `file()` or the like.
pub(super) const NO_FILES: &str = "filesystem function disabled";

/// What somebody has written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// HCL, or the API's JSON with or without its outer `"Job"`.
    pub text: String,
    /// The values of the HCL's variables, as a variables file.
    pub variables: String,
    /// Whether each is sent with CRLF for its line ends, since the job has those in a heredoc.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub text_has_crlf: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub variables_have_crlf: bool,
}

impl Source {
    pub fn new(text: &str) -> Self {
        Self { text: tidy(text), ..Self::default() }
    }

    pub fn is_json(&self) -> bool {
        self.text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').starts_with(['{', '['])
    }

    /// Whether it declares any variable, or may once it is valid.
    pub fn has_variables(&self) -> bool {
        !self.is_json() && self.text.contains("variable") && hcl::variables(&self.text).is_none_or(|it| !it.is_empty())
    }

    /// The label of its `job` block, as a name for a file.
    pub fn name(&self) -> Option<String> {
        hcl::job_name(&self.text)
    }

    /// The namespace that it names, as far as that shows without Nomad.
    pub fn namespace(&self) -> Option<String> {
        let in_json = || Some(field(&unwrap_json(&self.text).ok()?, "Namespace")?.as_str()?.to_owned());
        if self.is_json() { in_json() } else { hcl::job_namespace(&self.text) }.filter(|name| !name.is_empty())
    }

    /// The job, in the API's JSON, with nothing filled in.
    pub async fn parse(&self, client: &dyn Client, region: &Region) -> Result<Value, Failure> {
        let text = tidy(&self.text);
        check_size(text.len() + self.variables.len()).map_err(|why| Failure::Failed(format!("The job {why}.")))?;
        if text.trim().is_empty() {
            return Err(Failure::Failed("The job is empty. Write one, open a file, or choose a template.".into()));
        }
        if self.is_json() {
            return unwrap_json(&text).map_err(Failure::Failed);
        }
        check_wrapping(&text).map_err(Failure::Failed)?;
        // Defaults are left out, or a job that names no namespace would be put in `default`.
        let (text, variables) = self.as_sent();
        let body = json!({ "JobHCL": text, "Variables": variables, "Canonicalize": false });
        Call::ask(path("jobs/parse", region, &[("namespace", "*")]), &body).read(client).await.map_err(explain)
    }

    /// What Nomad keeps beside the job.
    pub(super) fn submission(&self) -> Value {
        let (text, variables) = self.as_sent();
        let (format, variables) = if self.is_json() { ("json", "") } else { ("hcl2", &*variables) };
        json!({ "Source": text, "Format": format, "Variables": variables })
    }

    fn as_sent(&self) -> (String, String) {
        let ended = |text: &str, has_crlf| tidy(text).replace('\n', if has_crlf { "\r\n" } else { "\n" });
        (ended(&self.text, self.text_has_crlf), ended(&self.variables, self.variables_have_crlf))
    }
}

/// Names what is around a pasted job, for which Nomad would give an error about HCL.
fn check_wrapping(text: &str) -> Result<(), String> {
    let first = text.lines().zip(1..).find(|(line, _)| !line.trim().is_empty());
    let Some((line, number)) = first.map(|(line, number): (_, usize)| (line.trim_start(), number)) else {
        return Ok(());
    };
    if line.starts_with("```") || line.starts_with("~~~") {
        return Err(format!("{FILE}{number},1: The job is inside a code fence. Remove this line and the closing one."));
    }
    match line.starts_with(['#', '/']).then(|| hcl::json_after_comments(text)).flatten() {
        Some(json) => {
            Err(format!("{JSON_FILE}{number},1: JSON can't have a comment. Remove all before the “{{” on line {json}."))
        }
        None => Ok(()),
    }
}

/// Adds the way out to Nomad's words.
fn explain(failure: Failure) -> Failure {
    const FOR_FILES: &str = "Nomad's API can't read your files. Put the file's content in the job, or paste the JSON \
                             that `nomad job run -output` prints";
    match failure {
        Failure::Failed(why) => Failure::Failed(why.replace(NO_FILES, &format!("{NO_FILES}. {FOR_FILES}"))),
        Failure::Forbidden(why) if why == "Permission denied" => {
            Failure::Forbidden(format!("{why}. HCL requires the parse-job capability, and JSON does not."))
        }
        other => other,
    }
}

fn unwrap_json(text: &str) -> Result<Value, String> {
    let mut outer: Value = serde_json::from_str(text).map_err(|error| {
        let line = error.line();
        let column = error.column();
        let words = error.to_string();
        let words = words.rsplit_once(" at line").map_or(&*words, |(words, _)| words);
        format!("{JSON_FILE}{line},{column}: Invalid JSON; {words}")
    })?;
    match take(&mut outer, "Job").unwrap_or(outer) {
        job @ Value::Object(_) => Ok(job),
        _ => Err("The JSON must be one job: an object, with or without an outer \"Job\".".into()),
    }
}

/// An error at a place in the text. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Mark {
    /// Whether it is in the variables, and not in the job.
    #[serde(skip)]
    pub in_variables: bool,
    pub line: usize,
    pub column: usize,
    pub message: String,
}

/// The places that an error from [`Source::parse`] names.
pub fn marks(error: &str) -> Vec<Mark> {
    let in_variables = error.contains("unable to parse var content");
    let mark = |line: &str| {
        let (_, rest) = line.split_once(FILE).or_else(|| line.split_once(JSON_FILE))?;
        let (range, message) = rest.split_once(": ")?;
        let (line, column) = range.split('-').next()?.split_once(',')?;
        Some(Mark { in_variables, line: line.parse().ok()?, column: column.parse().ok()?, message: message.into() })
    };
    error.lines().filter_map(mark).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn places(error: &str) -> Vec<(bool, usize, usize)> {
        marks(error).iter().map(|mark| (mark.in_variables, mark.line, mark.column)).collect()
    }

    #[test]
    fn each_place_in_an_error_is_marked() {
        let two = "Failed to parse job: input.hcl:5,2-7: No such; a\ninput.hcl:6,12-8,1: No such; b";
        assert_eq!(places(two), [(false, 5, 2), (false, 6, 12)]);
        assert_eq!(marks(two)[1].message, "No such; b");
        assert_eq!(places("unable to parse var content: input.hcl:1,5-6: Invalid"), [(true, 1, 5)]);
        assert_eq!(places("<nil>: Unset variable \"x\""), []);
        assert_eq!(places(&unwrap_json("{\n  \"ID\": ,\n}").unwrap_err()), [(false, 2, 9)]);
    }

    #[test]
    fn a_comment_before_json_and_a_code_fence_are_named() {
        for comment in ["# From the wiki", "// a {\n\n// b", "/* a\nb */"] {
            let error = check_wrapping(&format!("\n{comment}\n  {{\"ID\": \"a\"}}")).unwrap_err();
            assert!(error.contains("JSON can't have a comment") && places(&error) == [(false, 2, 1)], "{error}");
            assert_eq!(check_wrapping(&format!("{comment}\njob \"a\" {{\n{{")), Ok(()));
        }
        assert!(check_wrapping("```json\n{}\n```").unwrap_err().contains("code fence"));
    }

    #[test]
    fn the_namespace_is_the_jobs_own() {
        let named = |text| Source::new(text).namespace();
        assert_eq!(named("job a {\n namespace = \"prod\"\n}").as_deref(), Some("prod"));
        assert_eq!(named(r#"{"Job":{"Namespace":"prod"}}"#).as_deref(), Some("prod"));
        assert_eq!(named("job a {\n vault { namespace = \"prod\" }\n}"), None);
    }

    #[test]
    fn json_is_the_same_job_with_or_without_its_wrapper() {
        let bare = unwrap_json(r#"{"ID":"a","SubmitTime":1798166119327924916}"#).unwrap();
        assert_eq!(bare["SubmitTime"], 1_798_166_119_327_924_916_u64);
        for wrapper in ["Job", "job"] {
            assert_eq!(unwrap_json(&format!(r#"{{"{wrapper}":{bare}}}"#)).unwrap(), bare);
        }
        assert!(unwrap_json("[{}]").unwrap_err().contains("one job"));
    }
}
