//! Keeps a few hundred of a model's lines in the page, and slides that window as the person scrolls.
//!
//! Lines wrap, so their heights are unknown until they are drawn, and the scroll bar spans only the window. A row that
//! is drawn is never drawn again, so a selection in it stays.

use std::collections::VecDeque;

use outrider_core::logs::{Line, LineId};
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

use super::row;
use super::state::State;
use crate::ui::text_selection;

/// The most rows, and bytes of text, that are added at once. Laying them out must fit in a frame or two.
const STEP: (usize, usize) = (100, 48 << 10);
/// Rows are added on a side that has fewer pixels than this beyond the view, and removed beyond three times as many.
const MARGIN: i32 = 1_200;
/// Rows under a selection are kept up to this number.
const MOST_SELECTED: usize = 20_000;

pub(super) struct Scroller {
    frame: HtmlElement,
    list: Element,
    /// Holds the lines that have begun and not ended, after the list.
    unfinished: Element,
    rows: VecDeque<(LineId, HtmlElement)>,
    drawn_unfinished: Vec<Line>,
    /// The line at which drawing starts while there are no rows.
    seed: LineId,
    /// The match that the person has stepped to.
    current: Option<LineId>,
    edition: u32,
    /// The scroll position as it was last seen or set.
    position: i32,
}

/// What a look at the window has found.
#[derive(Default)]
pub(super) struct ScrollNeeds {
    pub another_look: bool,
    pub earlier_lines: bool,
}

impl Scroller {
    /// `frame` scrolls, and its last two children are the list and the place for unfinished lines.
    pub fn new(frame: HtmlElement) -> Option<Self> {
        let unfinished = frame.last_element_child()?;
        let list = unfinished.previous_element_sibling()?;
        let rows = VecDeque::new();
        let drawn_unfinished = Vec::new();
        Some(Self { frame, list, unfinished, rows, drawn_unfinished, seed: 0, current: None, edition: 0, position: 0 })
    }

    /// Whether the person has scrolled since the last look: `true` if down to the very end, `false` if up from it.
    pub fn has_moved(&mut self, state: &State) -> Option<bool> {
        let before = std::mem::replace(&mut self.position, self.frame.scroll_top());
        let is_at_end = self.below() <= 2;
        match self.position - before {
            ..-1 if !is_at_end => Some(false),
            1.. if is_at_end && self.next(state, true).is_none() && !self.has_selection() => Some(true),
            _ => None,
        }
    }

    pub fn has_selection(&self) -> bool {
        let selection = text_selection();
        selection.is_some_and(|it| it.contains_node_with_allow_partial_containment(&self.list, true) == Ok(true))
    }

    /// Brings the rows up to date with the lines and with the scroll position.
    pub fn look(&mut self, state: &mut State, is_following: bool) -> ScrollNeeds {
        let held = state.buffer.ids();
        if std::mem::replace(&mut self.edition, state.edition) != state.edition {
            self.start_at(self.first_visible().map_or(self.seed, |(id, _)| id));
            self.current = None;
        }
        // Rows whose lines are no longer held may stay, as long as no line is missing between them and the rest.
        let is_adrift = self.rows.back().is_some_and(|&(last, _)| last + 1 < held.start || last >= held.end);
        if is_adrift || (is_following && self.is_far_behind(state)) || (is_following && self.rows.is_empty()) {
            self.start_at(if is_following { held.end } else { held.start });
        }

        let is_fresh = self.rows.is_empty();
        let mut grew = (is_following || self.below() < MARGIN) && self.extend(state, true);
        self.draw_unfinished(state);
        // A busy log replaces its rows at every look, so it gets no more than fill the view.
        let wants_above =
            if is_following { is_fresh || self.above() + self.below() < MARGIN / 4 } else { self.above() < MARGIN };
        let anchor = self.first_visible().map(|(_, row)| (row.offset_top() - self.frame.scroll_top(), row.clone()));
        grew |= wants_above && self.extend(state, false);
        if !grew || is_following {
            self.trim(is_following);
        }
        match anchor {
            _ if is_following => self.frame.set_scroll_top(self.frame.scroll_height()),
            Some((offset, row)) if row.offset_top() - offset != self.frame.scroll_top() => {
                self.frame.set_scroll_top(row.offset_top() - offset);
            }
            _ => {}
        }
        self.position = self.frame.scroll_top();

        let drawn = self.rows.front().zip(self.rows.back()).map(|(first, last)| first.0..last.0 + 1);
        state.in_view = (!is_following).then(|| drawn.unwrap_or(held.start..held.start));
        let is_short = if is_following { self.above() == 0 } else { self.above() < MARGIN / 2 };
        ScrollNeeds {
            another_look: grew && (!is_following || self.above() == 0),
            earlier_lines: is_short && !state.buffer.is_filtered() && self.next(state, false).is_none(),
        }
    }

    /// Removes every row. The next look draws from `id` on.
    pub fn start_at(&mut self, id: LineId) {
        self.list.set_text_content(None);
        (self.rows, self.seed) = (VecDeque::new(), id);
    }

    /// Scrolls to the next match after the current one, or before it, and marks it. At an end it goes round.
    pub fn step(&mut self, state: &mut State, forward: bool) -> Option<()> {
        let held = state.buffer.ids();
        // The unfinished lines count on from the last that is held.
        let unfinished = (held.end..).zip(shown_unfinished(state));
        let unfinished: Vec<_> = unfinished.filter(|(_, line)| state.buffer.finds(line)).map(|(id, _)| id).collect();
        let bottom = self.frame.scroll_top() + self.frame.client_height();
        let edge = match forward {
            true => self.first_visible().map(|(id, _)| id - 1),
            false if self.below() <= 2 && self.next(state, true).is_none() => None,
            false => self.rows.iter().rfind(|(_, row)| row.offset_top() < bottom).map(|(id, _)| id + 1),
        };
        let far_end = if forward { held.start - 1 } else { LineId::MAX };
        let from = |id| match forward {
            true => state.buffer.next_found(id, true).or(unfinished.iter().copied().find(|&other| other > id)),
            false => unfinished.iter().copied().rfind(|&other| other < id).or(state.buffer.next_found(id, false)),
        };
        let id = self.current.or(edge).and_then(from).or_else(|| from(far_end))?;
        self.current = Some(id);
        self.frame.query_selector(".current").ok()?.map(|row| row.class_list().remove_1("current"));
        if self.row(id, held.end).is_none() {
            self.start_at(id.min(held.end));
            self.extend(state, true);
            self.extend(state, false);
            self.draw_unfinished(state);
        }
        let row = self.row(id, held.end)?;
        self.frame.set_scroll_top(row.offset_top() - self.frame.client_height() / 3);
        row.class_list().add_1("current").ok()?;
        self.position = self.frame.scroll_top();
        Some(())
    }

    /// Folds or unfolds the line whose `button` was pressed.
    pub fn toggle_fields(&self, state: &State, button: &Element) -> Option<()> {
        let (id, _) = self.rows.iter().find(|(_, row)| row.contains(Some(button)))?;
        row::toggle_fields(button, state.buffer.get(*id)?)
    }

    /// The line that would be drawn next, below the rows or above them.
    fn next(&self, state: &State, forward: bool) -> Option<LineId> {
        let edge = if forward { self.rows.back() } else { self.rows.front() };
        state.buffer.next_shown(edge.map_or(self.seed - LineId::from(forward), |(id, _)| *id), forward)
    }

    /// Whether more lines have come than one step draws.
    fn is_far_behind(&self, state: &State) -> bool {
        let new = std::iter::successors(self.next(state, true), |&id| state.buffer.next_shown(id, true));
        let lengths = new.take(STEP.0 + 1).filter_map(|id| Some(state.buffer.get(id)?.text.len()));
        let (rows, bytes) = lengths.fold((0, 0), |(rows, bytes), length| (rows + 1, bytes + length));
        rows > STEP.0 || (rows > 1 && bytes > STEP.1)
    }

    /// Adds a step's rows on one side. Returns whether there were any.
    fn extend(&mut self, state: &mut State, forward: bool) -> bool {
        let (mut rows, mut bytes) = (0, 0);
        while rows < STEP.0
            && bytes <= STEP.1
            && let Some(id) = self.next(state, forward)
            && let Some(line) = state.buffer.get(id).cloned()
            && let Some(row) = row::draw(state, &line)
        {
            let _ = if forward { self.list.append_with_node_1(&row) } else { self.list.prepend_with_node_1(&row) };
            let entry = (id, row.unchecked_into());
            if forward {
                self.rows.push_back(entry)
            } else {
                self.rows.push_front(entry)
            }
            (rows, bytes) = (rows + 1, bytes + line.text.len());
        }
        rows > 0
    }

    fn trim(&mut self, is_following: bool) {
        if self.rows.len() < MOST_SELECTED && self.has_selection() {
            return;
        }
        let top = self.above() + if is_following { self.below() } else { 0 };
        let (top, bottom) = (top - 3 * MARGIN, top + self.frame.client_height() + 3 * MARGIN);
        let rows = self.rows.make_contiguous();
        let first = rows.partition_point(|(_, row)| row.offset_top() + row.offset_height() < top);
        let end = rows.partition_point(|(_, row)| row.offset_top() < bottom).max(first);
        self.rows.drain(end..).for_each(|(_, row)| row.remove());
        self.rows.drain(..first).for_each(|(_, row)| row.remove());
    }

    fn draw_unfinished(&mut self, state: &mut State) {
        let lines = if self.next(state, true).is_none() { shown_unfinished(state) } else { Vec::new() };
        if lines != self.drawn_unfinished {
            self.unfinished.set_text_content(None);
            for row in lines.iter().filter_map(|line| row::draw(state, line)) {
                let _ = self.unfinished.append_child(&row);
            }
            self.drawn_unfinished = lines;
        }
    }

    /// The ids from `end` on are those of the unfinished lines.
    fn row(&self, id: LineId, end: LineId) -> Option<HtmlElement> {
        match usize::try_from(id - end) {
            Ok(at) => std::iter::successors(self.unfinished.first_element_child(), Element::next_element_sibling)
                .nth(at)
                .map(JsCast::unchecked_into),
            Err(_) => self.rows.iter().find(|(other, _)| *other == id).map(|(_, row)| row.clone()),
        }
    }

    fn first_visible(&self) -> Option<(LineId, &HtmlElement)> {
        let top = self.frame.scroll_top();
        let at = self.rows.partition_point(|(_, row)| row.offset_top() + row.offset_height() <= top);
        self.rows.get(at).or(self.rows.back()).map(|(id, row)| (*id, row))
    }

    /// The pixels above the view, and below it.
    fn above(&self) -> i32 {
        self.frame.scroll_top()
    }

    fn below(&self) -> i32 {
        self.frame.scroll_height() - self.frame.scroll_top() - self.frame.client_height()
    }
}

fn shown_unfinished(state: &mut State) -> Vec<Line> {
    state.unfinished().into_iter().filter(|line| state.buffer.admits(line)).collect()
}
