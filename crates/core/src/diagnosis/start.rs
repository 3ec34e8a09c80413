//! A task can't start.

use super::{Cause, Evidence, Finding, tasks};
use crate::health::{FailingTask, JobRecords, TaskFailure};
use crate::nomad::Task;
use crate::say;
use crate::sentence::{Sentence, allocation_link, client_link, code, link, quote};
use crate::text::shorten;
use crate::urls::Page;

pub fn find(evidence: &Evidence) -> Vec<Finding> {
    let key = |failing_task: &FailingTask| match failing_task.cause {
        Some((_, TaskFailure::Exit | TaskFailure::Check)) => None,
        Some(_) | None => Some(failing_task.message()),
    };
    let groups = tasks::grouped(&evidence.problems.failing_tasks, key);
    groups.iter().filter_map(|(key, group)| finding(evidence, key, group)).collect()
}

fn finding(evidence: &Evidence, key: &str, group: &[&FailingTask]) -> Option<Finding> {
    let records = evidence.records;
    let first = group.first()?;
    let place = say!["In ", allocation_link(first.allocation)];
    let mut finding = match first.cause {
        Some((event, task_failure)) => {
            let (what, next) = explain(records, first.spec(records), &event.kind, event.words());
            let mut finding = Finding::new(Cause::NoStart, key, say![first.subject(), what], next);
            finding.evidence.push(say![place, ", ", event.time, ": ", quote(event.words())]);
            finding.evidence.extend((task_failure != TaskFailure::Wait).then(|| first.outlook(evidence)));
            finding
        }
        None => {
            let subject = if first.task.is_empty() { say!["An allocation"] } else { first.subject() };
            let next =
                say!["Look at the log of ", client_link(&first.allocation.node(), &first.allocation.node_name), "."];
            let mut finding = Finding::new(Cause::NoStart, key, say![subject, " failed, and no event says why"], next);
            let words = &first.allocation.description;
            finding.evidence.extend((!words.is_empty()).then(|| say![place, ", Nomad says only ", quote(words), "."]));
            finding
        }
    };
    finding.allocations = tasks::allocations(group);
    Some(finding)
}

/// What is at fault, to follow the task's name, and the next step.
fn explain(records: &JobRecords, task: Option<&Task>, kind: &str, message: &str) -> (Sentence, Sentence) {
    let named = |name: Option<&str>| name.map(|name| say![" ", code(name)]);
    let quoted = between(message, "\"", "\"");
    let variables = variables(message);
    let (what, next) = match kind {
        "Failed Artifact Download" => (
            say!["its artifact", named(quoted), " can't be downloaded"],
            say!["Make it reachable from the client, or ", records.edit("change its source"), "."],
        ),
        "Template" if !variables.is_empty() => {
            let new = Page::NewVariable.at(&records.job.region);
            let create = |(path, namespace): &(&str, &str)| {
                link(new.href_having(&[("path", path), ("namespace", namespace)]), &format!("Create {path}"))
            };
            (
                say![
                    "its template waits for the variable ",
                    Sentence::list(variables.iter().map(|(path, _)| code(path)), "and")
                ],
                say![
                    Sentence::list(variables.iter().map(create), "and"),
                    ", or let the job read it. The task then starts by itself."
                ],
            )
        }
        "Template" => (
            say!["its template waits for ", code(message.trim_start_matches("Missing:").trim())],
            say!["Provide it, or ", records.edit("change the template"), ". The task then starts by itself."],
        ),
        _ if message.starts_with("Template failed") => {
            (say![templates(task), " can't be rendered"], say![records.edit("Fix the template"), "."])
        }
        "Driver Failure" if missing_command(message).is_some() => (
            say!["its command", named(missing_command(message)), " was not found"],
            say!["Put it where the task runs, or ", records.edit("change the command"), "."],
        ),
        "Driver Failure" if message.starts_with("Failed to pull") => (
            say!["its image", named(between(message, "`", "`")), " can't be pulled"],
            say!["Make it reachable from the client, or ", records.edit("change the image"), "."],
        ),
        _ if message.starts_with("Vault:") => (
            say![quote(&first_line(message))],
            say!["Check that the client reaches Vault, and the role in the task's ", code("vault"), " block."],
        ),
        "Driver Failure" => (
            say![quote(&first_line(message))],
            say!["Check the task's ", code("config"), ", and ", records.edit("fix it"), "."],
        ),
        "Failed Validation" => (say!["its configuration is not valid"], say![records.edit("Fix it"), "."]),
        "Setup Failure" | "Task hook failed" => (
            say![quote(&first_line(message))],
            say!["Fix the error that Nomad reports, on the client or ", records.edit("in the job"), "."],
        ),
        // It may have been running.
        _ => {
            return (
                say![" failed: ", quote(&first_line(message))],
                say!["Fix the error that Nomad reports, on the client or ", records.edit("in the job"), "."],
            );
        }
    };
    (say![" can't start: ", what], next)
}

/// As much of Nomad's words as a headline holds.
fn first_line(message: &str) -> String {
    shorten(message.lines().next().unwrap_or_default(), 160)
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

/// The paths and namespaces in `Missing: nomad.var.block(path@namespace.region), …`.
fn variables(message: &str) -> Vec<(&str, &str)> {
    let names = message.split("nomad.var.block(").skip(1).filter_map(|rest| rest.split_once(')')?.0.split_once('@'));
    names.map(|(path, scope)| (path, scope.split('.').next().unwrap_or(scope))).collect()
}

/// The task's templates. Nomad's message doesn't say which it was.
fn templates(task: Option<&Task>) -> Sentence {
    match task.map(|task| &*task.templates).unwrap_or_default() {
        [] => say!["its template"],
        [only] => say!["its template ", code(&only.dest_path)],
        several => say!["one of its templates ", Sentence::list(several.iter().map(|it| code(&it.dest_path)), "and")],
    }
}

/// In the words of `raw_exec`, of `exec`, and of a container's runtime.
fn missing_command(message: &str) -> Option<&str> {
    let ways = [
        ("binary \"", "\" could not be found"),
        ("file ", " not found under path"),
        ("exec: \"", "\": executable file not found"),
    ];
    ways.into_iter().find_map(|(start, end)| Some(message.split_once(end)?.0.rsplit_once(start)?.1))
}
