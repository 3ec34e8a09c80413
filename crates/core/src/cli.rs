//! The `nomad` command that does what an operation does, to be pasted into a shell.

use serde_json::json;

use crate::nomad::{Allocation, JobKey, Map, NodeKey, Region, VariableKey};
use crate::text::Text;

/// Its flags and its arguments may be added in any order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cli {
    command: &'static str,
    flags: Vec<String>,
    arguments: Vec<String>,
    /// What is piped into it.
    input: Option<String>,
    /// How it differs from the operation, if it does.
    pub difference: Option<&'static str>,
}

impl Cli {
    /// `command` is such as `job stop`.
    pub fn new(command: &'static str, region: &Region) -> Self {
        Self { command, flags: Vec::new(), arguments: Vec::new(), input: None, difference: None }
            .with("region", region.name().unwrap_or_default())
    }

    pub fn job(command: &'static str, job: &JobKey) -> Self {
        Self::new(command, &job.region).with("namespace", &job.namespace).on(&job.id)
    }

    pub fn allocation(command: &'static str, allocation: &Allocation) -> Self {
        Self::new(command, &allocation.region).with("namespace", &allocation.namespace).on(&allocation.id)
    }

    pub fn node(command: &'static str, node: &NodeKey) -> Self {
        Self::new(command, &node.region).on(&node.id)
    }

    pub fn variable(command: &'static str, variable: &VariableKey) -> Self {
        Self::new(command, &variable.region).with("namespace", &variable.namespace).on(&variable.path)
    }

    /// Writes a variable that was read at `index`; or, with 0, a new one.
    pub fn put_variable(variable: &VariableKey, index: u64, items: &Map<Text>) -> Self {
        let command = Self::variable("var put", variable).with("check-index", &index.to_string());
        // In an argument `-` is stdin, `@` begins a file's name, `\` may escape that, and an empty value is left out.
        let is_plain = |word: &str| !matches!(word, "" | "-") && !word.starts_with(['@', '\\']) && !word.contains('\0');
        if items.iter().all(|(name, value)| is_plain(name) && !name.contains('=') && is_plain(value)) {
            return items.iter().fold(command, |command, (name, value)| command.on(&format!("{name}={value}")));
        }
        Self { input: Some(json!({ "Items": items }).to_string()), ..command.with("in", "json").on("-") }
    }

    /// Adds a flag, unless its `value` is empty.
    #[must_use]
    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.flags.extend((!value.is_empty()).then(|| format!("-{name}={}", quoted(value))));
        self
    }

    /// Adds a flag that has no value, if it `is_on`.
    #[must_use]
    pub fn switch(mut self, name: &'static str, is_on: bool) -> Self {
        self.flags.extend(is_on.then(|| format!("-{name}")));
        self
    }

    #[must_use]
    pub fn unlike(self, difference: &'static str) -> Self {
        Self { difference: Some(difference), ..self }
    }

    /// Adds an argument.
    #[must_use]
    pub fn on(mut self, argument: &str) -> Self {
        self.arguments.push(argument.into());
        self
    }
}

impl std::fmt::Display for Cli {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.input.iter().try_for_each(|input| write!(f, "printf %s {} | ", quoted(input)))?;
        write!(f, "nomad {}", self.command)?;
        self.flags.iter().try_for_each(|flag| write!(f, " {flag}"))?;
        if self.arguments.iter().any(|it| it.starts_with('-') && it != "-") {
            f.write_str(" --")?;
        }
        self.arguments.iter().try_for_each(|argument| write!(f, " {}", quoted(argument)))
    }
}

/// One word of a POSIX shell. A character that a terminal would act on, or that can't be seen, is written as an escape,
/// which takes bash, zsh or ksh.
fn quoted(word: &str) -> String {
    let is_hidden = |it: char| {
        it.is_control() || matches!(it, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !word.contains(is_hidden) {
        return shlex::try_quote(word).unwrap_or_default().into();
    }
    let escaped = |byte: u8| match byte.is_ascii_alphanumeric() || b" -_./".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    format!("$'{}'", word.bytes().map(escaped).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_come_first_and_no_argument_passes_for_one() {
        let job = JobKey { region: Region::named("eu"), namespace: "prod".into(), id: "-purge".into() };
        let command = Cli::job("job stop", &job).switch("purge", false).with("group", "").to_string();
        assert_eq!(command, "nomad job stop -region=eu -namespace=prod -- -purge");
    }

    #[test]
    fn a_shell_reads_each_word_back_as_it_was() {
        let words = [
            "a b",
            "it's",
            "$(id)`id`",
            "a\"b\\",
            "*",
            "~",
            "!!",
            "a;b|c&d>e",
            "#",
            "{a,b}",
            "",
            "a\nb'",
            "\x1b[2J7",
            "é\u{202e}",
        ];
        let line = words.map(quoted).join(" ");
        assert!(!line.contains(char::is_control), "{line}");
        let echoed =
            std::process::Command::new("bash").arg("-c").arg(format!("printf '%s\\0' {line}")).output().unwrap();
        assert_eq!(String::from_utf8(echoed.stdout).unwrap().split_terminator('\0').collect::<Vec<_>>(), words);
    }
}
