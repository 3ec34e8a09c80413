//! Takes out of the event stream's lines what the UI doesn't read. A line that isn't understood passes as it is.

use std::collections::BTreeMap;

use outrider_protocol::trimmed_fields;
use serde_json::value::{RawValue, to_raw_value};

/// A longer line passes as it comes, so that it isn't kept in memory.
const LONGEST_LINE: usize = 8 << 20;

/// Its values stay as they were written, so no 64-bit integer is rounded.
type Object<'a> = BTreeMap<&'a str, &'a RawValue>;

#[derive(Default)]
pub struct Trimmer {
    unfinished_line: Vec<u8>,
    /// Whether the current line is too long.
    is_passing: bool,
}

impl Trimmer {
    /// What can be sent on, now that `bytes` have come.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut output = Vec::new();
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            self.unfinished_line.extend_from_slice(piece);
            self.is_passing |= self.unfinished_line.len() > LONGEST_LINE;
            let is_whole = piece.ends_with(b"\n");
            if is_whole || self.is_passing {
                let line = self.take_unfinished();
                output.extend((!self.is_passing).then(|| trimmed_frame(&line).ok()).flatten().unwrap_or(line));
                self.is_passing &= !is_whole;
            }
        }
        output
    }

    pub fn take_unfinished(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.unfinished_line)
    }
}

fn trimmed_frame(line: &[u8]) -> serde_json::Result<Vec<u8>> {
    let frame = replacing(serde_json::from_slice(line)?, "Events", |events| {
        let events: Vec<Object> = serde_json::from_str(events.get())?;
        let trimmed = events.into_iter().map(|event| replacing(event, "Payload", trimmed_payload));
        to_raw_value(&trimmed.collect::<Result<Vec<_>, _>>()?)
    })?;
    Ok([frame.get().as_bytes(), b"\n"].concat())
}

/// A payload has its record under the topic's name.
fn trimmed_payload(payload: &RawValue) -> serde_json::Result<Box<RawValue>> {
    let fields: Object = serde_json::from_str(payload.get())?;
    let topic = fields.keys().copied().find(|name| !trimmed_fields(name).is_empty()).unwrap_or_default();
    replacing(fields, topic, |record| {
        let mut record: Object = serde_json::from_str(record.get())?;
        record.retain(|name, _| !trimmed_fields(topic).contains(name));
        to_raw_value(&record)
    })
}

/// `object`, with its field `name` changed if it has one.
fn replacing(
    object: Object,
    name: &str,
    change: impl FnOnce(&RawValue) -> serde_json::Result<Box<RawValue>>,
) -> serde_json::Result<Box<RawValue>> {
    let changed = object.get(name).map(|value| change(value)).transpose()?;
    let fields =
        object.into_iter().map(|(key, value)| (key, changed.as_deref().filter(|_| key == name).unwrap_or(value)));
    to_raw_value(&fields.collect::<Object>())
}

#[cfg(test)]
mod tests {
    use super::*;

    const WHOLE: &str = "{\"Events\":[{\"Payload\":{\"Deleted\":true,\"Job\":{\"ID\":\"é\",\"SubmitTime\":1798873443000000001,\"TaskGroups\":[]}}}],\"Index\":7}\n";

    fn trimmed() -> String {
        WHOLE.replace(",\"TaskGroups\":[]", "")
    }

    #[test]
    fn a_line_is_given_with_its_last_byte_wherever_it_was_cut() {
        let stream = format!("{{}}\n{WHOLE}");
        for at in 0..stream.len() {
            let (first, second) = stream.as_bytes().split_at(at);
            let mut trimmer = Trimmer::default();
            let early = trimmer.push(first);
            assert_eq!(early, if at < 3 { &b""[..] } else { b"{}\n" });
            assert_eq!([early, trimmer.push(second)].concat(), format!("{{}}\n{}", trimmed()).as_bytes());
        }
    }

    #[test]
    fn a_line_that_is_not_understood_passes_as_it_is() {
        let deep = format!("{{\"Events\":{}\n", "[".repeat(100_000));
        let odd = "{\"Events\":[{\"Payload\":{\"Job\":null}}]}\n";
        for line in ["\n", "Permission denied\n", "[1]\n", "{\"Events\":null}\n", odd, &deep] {
            assert_eq!(Trimmer::default().push(line.as_bytes()), line.as_bytes());
        }
    }

    #[test]
    fn a_line_past_the_limit_is_not_kept_and_the_next_is_trimmed() {
        let mut trimmer = Trimmer::default();
        assert_eq!(trimmer.push(&vec![b' '; LONGEST_LINE + 1]).len(), LONGEST_LINE + 1);
        assert_eq!(trimmer.push(WHOLE.repeat(2).as_bytes()), format!("{WHOLE}{}", trimmed()).as_bytes());
    }
}
