//! Whether a client meets a constraint. Where that can't be told for certain, the answer is `None`.

use std::cmp::Ordering;

use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{Config, WhichCaptures};

use crate::nomad::{Constraint, Node, NodeDetail};

/// The most bytes of a compiled regular expression.
const LARGEST: usize = 1 << 20;

/// A constraint, ready to be put to many clients.
pub struct Test<'a> {
    pub constraint: &'a Constraint,
    expression: Option<PikeVM>,
}

impl<'a> Test<'a> {
    pub fn new(constraint: &'a Constraint) -> Self {
        let compile = || {
            let config = Config::new().nfa_size_limit(Some(LARGEST)).which_captures(WhichCaptures::Implicit);
            PikeVM::builder().thompson(config).build(&constraint.r_target).ok()
        };
        Self { constraint, expression: (&*constraint.operand == "regexp").then(compile).flatten() }
    }

    /// Whether it is about something that a list of clients doesn't have.
    pub fn needs_detail(&self) -> bool {
        let Constraint { l_target, r_target, .. } = self.constraint;
        [l_target, r_target].iter().any(|it| it.starts_with("${attr.") || it.starts_with("${meta."))
    }

    pub fn is_met(&self, node: &Node, detail: Option<&NodeDetail>) -> Option<bool> {
        let Constraint { l_target, operand, r_target } = self.constraint;
        let (left, right) = (value(l_target, node, detail)?, value(r_target, node, detail)?);
        let items = |list| str::split(list, ',').map(str::trim);
        Some(match (&**operand, left.zip(right)) {
            ("distinct_hosts" | "distinct_property", _) => return None,
            ("is_set", _) => left.is_some(),
            ("is_not_set", _) => left.is_none(),
            ("!=" | "not", _) => left != right,
            (_, None) => false,
            ("=" | "==" | "is", Some((left, right))) => left == right,
            ("<" | "<=" | ">" | ">=", Some((left, right))) => holds(operand, order(left, right)?)?,
            ("set_contains" | "set_contains_all", Some((left, right))) => {
                items(right).all(|it| items(left).any(|has| has == it))
            }
            ("set_contains_any", Some((left, right))) => items(right).any(|it| items(left).any(|has| has == it)),
            ("version" | "semver", Some((left, right))) => {
                items(right).map(|bound| is_within(left, bound)).collect::<Option<Vec<_>>>()?.iter().all(|it| *it)
            }
            ("regexp", Some((left, right))) if right == &**r_target => {
                let expression = self.expression.as_ref()?;
                expression.is_match(&mut expression.create_cache(), left)
            }
            _ => return None,
        })
    }
}

/// What `target` stands for on a client. The inner `None` is something that isn't set.
pub fn value<'a>(target: &'a str, node: &'a Node, detail: Option<&'a NodeDetail>) -> Option<Option<&'a str>> {
    let Some(name) = target.strip_prefix("${").and_then(|rest| rest.strip_suffix('}')) else {
        return Some(Some(target));
    };
    let value = match name.split_once('.')? {
        ("attr", key) => detail?.attributes.get(key),
        ("meta", key) => detail?.meta.get(key),
        ("node", "unique.id") => Some(&node.id),
        ("node", "unique.name") => Some(&node.name),
        ("node", "datacenter") => Some(&node.datacenter),
        ("node", "class") => Some(&node.class),
        ("node", "pool") => Some(&node.pool),
        _ => return None,
    };
    Some(value.map(|it| &**it))
}

/// As numbers if both are, and else as text.
fn order(left: &str, right: &str) -> Option<Ordering> {
    match (left.parse::<f64>(), right.parse::<f64>()) {
        (Ok(left), Ok(right)) => left.partial_cmp(&right),
        _ => Some(left.cmp(right)),
    }
}

fn holds(operator: &str, order: Ordering) -> Option<bool> {
    Some(match operator {
        "" | "=" => order.is_eq(),
        "!=" => order.is_ne(),
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        _ => return None,
    })
}

/// For a `bound` such as `>= 1.2` or `~> 1.2`. The two operators differ on pre-releases, which are left alone.
fn is_within(version: &str, bound: &str) -> Option<bool> {
    let numbers = |text: &str| -> Option<Vec<u64>> {
        text.trim().trim_start_matches('v').split('+').next()?.split('.').map(|it| it.parse().ok()).collect()
    };
    let (operator, wanted) = bound.split_at_checked(bound.find(|c: char| c.is_ascii_alphanumeric())?)?;
    let has = numbers(version)?;
    let wanted = numbers(wanted)?;
    let padded =
        |numbers: &[u64], length| numbers.iter().copied().chain(std::iter::repeat(0)).take(length).collect::<Vec<_>>();
    let length = has.len().max(wanted.len());
    let fixed = wanted.len().saturating_sub(1);
    let order = padded(&has, length).cmp(&padded(&wanted, length));
    match operator.trim() {
        "~>" => Some(order.is_ge() && padded(&has, fixed) == padded(&wanted, fixed)),
        operator => holds(operator, order),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;

    #[test]
    fn each_operator_is_judged_as_the_scheduler_does_or_not_at_all() {
        let record =
            json!({ "NodeClass": "big", "Meta": { "n": "10", "set": "a, b", "v": "1.9.3+ent", "rc": "2.0.0-rc1" } });
        let (node, detail): (Node, NodeDetail) = (from_value(record.clone()).unwrap(), from_value(record).unwrap());
        for (left, operand, right, is_met) in [
            ("${node.class}", "=", "big", Some(true)),
            ("${meta.none}", "=", "", Some(false)),
            ("${meta.none}", "!=", "x", Some(true)),
            ("${meta.none}", "is_set", "", Some(false)),
            ("${meta.none}", "is_not_set", "", Some(true)),
            ("${meta.n}", ">", "9", Some(true)),
            ("${node.class}", "<", "a", Some(false)),
            ("${meta.set}", "set_contains", "b,a", Some(true)),
            ("${meta.set}", "set_contains", "b,c", Some(false)),
            ("${meta.set}", "set_contains_any", "b,c", Some(true)),
            ("${meta.v}", "semver", ">= 1.8, < 1.10", Some(true)),
            ("${meta.v}", "version", "~> 1.8.0", Some(false)),
            ("${meta.v}", "version", "~> 1.8", Some(true)),
            ("${meta.rc}", "version", ">= 1", None),
            ("${node.class}", "regexp", "^b.g$", Some(true)),
            ("${node.class}", "regexp", "^B", Some(false)),
            ("${node.class}", "regexp", "(", None),
            ("${node.class}", "distinct_property", "1", None),
            ("${node.class}", "a newer operator", "big", None),
            ("${node.newer}", "=", "x", None),
        ] {
            let constraint = Constraint { l_target: left.into(), operand: operand.into(), r_target: right.into() };
            assert_eq!(Test::new(&constraint).is_met(&node, Some(&detail)), is_met, "{constraint}");
        }
    }
}
