//! Key sequences, such as `g j`. A sequence is written as its keys' names with spaces between them.

use crate::sync::Millis;

/// A key that comes later than this after the last begins a new sequence.
const PAUSE: Millis = 1_000;
/// The most keys in a sequence.
const LONGEST: usize = 8;

/// The keys since the last pause.
///
/// A sequence must be all of them. So a word that was meant for a field, such as “restart”, doesn't end in a command.
#[derive(Default)]
pub struct KeySequence {
    keys: Vec<String>,
    last_at: Millis,
}

impl KeySequence {
    /// Adds a key, and returns the sequence so far.
    pub fn press(&mut self, key: &str, now: Millis) -> String {
        if now.abs_diff(self.last_at) > PAUSE {
            self.clear();
        }
        self.last_at = now;
        if self.keys.len() <= LONGEST {
            self.keys.push(key.into());
        }
        self.keys.join(" ")
    }

    pub fn clear(&mut self) {
        self.keys.clear();
    }
}

/// The keys of a sequence that somebody has written as `g j` or `gj`. It must not begin any of the `others`, nor begin
/// with one, since the shorter would always win.
pub fn parse<'a>(written: &str, others: impl IntoIterator<Item = &'a str>) -> Result<Vec<String>, String> {
    let keys: Vec<String> = written.chars().filter(|key| !key.is_whitespace()).map(String::from).collect();
    if !(1..=LONGEST).contains(&keys.len()) {
        return Err(format!("A sequence has 1 to {LONGEST} keys."));
    }
    match others.into_iter().find(|other| other.split(' ').zip(&keys).all(|(theirs, own)| theirs == own)) {
        Some(other) => Err(format!("“{}” clashes with “{other}”.", keys.join(" "))),
        None => Ok(keys),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sequence_is_all_that_was_typed_since_a_pause() {
        let mut typed = KeySequence::default();
        assert_eq!([("g", 0), ("v", 900), ("v", 2_000)].map(|(key, at)| typed.press(key, at)), ["g", "g v", "v"]);
        assert!("restart".chars().all(|key| typed.press(&key.to_string(), 9_000) != "s t a r t"));
    }

    #[test]
    fn a_new_sequence_must_not_hide_another() {
        let parse = |written| parse(written, ["g j", "/"]).map(|keys| keys.join(" "));
        assert_eq!((parse(" g x").as_deref(), parse("xé").as_deref()), (Ok("g x"), Ok("x é")));
        assert!(["", "g", "gj", "gjx", "/a", "123456789"].into_iter().all(|it| parse(it).is_err()));
    }
}
