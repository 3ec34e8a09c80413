//! Reads a job file as editors and shells really save it.

/// The most bytes of a job's text. Nomad keeps no more than half of this as a source.
pub const LARGEST_SOURCE: usize = 2 * 1024 * 1024;

/// The characters of Windows-1252 at 0x80 to 0x9F. Elsewhere a byte is its own code point.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// A file's text, with no byte-order mark and with `\n` for every line end.
#[derive(Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    /// It was not Unicode, and was read as Windows-1252. That is a guess, so tell the person.
    pub is_guess: bool,
}

/// Refuses what is too large. Call it before reading a file. An error follows the file's name in a sentence.
pub fn check_size(bytes: usize) -> Result<(), String> {
    if bytes > LARGEST_SOURCE {
        return Err(format!("is too large: it has {} kB, and the limit is 2 MiB", bytes.div_ceil(1_000)));
    }
    Ok(())
}

/// An error follows the file's name in a sentence.
pub fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    check_size(bytes.len())?;
    let mut is_guess = false;
    // A job begins with ASCII, so where there is no mark, the zeros tell the width and the order.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes.into()).ok().or_else(|| {
            is_guess = true;
            Some(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).iter().copied().map(windows_1252).collect())
        }),
    };
    // DOS ends a text file with Ctrl-Z, and a script may hold an escape for colours.
    let text = text.map(|text| tidy(text.trim_end_matches('\u{1a}')));
    let is_binary = |c: char| c.is_control() && !matches!(c, '\n' | '\t' | '\u{c}' | '\u{1b}');
    match text.filter(|text| !text.contains(is_binary)) {
        None => Err("is binary, or damaged: it is not text in UTF-8, UTF-16 or Windows-1252".into()),
        Some(text) if text.trim().is_empty() => Err("is empty".into()),
        Some(text) => Ok(Decoded { text, is_guess }),
    }
}

/// Removes a byte-order mark, and makes every line end `\n`.
pub(super) fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|bytes| char::from_u32(unit(*bytes))).collect()
}

fn windows_1252(byte: u8) -> char {
    byte.checked_sub(0x80).and_then(|at| WINDOWS_1252.chars().nth(at.into())).unwrap_or(byte.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    const JOB: &str = "job \"café\" {\n  # 5 €\n}\n";

    fn wide(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn every_common_encoding_and_line_end_gives_the_same_text() {
        for text in [JOB.into(), JOB.replace('\n', "\r\n"), JOB.replace('\n', "\r"), format!("\u{feff}{JOB}")] {
            let utf32 = |unit: fn(u32) -> [u8; 4]| text.chars().map(u32::from).flat_map(unit).collect();
            let (le, be) = (wide(&text, u16::to_le_bytes), wide(&text, u16::to_be_bytes));
            for bytes in [text.clone().into_bytes(), le, be, utf32(u32::to_le_bytes), utf32(u32::to_be_bytes)] {
                assert_eq!(decode(&bytes), Ok(Decoded { text: JOB.into(), is_guess: false }), "{bytes:?}");
            }
        }
        let legacy = decode(b"job \"caf\xe9\" {\r\n  # 5 \x80\r\n}\r\n\x1a");
        assert_eq!(legacy, Ok(Decoded { text: JOB.into(), is_guess: true }));
    }

    #[test]
    fn what_is_no_job_file_is_refused_with_its_cause() {
        let cause = |bytes: &[u8]| decode(bytes).unwrap_err();
        for empty in [&b""[..], b" \r\n", b"\xef\xbb\xbf", b"\xff\xfe"] {
            assert_eq!(cause(empty), "is empty");
        }
        for binary in [&b"\x89PNG\r\n\x1a\n\0\0"[..], b"\x1f\x8b\x08\0", b"PK\x03\x04", b"\xff\xfej\0o", &[0; 64]] {
            assert!(cause(binary).contains("binary"), "{binary:?}");
        }
        assert!(cause(&vec![b'#'; LARGEST_SOURCE + 1]).contains("too large"));
    }
}
