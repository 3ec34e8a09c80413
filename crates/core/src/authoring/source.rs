//! A job's text, and the job that it describes.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::file::{check_size, tidy};
use super::variables;
use crate::nomad::api::path;
use crate::nomad::json::take;
use crate::nomad::{Region, Submission, pretty};
use crate::operations::{Call, Client, Failure};

/// How Nomad names the text in its errors. Those about JSON are given the same form here.
const FILE: &str = "input.hcl:";
const JSON_FILE: &str = "input.json:";

/// What somebody has written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// HCL, or the API's JSON with or without its outer `"Job"`.
    pub text: String,
    /// The values of the HCL's variables, as a variables file.
    pub variables: String,
}

impl Source {
    pub fn new(text: &str) -> Self {
        Self { text: tidy(text), variables: String::new() }
    }

    /// What a job was submitted as. Values that were given as flags join the variables, as Nomad parses no others.
    pub fn submitted(submission: &Submission) -> Self {
        let Self { text, .. } = Self::new(&submission.source);
        let variables = variables::fold(&text, &tidy(&submission.variables), &submission.variable_flags);
        let source = Self { text, variables };
        if source.is_json() { Self { text: pretty(&source.text), ..source } } else { source }
    }

    pub fn is_json(&self) -> bool {
        self.text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').starts_with(['{', '['])
    }

    /// Whether it declares any variable.
    pub fn has_variables(&self) -> bool {
        !self.is_json() && self.text.lines().any(|line| line.trim_start().starts_with("variable"))
    }

    /// The label of its `job` block, as a name for a file.
    pub fn name(&self) -> Option<&str> {
        self.text.lines().find_map(|line| line.trim_start().strip_prefix("job ")?.split('"').nth(1))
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
        // Defaults are left out, or a job that names no namespace would be put in `default`.
        let body = json!({ "JobHCL": text, "Variables": tidy(&self.variables), "Canonicalize": false });
        Call::ask(path("jobs/parse", region, &[("namespace", "*")]), &body).read(client).await
    }

    /// What Nomad keeps beside the job.
    pub(super) fn submission(&self) -> Value {
        let (format, variables) = if self.is_json() { ("json", "") } else { ("hcl2", &*self.variables) };
        json!({ "Source": tidy(&self.text), "Format": format, "Variables": tidy(variables) })
    }
}

fn unwrap_json(text: &str) -> Result<Value, String> {
    let mut outer: Value = serde_json::from_str(text).map_err(|error| {
        let (line, column, words) = (error.line(), error.column(), error.to_string());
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
    fn json_is_the_same_job_with_or_without_its_wrapper() {
        let bare = unwrap_json(r#"{"ID":"a","SubmitTime":1798166119327924916}"#).unwrap();
        assert_eq!(bare["SubmitTime"], 1_798_166_119_327_924_916_u64);
        for wrapper in ["Job", "job"] {
            assert_eq!(unwrap_json(&format!(r#"{{"{wrapper}":{bare}}}"#)).unwrap(), bare);
        }
        assert!(unwrap_json("[{}]").unwrap_err().contains("one job"));
    }
}
