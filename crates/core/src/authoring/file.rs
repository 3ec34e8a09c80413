//! Turns a job file's bytes into text.

use encoding::DecoderTrap;
use encoding::all::UTF_8;

/// The most bytes of a job's text. Nomad keeps no more than half of this as a source.
pub const LARGEST_SOURCE: usize = 2 * 1024 * 1024;

/// Refuses what is too large. Call it before reading a file. An error follows the file's name in a sentence.
pub fn check_size(bytes: usize) -> Result<(), String> {
    if bytes > LARGEST_SOURCE {
        return Err(format!("is too large: it has {} kB, and the limit is 2 MiB", bytes.div_ceil(1_000)));
    }
    Ok(())
}

/// A file's text, with `\n` for every line end. It is UTF-8, unless a byte-order mark says UTF-16. An error follows the
/// file's name in a sentence.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    check_size(bytes.len())?;
    // Not `encoding_rs`, whose tables the linker can't drop: they would add 125 kB to every first visit.
    let (text, _) = encoding::decode(bytes, DecoderTrap::Strict, UTF_8);
    // No job has a NUL. UTF-16 with no mark has many, and is otherwise valid as UTF-8.
    match text.ok().filter(|text| !text.contains('\0')).map(|text| tidy(&text)) {
        None => Err("is not UTF-8 text. Save it as UTF-8, and open it again".into()),
        Some(text) if text.trim().is_empty() => Err("is empty".into()),
        Some(text) => Ok(text),
    }
}

/// Removes a byte-order mark, and makes every line end `\n`.
pub(super) fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    const JOB: &str = "job \"café\" {\n  # 5 €\n}\n";

    fn wide(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn utf_8_and_marked_utf_16_give_the_same_text_with_any_line_ends() {
        for text in [JOB.into(), JOB.replace('\n', "\r\n"), JOB.replace('\n', "\r")] {
            let marked = format!("\u{feff}{text}");
            let (le, be) = (wide(&marked, u16::to_le_bytes), wide(&marked, u16::to_be_bytes));
            for bytes in [text.into_bytes(), marked.into_bytes(), le, be] {
                assert_eq!(decode(&bytes).as_deref(), Ok(JOB), "{bytes:?}");
            }
        }
    }

    #[test]
    fn what_is_no_job_file_is_refused_with_its_cause() {
        let cause = |bytes: &[u8]| decode(bytes).unwrap_err();
        for empty in [&b""[..], b" \r\n", b"\xef\xbb\xbf", b"\xff\xfe"] {
            assert_eq!(cause(empty), "is empty");
        }
        let (unmarked, utf_32) = (wide("job {}", u16::to_le_bytes), b"\xff\xfe\0\0j\0\0\0");
        for other in [&b"job \"caf\xe9\" {}"[..], &unmarked, utf_32, b"\x89PNG\r\n\x1a\n\0\0", b"\xff\xfej\0o"] {
            assert!(cause(other).contains("Save it as UTF-8"), "{other:?}");
        }
        assert!(cause(&vec![b'#'; LARGEST_SOURCE + 1]).contains("too large"));
    }
}
