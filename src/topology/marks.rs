//! Many small elements that differ only in their attributes. A view and its signals for each would cost far more.

use leptos::prelude::*;
use web_sys::Element;

/// The values of one element's attributes.
pub type Mark<const N: usize> = [String; N];

/// Keeps a child `tag` in `parent` for each of the reactive `marks`, with its values under the attribute `names`.
pub fn draw_marks<const N: usize>(
    parent: Element,
    tag: &'static str,
    names: [&'static str; N],
    marks: impl Fn() -> Vec<Mark<N>> + 'static,
) {
    let draw = move |drawn: Option<Vec<(Element, Mark<N>)>>| {
        let mut drawn = drawn.unwrap_or_default().into_iter();
        let one = |mark: Mark<N>| {
            let (element, old) = match drawn.next() {
                Some((element, old)) => (element, Some(old)),
                None => (document().create_element(tag).ok()?, None),
            };
            for (at, (name, value)) in names.iter().zip(&mark).enumerate() {
                if old.as_ref().and_then(|old| old.get(at)).map_or(!value.is_empty(), |old| old != value) {
                    element.set_attribute(name, value).ok()?;
                }
            }
            if old.is_none() {
                parent.append_child(&element).ok()?;
            }
            Some((element, mark))
        };
        let now = marks().into_iter().filter_map(one).collect();
        drawn.for_each(|(element, _)| element.remove());
        now
    };
    StoredValue::new_local(RenderEffect::new(draw));
}

/// The attribute `name` of what was clicked, or nothing.
pub fn clicked(click: &web_sys::MouseEvent, name: &str) -> String {
    event_target::<Element>(click).get_attribute(name).unwrap_or_default()
}
