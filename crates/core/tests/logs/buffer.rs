use outrider_core::logs::{Buffer, Dropped, Line, LineId, Pattern, Position, Show, Splitter};
use proptest::prelude::*;

use crate::seeded;

fn lines(text: &str) -> Vec<Line> {
    Splitter::new(0).push(Position::default(), text.as_bytes())
}

fn shown(buffer: &Buffer, forward: bool) -> Vec<String> {
    let next = |id: &LineId| buffer.next_shown(*id, forward);
    let edge = if forward { buffer.ids().start - 1 } else { buffer.ids().end };
    std::iter::successors(next(&edge), next).filter_map(|id| Some(buffer.get(id)?.text.to_string())).collect()
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_search_in_slices_finds_what_one_pass_would(
        moves in prop::collection::vec((0..5_u8, "([ab]{0,2}\n){0,9}"), 0..20),
        show in prop::sample::select(vec![Show::Matching, Show::Others, Show::All]),
    ) {
        let mut buffer = Buffer::limited(12, 1_000);
        buffer.search(Some((Pattern::new("A", false).unwrap(), show)));
        for (kind, text) in moves {
            match kind {
                0 => buffer.append(lines(&text)),
                1 => drop(buffer.prepend(lines(&text))),
                2 => buffer.append([Line::mark(0, "a mark")]),
                3 if text.is_empty() => buffer.clear(),
                _ => drop(buffer.scan(text.len() * 4)),
            }
        }
        while !buffer.scan(40) {}

        let held: Vec<_> = buffer.ids().map(|id| buffer.get(id).unwrap()).collect();
        let is_found = |line: &Line| !line.is_mark() && line.text.contains('a') != (show == Show::Others);
        let wanted = held.iter().filter(|line| show == Show::All || line.is_mark() || is_found(line));
        let mut wanted: Vec<_> = wanted.map(|line| line.text.to_string()).collect();
        prop_assert!(held.len() <= 12);
        prop_assert_eq!(buffer.found(), Some((held.iter().filter(|line| is_found(line)).count(), true)));
        prop_assert_eq!(&shown(&buffer, true), &wanted);
        wanted.reverse();
        prop_assert_eq!(shown(&buffer, false), wanted);
    }
}

#[test]
fn the_far_end_makes_room_and_it_is_told_how_much() {
    let mut buffer = Buffer::limited(100, 6);
    let all = lines("aa\nbb\ncc\ndd\nee\n");
    buffer.append(all.clone());
    assert_eq!((shown(&buffer, true).concat(), buffer.dropped()), ("ccddee".into(), Dropped { lines: 2, bytes: 6 }));
    assert_eq!([0, 1].map(|source| buffer.first_of(source)), [all[2].start, None]);

    let lost = buffer.prepend(all[..2].to_vec());
    assert_eq!((shown(&buffer, true).concat(), buffer.dropped()), ("aabbcc".into(), Dropped::default()));
    assert_eq!(lost.get(&0).copied(), all[3].start);
}

#[test]
fn a_search_gets_through_more_lines_than_can_be_held() {
    let mut buffer = Buffer::limited(20, 1_000);
    buffer.search(Some((Pattern::new("00", false).unwrap(), Show::Matching)));
    (1..=500).for_each(|number| buffer.append_sparingly(lines(&format!("{number}\n"))));
    while !buffer.scan(40) {}
    assert_eq!(shown(&buffer, true), ["100", "200", "300", "400", "500"]);
    assert_eq!((buffer.count() + buffer.passed_over(), buffer.dropped()), (500, Dropped::default()));
}

#[test]
fn text_is_no_expression_and_case_is_ignored() {
    let places = |typed, is_expression, text| Pattern::new(typed, is_expression).unwrap().places(text);
    assert_eq!(places("É.", false, "éa é. É."), [4..7, 8..11]);
    assert_eq!(places(r"\b5\d\d\b|^é", true, "é 1500 503"), [0..2, 8..11]);
    assert!(places("x*", true, "abc").is_empty());
}

#[test]
fn a_bad_expression_is_named_and_a_nasty_one_ends() {
    assert_eq!(Pattern::new("(a", true).err().unwrap(), "unclosed group");
    assert_eq!(Pattern::new("(a{999}){999}", true).err().unwrap(), "the expression is too large");
    assert!(!Pattern::new("(a+)+$", true).unwrap().is_in(&format!("{}!", "a".repeat(60_000))));
}
