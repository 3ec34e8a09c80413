//! Text that is edited in a field which can't hold all of it.
//!
//! A browser's one-line field drops line ends, and its other fields make each `\n`. So a field is given what it can
//! show, and what is typed there is put back into the stored text, where all that wasn't touched keeps its bytes.

use std::collections::{BTreeMap, VecDeque};

const LINE_ENDS: [char; 2] = ['\r', '\n'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lines {
    One,
    Many,
}

impl Lines {
    /// What the field holds of `stored`.
    pub fn shown(self, stored: &str) -> String {
        match self {
            Self::One => stored.replace(LINE_ENDS, ""),
            Self::Many => stored.replace("\r\n", "\n").replace('\r', "\n"),
        }
    }

    /// `stored`, after the field that showed it has come to hold `typed`.
    pub fn retyped(self, stored: &str, typed: &str) -> String {
        match self {
            _ if self.shown(stored) == typed => stored.into(),
            Self::One => in_one_line(stored, typed),
            Self::Many => in_lines(stored, typed),
        }
    }
}

/// For a one-line field whose `answer` is trimmed once it is edited. The blanks round `stored` stay, unless taking them
/// off is the only change.
pub fn retyped_and_trimmed(stored: &str, answer: &str) -> String {
    let (before, rest) = stored.split_at(stored.len() - stored.trim_start().len());
    let (text, after) = rest.split_at(rest.trim_end().len());
    match Lines::One.retyped(text, answer) {
        _ if answer == stored || answer.is_empty() => answer.into(),
        same if same == text => same,
        other => [before, &other, after].concat(),
    }
}

/// A line end goes only with the text on both its sides.
fn in_one_line(stored: &str, typed: &str) -> String {
    let (places, old): (Vec<_>, Vec<_>) = stored.char_indices().filter(|(_, it)| !LINE_ENDS.contains(it)).unzip();
    let new: Vec<_> = typed.chars().collect();
    let (head, tail) = common_ends(&old, &new);
    if head + tail == 0 {
        return typed.into();
    }
    let after = |at: usize| places.get(at).zip(old.get(at)).map_or(0, |(place, it)| place + it.len_utf8());
    let (from, to) = match (old.len() - tail, head.checked_sub(1)) {
        (end, _) if end > head => (places.get(head).copied().unwrap_or(0), after(end - 1)),
        (_, Some(last)) => (after(last), after(last)),
        (_, None) => places.first().map_or((0, 0), |first| (*first, *first)),
    };
    let middle: String = new.iter().take(new.len() - tail).skip(head).collect();
    [stored.get(..from).unwrap_or_default(), &middle, stored.get(to..).unwrap_or_default()].concat()
}

/// A line that is still there keeps its end, and any other takes that of the line in whose place it stands.
fn in_lines(stored: &str, typed: &str) -> String {
    let (old, ends): (Vec<_>, Vec<_>) = split(stored).into_iter().unzip();
    let new: Vec<_> = typed.split('\n').collect();
    let (head, tail) = common_ends(&old, &new);
    let mut moved = BTreeMap::<&str, VecDeque<usize>>::new();
    for (at, line) in old.iter().enumerate().take(old.len() - tail).skip(head) {
        moved.entry(line).or_default().push_back(at);
    }
    let mut text = String::new();
    for (at, line) in new.iter().enumerate() {
        text += line;
        let origin = match new.len() - at {
            1 => break,
            _ if at < head => at,
            left if left <= tail => old.len() - left,
            _ => (moved.get_mut(line).and_then(VecDeque::pop_front))
                .unwrap_or(at.min((old.len() - tail).saturating_sub(1))),
        };
        let end = ends.iter().take(origin + 1).rfind(|end| !end.is_empty()).unwrap_or(&"\n");
        // The two would read as one line end.
        text += if *end == "\n" && text.ends_with('\r') { "\r\n" } else { end };
    }
    text
}

/// Each line with its end. The last has none.
fn split(mut text: &str) -> Vec<(&str, &str)> {
    let mut lines = Vec::new();
    while let Some((line, rest)) = text.find(LINE_ENDS).map(|at| text.split_at(at)) {
        let end;
        (end, text) = rest.split_at(if rest.starts_with("\r\n") { 2 } else { 1 });
        lines.push((line, end));
    }
    lines.push((text, ""));
    lines
}

/// How many items the two have in common at their start, and then how many of the others at their end.
fn common_ends<T: PartialEq>(old: &[T], new: &[T]) -> (usize, usize) {
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    (head, old.iter().skip(head).rev().zip(new.iter().skip(head).rev()).take_while(|(a, b)| a == b).count())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn lines_keep_their_own_ends() {
        for (stored, typed, wanted) in [
            ("a\r\nb\nc\rd", "a\nB\nc\nd", "a\r\nB\nc\rd"),
            ("a\r\nb\nc\rd\n", "A\nb\nc\nD\n", "A\r\nb\nc\rD\n"),
            ("a\r\nb\nc\r\n", "b\nc\n", "b\nc\r\n"),
            ("a\r\nb\n", "a\n\nb\n", "a\r\n\r\nb\n"),
            ("a\r\nb", "a\nb\nc\n", "a\r\nb\r\nc\r\n"),
            ("a\nb\r\nc", "b\na\nc", "b\r\na\nc"),
            ("a\rb\n", "a\n\n", "a\r\r\n"),
            ("", "a\nb", "a\nb"),
        ] {
            assert_eq!(Lines::Many.retyped(stored, typed), wanted, "{stored:?} {typed:?}");
        }
    }

    #[test]
    fn one_line_keeps_the_line_ends_that_it_cannot_show() {
        for (stored, typed, wanted) in [
            (" é\r\nb \n", " éb !", " é\r\nb !\n"),
            ("\na\nb", "!ab", "\n!a\nb"),
            ("ab\ncd", "acd", "a\ncd"),
            ("ab\ncd", "ad", "ad"),
            ("a\nb\n", "new", "new"),
        ] {
            assert_eq!(Lines::One.retyped(stored, typed), wanted, "{stored:?} {typed:?}");
        }
    }

    #[test]
    fn a_trimmed_answer_keeps_the_blanks_that_were_not_touched() {
        for (answer, wanted) in [(" a\nb\n", " a\nb\n"), ("abc", " a\nbc\n"), ("ab", "a\nb"), ("", "")] {
            assert_eq!(retyped_and_trimmed(" a\nb\n", answer), wanted, "{answer:?}");
        }
    }

    proptest! {
        #[test]
        fn a_field_shows_what_was_typed(stored in "[aé \r\n]{0,12}", typed in "[aé \n]{0,12}") {
            for lines in [Lines::One, Lines::Many] {
                let typed = lines.shown(&typed);
                prop_assert_eq!(lines.shown(&lines.retyped(&stored, &typed)), typed);
            }
        }

        #[test]
        fn a_typed_letter_is_all_that_changes(stored in "[aé \r\n]{0,12}a", at in 0..14_usize) {
            for lines in [Lines::One, Lines::Many] {
                let mut typed: Vec<_> = lines.shown(&stored).chars().collect();
                typed.insert(at.min(typed.len()), 'x');
                prop_assert_eq!(&lines.retyped(&stored, &String::from_iter(typed)).replace('x', ""), &stored);
            }
        }
    }
}
