//! The little that Outrider must know of a job's HCL. Evaluating it is left to Nomad.

use std::collections::BTreeMap;

use hcl_edit::expr::Expression;
use hcl_edit::parser::{self, Error};
use hcl_edit::structure::{Block, Body};

/// The parser recurses, and a browser's stack is small. No job nests a tenth as deep.
const DEEPEST: usize = 200;

/// `text`; or, if its brackets nest too deep to parse, a text that is no HCL.
fn shallow(text: &str) -> &str {
    let mut depths = text.bytes().scan(0_usize, |depth, byte| {
        *depth = match byte {
            b'(' | b'[' | b'{' => *depth + 1,
            b')' | b']' | b'}' => depth.saturating_sub(1),
            _ => *depth,
        };
        Some(*depth)
    });
    if depths.any(|depth| depth > DEEPEST) { "=" } else { text }
}

pub fn parse_body(text: &str) -> Result<Body, Error> {
    parser::parse_body(shallow(text))
}

pub fn parse_expr(text: &str) -> Result<Expression, Error> {
    parser::parse_expr(shallow(text))
}

/// How the CLI reads a `-var` for a variable, which depends on the variable's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Text,
    Expression,
    /// Its type is that of a default which only Nomad can compute.
    Unknown,
}

/// The variables that `job` declares, or `None` if it is not HCL.
pub fn variables(job: &str) -> Option<BTreeMap<String, Reading>> {
    let body = parse_body(job).ok()?;
    let single = body.get_blocks("variable").filter_map(|block| Some((label(block)?, declared(&block.body))));
    let several = body.get_blocks("variables").flat_map(|block| block.body.attributes());
    Some(single.chain(several.map(|it| (it.key.as_str().to_owned(), of_default(&it.value)))).collect())
}

/// The label of the `job` block.
pub fn job_name(job: &str) -> Option<String> {
    label(parse_body(job).ok()?.get_blocks("job").next()?)
}

/// The job's `namespace`, if it is a plain string.
pub fn job_namespace(job: &str) -> Option<String> {
    Some(parse_body(job).ok()?.get_blocks("job").next()?.body.get_attribute("namespace")?.value.as_str()?.into())
}

/// The line on which JSON begins, if only comments stand before it.
pub fn json_after_comments(text: &str) -> Option<usize> {
    let error = parse_body(text).err()?;
    let (before, rest) = text.split_at_checked(error.location().offset())?;
    (rest.starts_with('{') && parse_body(before).ok()?.is_empty()).then(|| error.location().line())
}

/// A string in HCL, in which nothing is interpolated.
pub fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' | '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        _ => c.into(),
    };
    let text: String = text.chars().map(escaped).collect();
    // `$${` is how `${` is written, so a brace after two signs is written by its number.
    let text = text.replace("$${", "$$\\u007b").replace("%%{", "%%\\u007b");
    format!("\"{}\"", text.replace("${", "$${").replace("%{", "%%{"))
}

fn label(block: &Block) -> Option<String> {
    Some(block.labels.first()?.as_str().into())
}

fn declared(body: &Body) -> Reading {
    match (body.get_attribute("type"), body.get_attribute("default")) {
        (Some(kind), _) => match kind.value.as_variable().map(|name| name.as_str()) {
            Some("string" | "number") => Reading::Text,
            _ => Reading::Expression,
        },
        (None, Some(default)) => of_default(&default.value),
        (None, None) => Reading::Text,
    }
}

fn of_default(default: &Expression) -> Reading {
    use Expression::{Array, Bool, ForExpr, HeredocTemplate, Null, Number, Object, Parenthesis, String};
    match default {
        String(_) | HeredocTemplate(_) | Number(_) => Reading::Text,
        Array(_) | Object(_) | ForExpr(_) | Bool(_) | Null(_) => Reading::Expression,
        Parenthesis(inner) => of_default(inner.inner()),
        _ => Reading::Unknown,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_nested_beyond_any_stack_are_not_parsed() {
        let nested = |depth| format!("variables {{\n a = {}1{}\n}}", "[".repeat(depth), "]".repeat(depth));
        assert_eq!([20, 100_000].map(|depth| variables(&nested(depth)).is_some()), [true, false]);
    }

    #[test]
    fn only_real_blocks_declare_variables_or_name_the_job() {
        let job = "/*\njob \"old\" {}\nvariable \"a\" {}\n*/\nvariable b { type = list(string) }\nvariables {\n  c = 1\n}\n\
                   job web {\n  x = <<END\nvariable \"d\" {}\nEND\n}\n";
        let declared = [("b".into(), Reading::Expression), ("c".into(), Reading::Text)];
        assert_eq!((variables(job), job_name(job)), (Some(declared.into()), Some("web".into())));
    }
}
