//! Which `service` block a registration or a check comes from.
//!
//! A name doesn't tell: several blocks may share one, and the client fills in its `${…}`. A registration's ID has the
//! rest of what Nomad keeps unique in a group, which is the task and the port's label.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Check, Group, Registration, Service};
use crate::text::Text;

/// A `service` block, and where it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub group: Text,
    /// `None` for a block of the group's own.
    pub task: Option<Text>,
    pub service: Service,
}

impl Declaration {
    pub fn all_in<'a>(groups: impl IntoIterator<Item = &'a Group>) -> Vec<Self> {
        let of_group = |group: &'a Group| {
            group.all_services().map(|(task, service)| Self {
                group: group.name.clone(),
                task: task.cloned(),
                service: service.clone(),
            })
        };
        groups.into_iter().flat_map(of_group).collect()
    }

    /// The one of `all` that `registration` comes from. Where tasks of two groups are alike in all, it takes the `group`
    /// of its allocation. There may be none, while an earlier version runs.
    pub fn behind<'a>(registration: &Registration, all: &'a [Self], group: Option<&str>) -> Option<&'a Self> {
        let fitting = all.iter().filter(|it| it.fits(registration) && group.is_none_or(|group| *it.group == *group));
        fitting.min_by_key(|it| (*it.service.name != *registration.service, std::cmp::Reverse(it.spelled_out())))
    }

    /// Whether `registration` may come from it.
    pub fn fits(&self, registration: &Registration) -> bool {
        let owner = self.task.as_ref().map_or_else(|| format!("group-{}", self.group), Text::to_string);
        let port = registration.origin().strip_prefix(&format!("{owner}-{}-", registration.service));
        self.service.is_nomads()
            && fits(&self.service.name, &registration.service)
            && port.is_some_and(|port| fits(&self.service.port_label, port))
    }

    /// Picks its checks, given the `name` that it is registered as.
    pub fn checks(&self, name: &str) -> CheckFilter {
        let task = self.task.as_ref().unwrap_or(&self.service.task_name).to_string();
        let names = self.service.checks.iter().map(|check| check.name.to_string()).collect();
        CheckFilter { service: name.into(), source: Source::Declared { task, names } }
    }

    fn spelled_out(&self) -> usize {
        [&self.service.name, &self.service.port_label].into_iter().flat_map(|it| literals(it)).map(str::len).sum()
    }
}

/// Picks one service's checks from those of its allocation. It can be written as text, for a cell that reads them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CheckFilter {
    service: String,
    source: Source,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Source {
    Declared { task: String, names: Vec<String> },
    Registered { origin: String },
}

impl CheckFilter {
    /// For one of `all`. Only one that has a namesake in its allocation takes what its job has `declared`, since that may
    /// be another version than the one that runs.
    pub fn of(registration: &Registration, all: &[Arc<Registration>], declared: &[Declaration]) -> Self {
        let is_namesake = |other: &Arc<Registration>| {
            other.service == registration.service
                && other.id != registration.id
                && other.allocation() == registration.allocation()
        };
        match Declaration::behind(registration, declared, None).filter(|_| all.iter().any(is_namesake)) {
            Some(declaration) => declaration.checks(&registration.service),
            None => Self {
                service: registration.service.to_string(),
                source: Source::Registered { origin: registration.origin().into() },
            },
        }
    }

    pub fn admits(&self, check: &Check) -> bool {
        // In a check's result, a task's own variables are not filled in.
        let is_named = fits(&check.service, &self.service) || fits(&self.service, &check.service);
        is_named
            && match &self.source {
                Source::Declared { task, names } => {
                    *check.task == **task && names.iter().any(|name| fits(name, &check.name))
                }
                Source::Registered { origin } => {
                    origin.starts_with("group-") || origin.starts_with(&format!("{}-{}-", check.task, self.service))
                }
            }
    }

    pub fn to_text(&self) -> Text {
        serde_json::to_string(self).unwrap_or_default().into()
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        super::json::parse(text.as_bytes())
    }
}

/// The parts of `template` round its `${…}`.
fn literals(template: &str) -> impl DoubleEndedIterator<Item = &str> {
    let mut parts = template.split("${");
    let first = parts.next();
    let rest: Vec<_> = parts.map(|part| part.split_once('}').map_or(part, |(_, after)| after)).collect();
    first.into_iter().chain(rest)
}

/// Whether `text` is `template` with anything in place of each `${…}`.
fn fits(template: &str, text: &str) -> bool {
    let mut literals = literals(template);
    let Some(rest) = text.strip_prefix(literals.next().unwrap_or_default()) else { return false };
    let Some(last) = literals.next_back() else { return rest.is_empty() };
    let after = |rest: &'_ str, literal: &str| rest.find(literal).map(|at| at + literal.len());
    rest.strip_suffix(last).and_then(|rest| literals.try_fold(rest, |rest, it| rest.get(after(rest, it)?..))).is_some()
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;

    #[test]
    fn a_registration_is_of_the_block_with_its_task_and_group_that_spells_most_of_it_out() {
        let services = ["${any}", "web"].map(|name| json!({ "Name": name, "Provider": "nomad", "PortLabel": "http" }));
        let group =
            |name| json!({ "Name": name, "Services": services, "Tasks": [{ "Name": "app", "Services": services }] });
        let all = Declaration::all_in(&from_value::<Vec<Group>>(json!([group("a"), group("b")])).unwrap());
        let behind = |origin: &str, name: &str, group| {
            let registered = json!({ "ID": format!("_nomad-task-1f-{origin}"), "AllocID": "1f", "ServiceName": name });
            let found = Declaration::behind(&from_value(registered).unwrap(), &all, group);
            found.map(|it| format!("{} {} {}", it.group, it.task.as_deref().unwrap_or("-"), it.service.name))
        };
        assert_eq!(behind("group-b-web-http", "web", None).unwrap(), "b - web");
        assert_eq!(behind("app-web-http", "web", Some("b")).unwrap(), "b app web");
        assert_eq!(behind("app-db-http", "db", Some("a")).unwrap(), "a app ${any}");
        assert_eq!(behind("app-web-grpc", "web", None), None);
    }

    #[test]
    fn a_variable_stands_for_any_text_and_the_rest_must_match() {
        for (template, text) in
            [("web", "web"), ("", ""), ("${a}", "x"), ("a-${b}-c${d}", "a-1-c-c2"), ("${a}-x", "${a}-x")]
        {
            assert!(fits(template, text), "{template} {text}");
        }
        for (template, text) in [("web", "web2"), ("", "x"), ("a-${b}", "b-1"), ("ab${c}ba", "aba"), ("${a}-${b}", "x")]
        {
            assert!(!fits(template, text), "{template} {text}");
        }
    }
}
