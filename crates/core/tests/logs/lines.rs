use std::collections::VecDeque;

use outrider_core::logs::{
    Body, Colour, Frames, LONGEST_LINE, Line, Pending, Position, Splitter, StreamError, Style, Wire,
};
use proptest::prelude::*;

use crate::{now, seeded};

fn split<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<Line> {
    let (mut splitter, mut at, mut lines) = (Splitter::new(0), Position::default(), Vec::new());
    for piece in pieces {
        lines.extend(splitter.push(at, piece));
        at = at.plus(piece.len());
    }
    lines.into_iter().chain(splitter.finish()).collect()
}

fn texts(bytes: &[u8]) -> Vec<String> {
    split([bytes]).into_iter().map(|line| line.text.into()).collect()
}

fn cut_up<'a>(bytes: &'a [u8], lengths: &[usize]) -> Vec<&'a [u8]> {
    let mut rest = bytes;
    let mut take = |length: &usize| rest.split_off(..rest.len().min(*length));
    let mut pieces: Vec<_> = lengths.iter().filter_map(&mut take).collect();
    pieces.push(rest);
    pieces
}

/// Answers every request with these pieces.
struct Canned(VecDeque<Vec<u8>>);

impl Wire for Canned {
    fn open(&self, _: String) -> Pending<'_, Box<dyn Body>> {
        Box::pin(async { Ok(Box::new(Self(self.0.clone())) as Box<dyn Body>) })
    }
}

impl Body for Canned {
    fn next(&mut self) -> Pending<'_, Option<Vec<u8>>> {
        Box::pin(async { Ok(self.0.pop_front()) })
    }
}

fn unframe(pieces: &[&[u8]]) -> Result<Vec<Vec<u8>>, StreamError> {
    let wire = Canned(pieces.iter().map(|piece| piece.to_vec()).collect());
    let (mut frames, mut data) = (now(Frames::open(&wire, String::new()))?, Vec::new());
    while let Some(frame) = now(frames.next())? {
        data.push(frame.data);
    }
    Ok(data)
}

fn output() -> impl Strategy<Value = Vec<u8>> {
    let words: [&[u8]; 12] = [
        b"a",
        b"\n",
        b"\r\n",
        b"\r",
        b"\xff",
        b"\xe2\x82",
        "🚀".as_bytes(),
        "é".as_bytes(),
        b"\x1b[1;31m",
        b"\x1b[0m",
        b"\x1b[38;5;",
        b"\x1b]0;title\x07",
    ];
    let word = prop_oneof![9 => prop::sample::select(words.to_vec()).prop_map(Vec::from), 1 => any::<u8>().prop_map(|byte| vec![byte])];
    prop::collection::vec(word, 0..40).prop_map(|words| words.concat())
}

proptest! {
    #![proptest_config(seeded(1_000))]

    #[test]
    fn any_split_into_frames_and_of_those_into_packets_gives_the_same_lines(
        bytes in output(), frames in prop::collection::vec(0..9_usize, 0..30), packets in prop::collection::vec(1..40_usize, 0..30),
    ) {
        use base64::Engine;
        let encode = |data| format!(r#"{{"Data":"{}","File":"a}}{{\"b"}}{{}}"#, base64::engine::general_purpose::STANDARD.encode(data));
        let stream: String = cut_up(&bytes, &frames).into_iter().map(encode).collect();
        let data = unframe(&cut_up(stream.as_bytes(), &packets)).unwrap();
        let lines = split(data.iter().map(Vec::as_slice));
        prop_assert_eq!(&lines, &split([&*bytes]));
        prop_assert!(lines.iter().all(|line| line.spans().iter().all(|span| line.text.get(span.range.clone()).is_some())));
    }
}

#[test]
fn text_is_exact_and_only_invalid_bytes_are_replaced() {
    let bytes = b"?a=1&region=x <b>\r\n\n\ta\xff\xf0\x9f\x9a\x80\rb \nlast";
    assert_eq!(texts(bytes), ["?a=1&region=x <b>", "", "\ta\u{fffd}🚀\rb ", "last"]);
    assert_eq!(texts("\x1b[2K\x1b]0;title\x07é\t🚀\x1b[m".as_bytes()), ["é\t🚀"]);
}

#[test]
fn half_a_character_waits_for_its_other_half() {
    let mut splitter = Splitter::new(0);
    splitter.push(Position::default(), b"go \xf0\x9f");
    assert_eq!(&*splitter.pending().unwrap().text, "go ");
    assert_eq!(&*splitter.push(Position::default(), b"\x9a\x80\n")[0].text, "go 🚀");
    assert_eq!(splitter.pending(), None);
}

#[test]
fn a_long_line_is_cut_between_characters() {
    let line = format!("a{}", "é".repeat(LONGEST_LINE));
    let lines = split([line.as_bytes(), b"\nnext"]);
    assert!(line.starts_with(&*lines[0].text));
    assert_eq!((lines[0].text.len(), lines[0].cut()), (LONGEST_LINE - 1, LONGEST_LINE as u64 + 2));
    assert_eq!((&*lines[1].text, lines[1].cut()), ("next", 0));
}

#[test]
fn colours_last_until_they_are_changed() {
    let lines = split([&b"a\x1b[1;31mb\nc\x1b[22;38;5;196;48;2;1;2;3md\x1b[0;38:2::4:5:6;101me\x1b[mf"[..]]);
    let spans = |at: usize| lines[at].spans().iter().map(|it| (it.range.clone(), it.style)).collect::<Vec<_>>();
    let coloured = |foreground, background| Style { foreground: Some(foreground), background, ..Style::default() };
    let alarm = Style { bold: true, ..coloured(Colour::Named(1), None) };
    assert_eq!(spans(0), [(1..2, alarm)]);
    let extended = coloured(Colour::Rgb(255, 0, 0), Some(Colour::Rgb(1, 2, 3)));
    assert_eq!(
        spans(1),
        [(0..1, alarm), (1..2, extended), (2..3, coloured(Colour::Rgb(4, 5, 6), Some(Colour::Named(9))))]
    );
}

#[test]
fn a_json_line_has_its_fields_in_order_and_its_numbers_exact() {
    let fields = |line: &str| split([line.as_bytes()])[0].fields();
    let expected = [("z", "a\nb"), ("id", "12345678901234567890123"), ("a", r#"{"b": [1.0]}"#)];
    let line = r#"{"z":"a\nb","id":12345678901234567890123,"a":{"b": [1.0]}}"#;
    assert_eq!(fields(line), Some(expected.map(|(name, value)| (name.into(), value.into())).to_vec()));
    assert_eq!((fields(r#"{"a":1} {"b":2}"#), fields("{\"a\"}")), (None, None));
}

#[test]
fn an_error_inside_a_stream_is_no_data() {
    assert_eq!(unframe(&[b"{}", b"Permission denied"]), Err(StreamError::Forbidden("Permission denied".into())));
    for garbled in [&b"{\"Data\":\"aGk"[..], b"{\"Data\":\"*\"}", b"{\"Offset\":-1}", b"<html>}"] {
        assert!(matches!(unframe(&[garbled]), Err(StreamError::Broken(_))));
    }
}
