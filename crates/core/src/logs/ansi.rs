//! Takes the escape sequences out of a line, and keeps the colours and weights that they set.

use std::borrow::Cow;
use std::ops::Range;

use anstyle_parse::{Params, Parser, Perform};

/// Later changes of style in one line are not shown. Each is an element to draw.
const MOST_SPANS: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    /// One of the sixteen that a theme chooses.
    Named(u8),
    Rgb(u8, u8, u8),
}

impl Colour {
    /// One of a terminal's 256: the sixteen, a cube of six levels, and greys.
    fn indexed(index: u8) -> Self {
        let level = |step: u8| if step.is_multiple_of(6) { 0 } else { 55 + 40 * (step % 6) };
        match index {
            0..16 => Self::Named(index),
            16..232 => Self::Rgb(level((index - 16) / 36), level((index - 16) / 6), level(index - 16)),
            _ => {
                let grey = 8 + 10 * (index - 232);
                Self::Rgb(grey, grey, grey)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pub foreground: Option<Colour>,
    pub background: Option<Colour>,
    pub bold: bool,
    pub dim: bool,
    pub italic: bool,
    pub underline: bool,
    pub inverse: bool,
}

impl Style {
    fn apply(&mut self, params: &Params) {
        let mut params = params.iter();
        while let Some(param) = params.next() {
            let Some((&code, own)) = param.split_first() else { continue };
            let named = |first: u16| Some(Colour::Named((code - first) as u8));
            // A colour's numbers follow after colons, with an optional colour space, or as parameters of their own.
            let mut extended = || match *own {
                [] => extended_colour(params.by_ref().flatten().copied()),
                [2, _, r, g, b] => extended_colour([2, r, g, b].into_iter()),
                _ => extended_colour(own.iter().copied()),
            };
            match code {
                0 => *self = Self::default(),
                1 => self.bold = true,
                2 => self.dim = true,
                22 => (self.bold, self.dim) = (false, false),
                3 | 23 => self.italic = code == 3,
                4 | 24 => self.underline = code == 4 && own != [0],
                7 | 27 => self.inverse = code == 7,
                30..=37 => self.foreground = named(30),
                90..=97 => self.foreground = named(82),
                40..=47 => self.background = named(40),
                100..=107 => self.background = named(92),
                38 => self.foreground = extended(),
                48 => self.background = extended(),
                58 => drop(extended()),
                39 => self.foreground = None,
                49 => self.background = None,
                _ => {}
            }
        }
    }
}

fn extended_colour(numbers: impl Iterator<Item = u16>) -> Option<Colour> {
    let mut numbers = numbers.map(|number| u8::try_from(number).unwrap_or(u8::MAX));
    match numbers.next()? {
        5 => numbers.next().map(Colour::indexed),
        2 => Some(Colour::Rgb(numbers.next()?, numbers.next()?, numbers.next()?)),
        _ => None,
    }
}

/// A part of a line that has a style.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    /// In bytes of the line's text.
    pub range: Range<usize>,
    pub style: Style,
}

/// The text of `line` and its styled parts. `style` is the one in force, before the line and then after it.
pub fn read<'a>(line: Cow<'a, str>, style: &mut Style) -> (Cow<'a, str>, Vec<Span>) {
    let mut reader = Reader { text: String::new(), spans: Vec::new(), style: *style, since: 0 };
    if !line.contains('\x1b') {
        reader.close(line.len());
        return (line, reader.spans);
    }
    let mut parser: Parser = Parser::default();
    line.bytes().for_each(|byte| parser.advance(&mut reader, byte));
    reader.close(reader.text.len());
    *style = reader.style;
    (reader.text.into(), reader.spans)
}

struct Reader {
    text: String,
    spans: Vec<Span>,
    style: Style,
    /// Where the current style began.
    since: usize,
}

impl Reader {
    fn close(&mut self, end: usize) {
        if self.style != Style::default() && end > self.since && self.spans.len() < MOST_SPANS {
            self.spans.push(Span { range: self.since..end, style: self.style });
        }
        self.since = end;
    }
}

impl Perform for Reader {
    fn print(&mut self, character: char) {
        self.text.push(character);
    }

    fn execute(&mut self, control: u8) {
        self.text.push(control.into());
    }

    fn csi_dispatch(&mut self, params: &Params, intermediates: &[u8], _overflowed: bool, action: u8) {
        if action == b'm' && intermediates.is_empty() {
            self.close(self.text.len());
            self.style.apply(params);
        }
    }
}
