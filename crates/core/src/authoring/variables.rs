//! Turns the values that the CLI was given as `-var` flags into lines of a variables file.

use crate::nomad::Map;
use crate::text::Text;

/// `file`, with `flags` in it. A flag overrides the file, and HCL refuses a name that is set twice.
pub fn fold(job: &str, file: &str, flags: &Map<Text>) -> String {
    if flags.is_empty() {
        return file.into();
    }
    let mut lines: Vec<String> = Vec::new();
    let mut statement = Statement::default();
    let mut is_overridden = false;
    for line in file.lines() {
        if statement.is_over() {
            is_overridden = line.split_once('=').is_some_and(|(name, _)| flags.contains_key(name.trim()));
        }
        statement.read(line);
        lines.push(if is_overridden { format!("# {line}") } else { line.into() });
    }
    lines.extend(flags.iter().map(|(name, value)| {
        // The CLI reads a flag as an expression where the variable is a collection, and as plain text otherwise.
        let is_expression = value.trim_start().starts_with(['[', '{']) && is_collection(job, name);
        format!("{name} = {}", if is_expression { value.to_string() } else { quoted(value) })
    }));
    lines.join("\n") + "\n"
}

/// Follows an assignment over its lines.
#[derive(Default)]
struct Statement {
    depth: usize,
    heredoc: Option<String>,
}

impl Statement {
    fn is_over(&self) -> bool {
        self.depth == 0 && self.heredoc.is_none()
    }

    fn read(&mut self, line: &str) {
        if self.heredoc.is_some() {
            self.heredoc.take_if(|end| end == line.trim());
            return;
        }
        let (mut rest, mut is_quoted) = (line.chars(), false);
        while let Some(c) = rest.next() {
            match c {
                '\\' if is_quoted => _ = rest.next(),
                '"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                '#' => return,
                '/' if rest.as_str().starts_with('/') => return,
                '<' if rest.as_str().starts_with('<') => {
                    self.heredoc = Some(rest.as_str().trim_start_matches(['<', '-']).trim().into());
                    return;
                }
                '[' | '{' | '(' => self.depth += 1,
                ']' | '}' | ')' => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
    }
}

/// Whether `job` declares the variable `name` with a type or a default that is a list, a map or the like.
fn is_collection(job: &str, name: &str) -> bool {
    let Some((_, declaration)) = job.split_once(&format!("variable \"{name}\"")) else { return false };
    let mut block = Statement::default();
    for line in declaration.lines() {
        let setting: String = line.trim_start_matches([' ', '\t', '{']).split_whitespace().collect();
        let is_typed = setting.strip_prefix("type=").is_some_and(|kind| kind.contains('(') || kind.starts_with("any"));
        if is_typed || setting.starts_with("default=[") || setting.starts_with("default={") {
            return true;
        }
        block.read(line);
        if block.is_over() {
            break;
        }
    }
    false
}

/// A string in HCL, in which nothing is interpolated.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace("${", "$${").replace("%{", "%%{")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags(pairs: &[(&str, &str)]) -> Map<Text> {
        pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect()
    }

    #[test]
    fn a_flag_is_text_unless_its_variable_is_a_collection() {
        let job = "variable \"json\" {}\nvariable \"dcs\" {\n  type = list(string)\n}\nvariable \"m\" { default = {} }";
        let given = flags(&[("dcs", r#"["a"]"#), ("json", "[1]"), ("m", "{a=1}"), ("say", "\"${x}\"\n")]);
        assert_eq!(fold(job, "", &given), "dcs = [\"a\"]\njson = \"[1]\"\nm = {a=1}\nsay = \"\\\"$${x}\\\"\\n\"\n");
    }

    #[test]
    fn a_flag_overrides_the_files_whole_assignment_and_no_other() {
        let file = "a = [\n  \"]\",\n]\nb = {\n  a = 1\n}\nc = <<-END\n  a = [\n  END\nd = 1";
        assert_eq!(
            fold("", file, &flags(&[("a", "1"), ("c", "2")])),
            "# a = [\n#   \"]\",\n# ]\nb = {\n  a = 1\n}\n# c = <<-END\n#   a = [\n#   END\nd = 1\na = \"1\"\nc = \"2\"\n"
        );
        assert_eq!(fold("", file, &Map::new()), file);
    }
}
