//! The messages of a command that runs in a task, over a WebSocket.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::nomad::api::{job_path, path};
use crate::nomad::{Allocation, Secret};
use crate::params::escape;

/// Keeps a quiet connection open.
pub const HEARTBEAT: &str = "{}";
/// The most bytes of input in one message, so that a long paste passes a proxy's limit on frames.
const LONGEST_INPUT: usize = 16 << 10;

/// Cuts a command line into words, by a shell's rules for quotes. Nothing is expanded.
pub fn words(command: &str) -> Result<Vec<String>, &'static str> {
    match shlex::split(command) {
        None => Err("The command has a quote that is not closed, or ends in a backslash."),
        Some(words) if words.is_empty() => Err("Type a command, such as /bin/sh."),
        Some(words) => Ok(words),
    }
}

/// The request that runs `command` with a terminal.
pub fn command_path(allocation: &Allocation, task: &str, command: &[String]) -> String {
    let command = Value::from(command).to_string();
    let params = [("namespace", &*allocation.namespace), ("task", task), ("command", &command), TERMINAL];
    path(&format!("client/allocation/{}/exec", escape(&allocation.id)), &allocation.region, &params)
}

/// The request that runs one of a task's actions.
pub fn action_path(allocation: &Allocation, task: &str, action: &str) -> String {
    let names = [("action", action), ("allocID", &*allocation.id), ("group", &*allocation.group), ("task", task)];
    job_path(&allocation.job(), "/action", &[&names[..], &[TERMINAL]].concat())
}

const TERMINAL: (&str, &str) = ("tty", "true");

/// The request for `path`, and the message that must be its first.
///
/// A browser can't put a header on a WebSocket, so the token goes in a handshake, and never in the URL. With no token
/// there is none, since an empty one would take the place of a token that a gateway adds as a header.
pub fn opening(path: &str, secret: Option<&Secret>) -> (String, Option<String>) {
    let handshake = secret.map(|secret| json!({ "version": 1, "auth_token": secret.reveal() }).to_string());
    (if handshake.is_some() { format!("{path}&ws_handshake=true") } else { path.into() }, handshake)
}

pub fn input(bytes: &[u8]) -> impl Iterator<Item = String> {
    bytes.chunks(LONGEST_INPUT).map(|bytes| json!({ "stdin": { "data": STANDARD.encode(bytes) } }).to_string())
}

/// Twice, since a shell can lose the first to the signal of a Ctrl-C just before it.
const CTRL_D: &[u8] = b"\x04\x04";

/// Ends a command as a person would: Ctrl-C and Ctrl-D. `raw_exec` leaves it running when only the connection ends.
/// There is no line end among them, which would run what was half typed.
pub fn interrupt() -> impl Iterator<Item = String> {
    input(b"\x03").chain(input(CTRL_D))
}

/// What follows [`interrupt`], after a pause if there can be one: Bash loses a Ctrl-D that comes before its prompt.
pub fn hang_up() -> impl Iterator<Item = String> {
    input(CTRL_D).chain([json!({ "stdin": { "close": true } }).to_string()])
}

pub fn size(columns: u32, rows: u32) -> String {
    json!({ "tty_size": { "width": columns, "height": rows } }).to_string()
}

/// What a message from the task says.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct ExecMessage {
    pub output: Vec<u8>,
    pub exit_code: Option<i64>,
}

impl ExecMessage {
    pub fn parse(message: &[u8]) -> Self {
        let message: Value = serde_json::from_slice(message).unwrap_or_default();
        let data = |channel: &str| STANDARD.decode(message.get(channel)?.get("data")?.as_str()?).ok();
        // A code of 0 is left out.
        let code = || message.pointer("/result/exit_code").and_then(Value::as_i64).unwrap_or(0);
        Self {
            output: ["stdout", "stderr"].into_iter().filter_map(data).flatten().collect(),
            exit_code: (message.get("exited") == Some(&Value::Bool(true))).then(code),
        }
    }
}

/// How a command has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i64),
    /// The task has no such program. The text is Nomad's.
    NoSuchProgram(String),
    /// The task's driver can't open a terminal, as on Windows. The text is Nomad's.
    NoTerminal(String),
    /// Nomad 2.0.3 or later got one token from the page, and another in a header.
    TwoTokens,
    /// Nomad refused it, or broke it off.
    Failed(String),
    /// The WebSocket never opened.
    Unreachable,
    /// The connection broke while it ran.
    Lost,
    /// It was told to end, and has exited.
    Stopped,
    /// It was told to end, and no exit was heard of.
    Abandoned,
}

impl Ending {
    /// For a command that exited with `code`, after printing `output` if that was all that it printed.
    pub fn of_exit(code: i64, output: &[u8]) -> Self {
        // Docker starts the session, and prints the failure as if the command had.
        let output = String::from_utf8_lossy(output);
        if matches!(code, 126..=128) && output.contains("exec failed") && is_about_missing_program(&output) {
            Self::NoSuchProgram(output.trim().into())
        } else {
            Self::Exited(code)
        }
    }

    /// For a connection that closed before any exit.
    pub fn of_close(was_open: bool, reason: &str) -> Self {
        match reason.trim() {
            _ if !was_open => Self::Unreachable,
            "" => Self::Lost,
            reason if reason.contains("failed to open a tty") => Self::NoTerminal(reason.into()),
            reason if reason.contains("mismatched auth header") => Self::TwoTokens,
            reason if is_about_missing_program(reason) => Self::NoSuchProgram(reason.into()),
            reason => Self::Failed(reason.into()),
        }
    }
}

fn is_about_missing_program(words: &str) -> bool {
    ["no such file or directory", "executable file not found"].iter().any(|known| words.contains(known))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_is_cut_as_a_shell_would() {
        assert_eq!(words(r#" sh -c 'echo "a b" $X' c\ d "#).unwrap(), ["sh", "-c", r#"echo "a b" $X"#, "c d"]);
        assert!(words("sh -c 'oops").is_err() && words("  ").is_err());
    }

    #[test]
    fn messages_give_output_and_the_exit_code() {
        let heard = |message: &str| ExecMessage::parse(message.as_bytes());
        assert_eq!(heard(r#"{"stdout":{"data":"aGk="}}"#), ExecMessage { output: b"hi".into(), exit_code: None });
        assert_eq!(heard(r#"{"exited":true,"result":{}}"#).exit_code, Some(0));
        assert_eq!(heard(r#"{"exited":true,"result":{"exit_code":3}}"#).exit_code, Some(3));
        for other in ["{}", "[1]", "nonsense", r#"{"stdout":{"close":true}}"#, r#"{"stdout":{"data":"*"}}"#] {
            assert_eq!(heard(other), ExecMessage::default());
        }
    }

    #[test]
    fn a_missing_shell_is_told_from_other_failures() {
        let docker =
            b"OCI runtime exec failed: exec: \"/bin/bash\": stat /bin/bash: no such file or directory: unknown";
        assert!(matches!(Ending::of_exit(126, docker), Ending::NoSuchProgram(_)));
        assert_eq!(Ending::of_exit(127, b"sh: x: no such file or directory"), Ending::Exited(127));
        assert!(matches!(Ending::of_close(true, "fork/exec /x: no such file or directory"), Ending::NoSuchProgram(_)));
        let no_tty = "rpc error: code = Unknown desc = failed to open a tty: open /dev/ptmx: no such file or directory";
        assert!(matches!(Ending::of_close(true, no_tty), Ending::NoTerminal(_)));
        assert_eq!(Ending::of_close(true, "handshake auth token mismatched auth header token"), Ending::TwoTokens);
        assert_eq!(Ending::of_close(true, "Permission denied"), Ending::Failed("Permission denied".into()));
        assert_eq!((Ending::of_close(true, ""), Ending::of_close(false, "")), (Ending::Lost, Ending::Unreachable));
    }
}
