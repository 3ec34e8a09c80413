//! How a command has ended, in words.

use outrider_core::exec::Ending;

use crate::ui::Tone;

/// A few words for a badge, and a sentence more where they need it.
pub fn describe(ending: &Ending) -> (Tone, String, Option<String>) {
    match ending {
        Ending::Exited(code) => {
            (if *code == 0 { Tone::Quiet } else { Tone::Bad }, format!("exited with code {code}"), None)
        }
        Ending::NoSuchProgram(why) => {
            (Tone::Bad, "the task has no such program".into(), Some(format!("Nomad says: “{why}”.")))
        }
        Ending::NoTerminal(why) => {
            let advice = "A Windows task has none. Use “nomad alloc exec -t=false” or “nomad action -t=false”.";
            (Tone::Bad, "the task can't open a terminal".into(), Some(format!("{advice} Nomad says: “{why}”.")))
        }
        Ending::TwoTokens => {
            let why = "A proxy adds an Authorization or X-Nomad-Token header that is not your token, and Nomad refuses \
                       that. Have the proxy leave it off WebSockets, or sign out to use the proxy's token.";
            (Tone::Bad, "not allowed".into(), Some(why.into()))
        }
        Ending::Failed(why) if why.contains("Permission denied") => {
            let needs = "Requires the alloc-exec capability, and also alloc-node-exec for a driver with no isolation, such as raw_exec.";
            (Tone::Bad, "not allowed".into(), Some(format!("{needs} Nomad says: “{why}”.")))
        }
        Ending::Failed(why) => (Tone::Bad, "failed".into(), Some(format!("Nomad says: “{why}”."))),
        Ending::Unreachable => {
            let why = "The agent can't be reached, or a proxy in front of it doesn't pass WebSockets on.";
            (Tone::Bad, "could not connect".into(), Some(why.into()))
        }
        Ending::Stopped => (Tone::Quiet, "stopped".into(), None),
        Ending::Abandoned => {
            let why = "It got Ctrl-C and Ctrl-D and lost its input, and did not exit in time. Nomad has no way to signal it: \
                       kill it from another terminal.";
            (Tone::Warning, "may still run".into(), Some(why.into()))
        }
        Ending::Lost => (
            Tone::Warning,
            "connection lost".into(),
            Some("It broke before the command's end, so its outcome is unknown, and it may still run.".into()),
        ),
    }
}
