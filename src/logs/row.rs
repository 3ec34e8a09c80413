//! The elements of one line. They are made by hand, since a busy log makes a thousand a second and none changes.

use std::ops::Range;

use leptos::prelude::document;
use outrider_core::logs::{Channel, Colour, Line, Source, Style};
use web_sys::{Element, ScrollIntoViewOptions, ScrollLogicalPosition};

use super::state::{Entry, State};
use crate::ui::units::bytes;

/// The colours of the palette that sources take in turn.
const SOURCE_COLOURS: [u8; 5] = [4, 5, 6, 2, 3];

pub(super) fn draw(state: &mut State, line: &Line) -> Option<Element> {
    let highlights = state.buffer.highlights(line);
    let none = Entry::default();
    let entry = state.entries.get(line.source as usize).unwrap_or(&none);
    let class = match entry.source {
        _ if line.is_mark() => "line mark",
        Some(Source::Log(_, _, Channel::Stderr)) => "line stderr",
        _ => "line",
    };
    let row = element(None, "div", class, "")?;
    if !entry.label.is_empty() {
        let turn = state.entries.iter().position(|other| other.label == entry.label)?;
        let share = state.entries.iter().filter(|other| other.label == entry.label).count();
        let colour = SOURCE_COLOURS.get(turn / share % SOURCE_COLOURS.len())?;
        let label = element(Some(&row), "span", "from", &format!("{} ", entry.label))?;
        label.set_attribute("style", &format!("color:{}", css(Colour::Named(*colour)))).ok()?;
    }
    if line.may_have_fields() && !line.is_mark() {
        let button = element(Some(&row), "button", "unfold", "")?;
        for (name, value) in [("aria-label", "Show its fields"), ("aria-expanded", "false")] {
            button.set_attribute(name, value).ok()?;
        }
    }
    write(&element(Some(&row), "span", "text", "")?, line, &highlights)?;
    if line.cut() > 0 {
        let words = format!("Cut: {} more of this line are in the download", bytes(line.cut()));
        element(Some(&row), "span", "cut", &words)?;
    }
    Some(row)
}

/// Shows the fields of the JSON line whose `button` was pressed, or hides them.
pub(super) fn toggle_fields(button: &Element, line: &Line) -> Option<()> {
    let row = button.parent_element()?;
    let shown = row.query_selector(".fields").ok()?;
    button.set_attribute("aria-expanded", &shown.is_none().to_string()).ok()?;
    if let Some(shown) = shown {
        shown.remove();
    } else if let Some(fields) = line.fields() {
        let list = element(Some(&row), "dl", "fields", "")?;
        for (name, value) in fields {
            element(Some(&list), "dt", "", &name).and(element(Some(&list), "dd", "", &value))?;
        }
        let options = ScrollIntoViewOptions::new();
        options.set_block(ScrollLogicalPosition::Nearest);
        row.scroll_into_view_with_scroll_into_view_options(&options);
    } else {
        element(Some(&row), "p", "fields muted", "This line is not valid JSON.")?;
    }
    Some(())
}

/// Fills `parent` with the text of `line`, in pieces that each have one style and are highlighted or not.
fn write(parent: &Element, line: &Line, highlights: &[Range<usize>]) -> Option<()> {
    if line.text.is_empty() {
        // An empty line is copied only if it has this.
        return element(Some(parent), "br", "", "").map(drop);
    }
    let ranges = line.spans().iter().map(|span| &span.range).chain(highlights);
    let mut edges: Vec<_> = ranges.flat_map(|range| [range.start, range.end]).chain([0, line.text.len()]).collect();
    edges.sort_unstable();
    edges.dedup();
    for (&from, &to) in edges.iter().zip(edges.iter().skip(1)) {
        // A browser draws nothing for a carriage return, which would run a progress bar's steps together.
        let text = &line.text.get(from..to)?.replace('\r', "␍");
        let style = line.spans().iter().find(|span| span.range.contains(&from)).map(|span| span.style);
        match (highlights.iter().any(|range| range.contains(&from)), style) {
            (true, _) => drop(element(Some(parent), "mark", "", text)?),
            (_, Some(style)) => element(Some(parent), "span", "", text)?.set_attribute("style", &rules(style)).ok()?,
            (_, None) => parent.append_with_str_1(text).ok()?,
        }
    }
    Some(())
}

fn rules(style: Style) -> String {
    let mut ink = style.foreground.map(css);
    let mut paper = style.background.map(css);
    if style.inverse {
        (ink, paper) = (paper.or(Some("var(--page)".into())), ink.or(Some("var(--text)".into())));
    }
    // A program can't know the theme, so its own colours are kept dark enough, or light enough, to be read.
    if matches!(style.foreground, Some(Colour::Rgb(..))) && !style.inverse {
        ink = ink.map(|it| format!("light-dark(oklch(from {it} min(l,.55) c h),oklch(from {it} max(l,.7) c h))"));
    }
    // The palette is for text on the page's own colour, so as a ground it is thinned.
    let paper = paper.map(|paper| if style.inverse { paper } else { format!("color-mix(in srgb,{paper} 30%,#0000)") });
    let flags = [
        (style.bold, "font-weight:700;"),
        (style.dim, "opacity:.75;"),
        (style.italic, "font-style:italic;"),
        (style.underline, "text-decoration:underline;"),
    ];
    let flags = flags.into_iter().filter(|&(is_set, _)| is_set).map(|(_, rule)| rule.to_owned());
    flags.chain(ink.map(|it| format!("color:{it};"))).chain(paper.map(|it| format!("background:{it}"))).collect()
}

fn css(colour: Colour) -> String {
    match colour {
        Colour::Named(number) => format!("var(--ansi-{})", number % 8),
        Colour::Rgb(red, green, blue) => format!("rgb({red} {green} {blue})"),
    }
}

fn element(parent: Option<&Element>, tag: &str, class: &str, text: &str) -> Option<Element> {
    let element = document().create_element(tag).ok()?;
    if !class.is_empty() {
        element.set_class_name(class);
    }
    if !text.is_empty() {
        element.set_text_content(Some(text));
    }
    parent.map(|parent| parent.append_child(&element)).transpose().ok()?;
    Some(element)
}
