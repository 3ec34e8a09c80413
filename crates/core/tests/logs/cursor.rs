use outrider_core::logs::{Cursor, Event, LONGEST_LINE, Line, LogGap, Progress, Source, Start, earlier};
use proptest::prelude::*;

use crate::model::{Agent, allocation, numbered, source};
use crate::{now, seeded};

struct Viewer {
    agent: Agent,
    source: Source,
    cursor: Cursor,
    lines: Vec<Line>,
    gaps: Vec<LogGap>,
}

impl Viewer {
    fn new(agent: &Agent, start: Start) -> Self {
        let cursor = Cursor::new(0, start);
        Self { agent: agent.clone(), source: source(), cursor, lines: Vec::new(), gaps: Vec::new() }
    }

    /// Makes one request, and leaves it after `events`.
    fn advance(&mut self, follow: bool, mut events: usize) -> Option<Progress> {
        let mut sink = |event, _: &Cursor| {
            match event {
                Event::Lines(lines) => self.lines.extend(lines),
                Event::Gap(gap) => self.gaps.push(gap),
            }
            events = events.saturating_sub(1);
            events > 0
        };
        now(self.cursor.advance(&self.agent, &self.source, follow, &mut sink)).ok()
    }

    fn catch_up(&mut self) {
        assert!((0..20).any(|_| self.advance(false, usize::MAX) == Some(Progress::CaughtUp)));
    }

    fn go_back_to_the_start(&mut self, step: u64) {
        for _ in 0..10_000 {
            let first = self.lines.first().map_or(self.cursor.line_start(), |line| line.start).unwrap_or_default();
            let more = now(earlier(&self.agent, (&self.source, 0), first, step)).expect("no read is broken");
            self.lines.splice(..0, more.lines);
            if more.is_oldest {
                return;
            }
        }
        panic!("the start was never reached");
    }

    fn texts(&self) -> Vec<&str> {
        self.lines.iter().map(|line| &*line.text).collect()
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn each_line_comes_once_through_rotation_breaks_and_races(
        seed: u64,
        file_size in prop::sample::select(vec![5_000, 70_000, 400_000]),
        (before, pace) in (0..3_000_usize, 0..12_usize),
        turns in prop::collection::vec((any::<bool>(), 1..30_usize, prop::sample::select(vec![0, 0, 3, 2_500])), 1..8),
    ) {
        let agent = Agent::new(seed, file_size);
        agent.0.borrow_mut().write_lines(before);
        let mut viewer = Viewer::new(&agent, Start::Tail(2_000));
        viewer.catch_up();
        for (follow, events, while_away) in turns {
            let mut client = agent.0.borrow_mut();
            client.write_lines(while_away);
            (client.pace, client.breaks) = (pace, 25);
            drop(client);
            viewer.advance(follow, events);
        }
        agent.0.borrow_mut().breaks = 0;
        viewer.go_back_to_the_start(200_000);
        agent.0.borrow_mut().pace = 0;
        viewer.catch_up();

        let written: Vec<_> = (0..agent.0.borrow().written).map(numbered).collect();
        prop_assert!(viewer.texts() == written, "{} lines of {}", viewer.lines.len(), written.len());
        prop_assert_eq!(viewer.gaps, []);
    }
}

#[test]
fn a_quiet_log_costs_one_small_request_a_turn() {
    let agent = Agent::new(1, 1 << 20);
    agent.0.borrow_mut().write_lines(20_000);
    let mut viewer = Viewer::new(&agent, Start::Tail(100_000));
    viewer.catch_up();
    viewer.catch_up();
    let spent = || (agent.0.borrow().requests, agent.0.borrow().sent);
    let before = spent();
    viewer.catch_up();
    assert_eq!(spent(), (before.0 + 1, before.1 + 512));
}

#[test]
fn a_place_far_from_the_end_is_found_without_reading_what_follows_it() {
    let agent = Agent::new(1, 1 << 20);
    agent.0.borrow_mut().write_lines(100_000);
    let mut viewer = Viewer::new(&agent, Start::Head);
    for _ in 0..3 {
        viewer.advance(false, 30);
    }
    assert!(viewer.texts() == (0..viewer.lines.len()).map(numbered).collect::<Vec<_>>());
    let read: usize = viewer.lines.iter().map(|line| line.text.len()).sum();
    assert!(read > 3 << 20 && agent.0.borrow().sent < read + (3 << 20), "{read} of {}", agent.0.borrow().sent);
}

#[test]
fn files_that_were_deleted_unread_are_a_gap() {
    let agent = Agent::new(1, 50_000);
    agent.0.borrow_mut().write_lines(10);
    let mut viewer = Viewer::new(&agent, Start::Head);
    viewer.catch_up();
    agent.0.borrow_mut().write_lines(2_000);
    agent.0.borrow_mut().oldest = 3;
    viewer.catch_up();
    assert_eq!(viewer.gaps, [LogGap::Rotated(3)]);
    assert_eq!(viewer.lines[10].start.map(|start| (start.file, start.offset)), Some((3, 0)));
    assert_eq!(viewer.texts().last(), Some(&&*numbered(2_009)));

    let mut late = Viewer::new(&agent, Start::Tail(1_000));
    late.catch_up();
    late.go_back_to_the_start(30_000);
    assert_eq!(late.lines, viewer.lines[10..]);
}

#[test]
fn a_line_of_ten_megabytes_is_found_from_its_end_and_cut() {
    for end in ["", "\n"] {
        let agent = Agent::new(1, 1 << 20);
        agent.0.borrow_mut().write(format!("before\n{}{end}", "x".repeat(10_000_000)).as_bytes());
        let mut viewer = Viewer::new(&agent, Start::Tail(4_000));
        viewer.catch_up();
        viewer.go_back_to_the_start(100_000);
        viewer.lines.extend(viewer.cursor.pending());
        let lines: Vec<_> = viewer.lines.iter().map(|line| (line.text.len(), line.cut())).collect();
        assert_eq!(lines, [(6, 0), (LONGEST_LINE, 10_000_000 - LONGEST_LINE as u64)]);
    }
}

#[test]
fn a_file_that_was_emptied_is_read_anew() {
    let agent = Agent::new(1, usize::MAX);
    agent.0.borrow_mut().write(b"one\ntwo");
    let mut viewer = Viewer { source: Source::File(allocation(), "f".into()), ..Viewer::new(&agent, Start::Head) };
    viewer.catch_up();
    agent.0.borrow_mut().files = vec![b"new\n".to_vec()];
    viewer.catch_up();
    assert_eq!((viewer.texts(), &*viewer.gaps), (vec!["one", "two", "new"], &[LogGap::Truncated][..]));
}

#[test]
fn a_file_that_was_rewritten_is_told_from_one_that_has_grown() {
    let is_intact = |before: &str, after: &str| {
        let agent = Agent::new(1, usize::MAX);
        agent.0.borrow_mut().write(before.as_bytes());
        let mut viewer = Viewer { source: Source::File(allocation(), "f".into()), ..Viewer::new(&agent, Start::Head) };
        viewer.catch_up();
        agent.0.borrow_mut().files = vec![after.into()];
        now(viewer.cursor.is_intact(&agent, &viewer.source, after.len() > before.len())).unwrap()
    };
    assert!(is_intact("a=1\n", "a=1\nb=2\n") && is_intact("a=1\n", "a=1\n") && is_intact("", "a=1\n"));
    assert!(!is_intact("a=1\n", "a=2\n") && !is_intact("a=1\n", "a=2\nb=2\n"));

    let long: String = (0..50_000).map(|number| format!("{number}\n")).collect();
    assert!(is_intact(&long, &format!("{long}more\n")));
    for (line, new) in [("\n25000\n", "\nequal\n"), ("\n25000\n", "\nlonger\n"), ("\n7\n", "\n77\n")] {
        assert!(!is_intact(&long, &long.replace(line, new)), "{new}");
    }
}
