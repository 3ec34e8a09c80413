use std::collections::{BTreeMap, BTreeSet};

use super::Need;
use crate::nomad::Rules;
use crate::text::{Text, fits};

/// The rules of all of a token's policies, those of its roles included, merged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rights {
    namespaces: Grants,
    /// By the namespace and the path, which Nomad matches as one string with a NUL between them.
    variables: Grants,
    node: BTreeSet<Text>,
}

/// Capabilities, by the name or the pattern that they are given for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Grants(BTreeMap<String, BTreeSet<Text>>);

impl Grants {
    fn add(&mut self, pattern: String, capabilities: &[Text]) {
        self.0.entry(pattern).or_default().extend(capabilities.iter().cloned());
    }

    /// One rule decides: that of the very name, or else the pattern whose stars stand for least of it.
    fn allow(&self, name: &str, capability: &str) -> bool {
        // Of globs that are equally close, Nomad takes the last.
        let patterns = self.0.iter().rev().filter(|(pattern, _)| fits(pattern, name));
        let closest = patterns.min_by_key(|(pattern, _)| name.len() + pattern.matches('*').count() - pattern.len());
        self.0.get(name).or(closest.map(|(_, granted)| granted)).is_some_and(|granted| holds(granted, capability))
    }

    fn allow_somewhere(&self, capability: &str) -> bool {
        self.0.values().any(|granted| holds(granted, capability))
    }
}

/// A `deny` in one policy outweighs all that the others give.
fn holds(granted: &BTreeSet<Text>, capability: &str) -> bool {
    granted.contains(capability) && !granted.contains("deny")
}

impl Rights {
    pub fn of<'a>(policies: impl IntoIterator<Item = &'a Rules>) -> Self {
        let mut rights = Self::default();
        for rules in policies {
            rights.node.insert(rules.node.policy.clone());
            for rule in &rules.namespaces {
                rights.namespaces.add(rule.name.to_string(), &rule.capabilities);
                for path in &rule.variables.paths {
                    rights.variables.add(format!("{}\0{}", rule.name, path.path_spec), &path.capabilities);
                }
            }
        }
        rights
    }

    /// The part of `need` that is not met, if any.
    pub fn lack<'a>(&self, need: &'a Need) -> Option<&'a Need> {
        let is_met = match need {
            Need::Namespace(name, any) if &**name == "*" => any.iter().any(|it| self.namespaces.allow_somewhere(it)),
            Need::Namespace(name, any) => any.iter().any(|it| self.namespaces.allow(name, it)),
            Need::Variable(key, it) => self.variables.allow(&format!("{}\0{}", key.namespace, key.path), it),
            Need::SomeVariable(it) => self.variables.allow_somewhere(it),
            Need::VariableIn(name, it) => self.variables.0.iter().any(|(pattern, granted)| {
                pattern.split_once('\0').is_some_and(|(pattern, _)| fits(pattern, name)) && holds(granted, it)
            }),
            Need::Node(level) => holds(&self.node, level) || holds(&self.node, "write"),
            Need::Management => false,
            Need::Both(first, second) => return self.lack(first).or_else(|| self.lack(second)),
        };
        (!is_met).then_some(need)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::nomad::{Region, VariableKey};

    fn rights(policies: Value) -> Rights {
        Rights::of(&serde_json::from_value::<Vec<Rules>>(policies).unwrap())
    }

    fn namespace(name: &str, capabilities: &[&str]) -> Value {
        json!({ "Namespaces": [{ "Name": name, "Capabilities": capabilities }] })
    }

    #[test]
    fn the_closest_rule_alone_decides() {
        let rights = rights(json!([
            namespace("*", &["submit-job"]),
            namespace("team-*", &["read-job"]),
            namespace("team-a*", &["submit-job"]),
            namespace("team-ab", &["submit-job"]),
            namespace("team-ab", &["deny"]),
        ]));
        let may = |name: &str| rights.lack(&Need::register(&name.into())).is_none();
        assert_eq!(["prod", "team-x", "team-ax", "team-ab", "*"].map(may), [true, false, true, false, true]);
    }

    #[test]
    fn variables_go_by_namespace_and_path_together() {
        let rule = |name, path, capabilities: &[&str]| json!({ "Namespaces": [{ "Name": name, "Variables": { "Paths": [{ "PathSpec": path, "Capabilities": capabilities }] } }] });
        let rights = rights(json!([rule("*", "app/*", &["write"]), rule("prod", "app/secret*", &["deny"])]));
        let may = |name| rights.lack(&Need::Variable(VariableKey::parse(&Region::default(), name), "write")).is_none();
        assert_eq!(["app/a@prod", "app/secrets@prod", "app/secrets@dev", "b@dev"].map(may), [true, false, true, false]);
    }

    #[test]
    fn a_right_on_some_variable_holds_only_in_its_namespaces() {
        let paths = json!({ "Paths": [{ "PathSpec": "public/*", "Capabilities": ["read"] }] });
        let rights = rights(json!([{ "Namespaces": [{ "Name": "team-*", "Variables": paths }] }]));
        let may = |(name, capability): (&str, _)| rights.lack(&Need::VariableIn(name.into(), capability)).is_none();
        assert_eq!([("team-a", "read"), ("team-a", "write"), ("prod", "read")].map(may), [true, false, false]);
    }

    #[test]
    fn what_is_lacking_is_named() {
        let rights = rights(json!([namespace("a", &["alloc-exec"]), { "Node": { "Policy": "write" } }]));
        let lack = |need| rights.lack(&need).map(ToString::to_string);
        assert_eq!(
            lack(Need::exec(&"a".into(), false)).as_deref(),
            Some("the alloc-node-exec capability in the namespace a")
        );
        assert_eq!((lack(Need::exec(&"a".into(), true)), lack(Need::Node("read"))), (None, None));
    }
}
