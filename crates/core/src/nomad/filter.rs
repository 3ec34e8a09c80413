//! The job list's `filter` parameter, which is an expression in Nomad's filter language.
//!
//! The clauses that facets write, such as `(Type == batch or Type == service)`, are read back and applied in the
//! browser. Everything else is left as it is, for the server.

/// A `filter`, taken apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct JobFilter {
    pub types: Vec<String>,
    pub pools: Vec<String>,
    /// The clauses that only the server can apply.
    pub rest: String,
}

impl JobFilter {
    pub fn parse(filter: &str) -> Self {
        let filter = filter.trim();
        let clauses = if split(filter, " or ").len() > 1 { vec![filter] } else { split(filter, " and ") };
        let (mut parsed, mut rest) = (Self::default(), Vec::new());
        for clause in clauses {
            match (choices(clause, "Type"), choices(clause, "NodePool")) {
                (Some(types), _) if parsed.types.is_empty() => parsed.types = types,
                (_, Some(pools)) if parsed.pools.is_empty() => parsed.pools = pools,
                _ => rest.push(clause),
            }
        }
        Self { rest: rest.join(" and "), ..parsed }
    }

    /// What to ask the server for, if anything. Plain words are looked for in the name, as in the stock UI.
    pub fn expression(self) -> Option<String> {
        if self.rest.is_empty() || is_expression(&self.rest) {
            return Some(self.rest).filter(|rest| !rest.is_empty());
        }
        let literal = format!("(?i)\\Q{}\\E", self.rest.replace("\\E", "\\E\\\\E\\Q"));
        Some(format!("Name matches {}", serde_json::Value::from(literal)))
    }
}

impl std::fmt::Display for JobFilter {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let any = |field: &str, values: &[String]| {
            let test = |value: &String| format!("{field} == {}", serde_json::Value::from(value.as_str()));
            (!values.is_empty()).then(|| format!("({})", values.iter().map(test).collect::<Vec<_>>().join(" or ")))
        };
        let mut clauses: Vec<_> = any("Type", &self.types).into_iter().chain(any("NodePool", &self.pools)).collect();
        if !clauses.is_empty() && split(&self.rest, " or ").len() > 1 {
            clauses.push(format!("({})", self.rest));
        } else if !self.rest.is_empty() {
            clauses.push(self.rest.clone());
        }
        f.write_str(&clauses.join(" and "))
    }
}

/// Whether `typed` is meant as an expression for the server, and not as words to search for.
pub fn is_expression(typed: &str) -> bool {
    ["==", "!=", " contains ", " matches ", "\" in ", " not in ", " is empty", " is not empty"]
        .iter()
        .any(|operator| typed.contains(operator))
}

/// The values of `Field == a or Field == "b"`, if `clause` is just that.
fn choices(clause: &str, field: &str) -> Option<Vec<String>> {
    let bare = clause.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(clause);
    let value = |test: &str| {
        let value = test.strip_prefix(field)?.trim_start().strip_prefix("==")?.trim();
        let is_word = !value.is_empty() && value.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if is_word { Some(value.to_owned()) } else { serde_json::from_str(value).ok() }
    };
    split(bare, " or ").into_iter().map(value).collect()
}

/// Splits at each `separator` that is outside brackets and quotes.
fn split<'a>(expression: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    let (mut depth, mut quote, mut escaped) = (0_usize, None, false);
    for (at, c) in expression.char_indices() {
        match (quote, c) {
            _ if std::mem::take(&mut escaped) => {}
            (Some('"'), '\\') => escaped = true,
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '"' | '`') => quote = Some(c),
            (None, '(') => depth += 1,
            (None, ')') => depth = depth.saturating_sub(1),
            _ if depth == 0 && at >= start && expression.split_at(at).1.starts_with(separator) => {
                parts.extend(expression.get(start..at).map(str::trim));
                start = at + separator.len();
            }
            _ => {}
        }
    }
    parts.extend(expression.get(start..).map(str::trim));
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stock_facets_are_read_and_the_rest_is_kept() {
        let filter = JobFilter::parse(
            r#"(Status == running or Status == pending) and (Type == service or Type == batch) and (NodePool == "gpu-1") and Name matches "(?i)a and b""#,
        );
        assert_eq!(filter.types, ["service", "batch"]);
        assert_eq!(filter.pools, ["gpu-1"]);
        assert_eq!(filter.rest, r#"(Status == running or Status == pending) and Name matches "(?i)a and b""#);
        assert_eq!(JobFilter::parse(&filter.to_string()), filter);
    }

    #[test]
    fn what_is_no_plain_facet_is_left_whole_for_the_server() {
        for filter in [
            r#"Type == batch and Name == "a" or Priority == 5"#,
            "(Type == batch or NodePool == a)",
            "not (Type == batch)",
            "Type != batch",
            r#"Name == "\" and Type == batch""#,
            "((( and 🚀",
            "",
        ] {
            assert_eq!(JobFilter::parse(filter), JobFilter { rest: filter.into(), ..JobFilter::default() });
        }
    }

    #[test]
    fn a_facet_added_to_an_alternative_applies_to_both_sides() {
        let filter = JobFilter { types: vec!["batch".into()], ..JobFilter::parse("Priority == 1 or Priority == 2") };
        assert_eq!(filter.to_string(), r#"(Type == "batch") and (Priority == 1 or Priority == 2)"#);
    }

    #[test]
    fn plain_words_become_a_literal_search_of_the_name() {
        assert_eq!(JobFilter::parse("v1.2").expression().unwrap(), r#"Name matches "(?i)\\Qv1.2\\E""#);
        assert_eq!(JobFilter::parse("Priority == 1").expression().unwrap(), "Priority == 1");
        assert_eq!(JobFilter::parse("Type == batch").expression(), None);
    }

    #[test]
    fn words_are_not_mistaken_for_an_expression() {
        assert!(is_expression(r#"Meta.team == "a""#) && is_expression(r#""dc1" in Datacenters"#));
        assert!(!is_expression("sign in service") && !is_expression("matches"));
    }
}
