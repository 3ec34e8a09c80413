//! Which rows are in view. A table has no scroll bar of its own: it scrolls with the page.

use std::ops::Range;

use gloo_events::EventListener;
use leptos::html::Tbody;
use leptos::prelude::*;

use crate::reactive::memo;

/// The height in pixels of every row of a long list. The style sheet takes it from here.
pub const ROW_HEIGHT: usize = 36;
/// A list of up to this many rows is drawn whole, so that the browser's own search finds them all.
const SHORT: usize = 60;
/// The rows that are drawn beyond each edge of the window.
const MARGIN: usize = 3;

#[derive(Clone, Copy)]
pub struct Viewport {
    pub body: NodeRef<Tbody>,
    length: Memo<usize>,
    range: Memo<Range<usize>>,
}

impl Viewport {
    pub fn new(length: Signal<usize>) -> Self {
        let body = NodeRef::<Tbody>::new();
        let length = memo(move |_| length.get());
        let moved = Trigger::new();
        StoredValue::new_local(
            ["scroll", "resize"].map(|on| EventListener::new(&window(), on, move |_| moved.notify())),
        );

        let range = memo(move |_| {
            let length = length.get();
            if length <= SHORT {
                return 0..length;
            }
            moved.track();
            let rows = |pixels: f64| pixels as usize / ROW_HEIGHT;
            let above = body.get().map_or(0, |body| rows(-body.get_bounding_client_rect().top()));
            let height = window().inner_height().ok().and_then(|height| height.as_f64()).unwrap_or_default();
            let count = rows(height) + 2 * MARGIN;
            let first = above.saturating_sub(MARGIN).min(length.saturating_sub(count));
            first..length.min(first + count)
        });
        Self { body, length, range }
    }

    pub fn length(self) -> usize {
        self.length.get()
    }

    pub fn is_virtual(self) -> bool {
        self.length() > SHORT
    }

    /// The rows to draw.
    pub fn range(self) -> Range<usize> {
        self.range.get()
    }

    /// Scrolls to `row` once the table is in the page.
    pub fn start_at(self, row: Option<usize>) {
        let Some(row) = row.filter(|&row| row > 0) else { return };
        request_animation_frame(move || {
            if let Some(body) = self.body.try_get_untracked().flatten() {
                // Two rows less, for the headers that stay at the top.
                let offset = (row as f64 - 2.5) * ROW_HEIGHT as f64;
                window().scroll_by_with_x_and_y(0.0, body.get_bounding_client_rect().top() + offset);
            }
        });
    }
}
