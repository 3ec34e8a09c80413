//! The controls that a page has at this moment.

use leptos::prelude::document;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

/// Those that match `selector` and are drawn, in the page's order.
pub fn controls(selector: &str) -> Vec<HtmlElement> {
    let Ok(found) = document().query_selector_all(selector) else { return Vec::new() };
    let all = (0..found.length()).filter_map(|at| found.item(at)?.dyn_into::<HtmlElement>().ok());
    all.filter(|control| control.offset_width() > 0).collect()
}

/// Does what a click does: a field takes the focus, and anything else is pressed.
pub fn press(control: &HtmlElement) {
    if control.tag_name() != "A" {
        let _ = control.focus();
    }
    control.click();
}

pub fn name(control: &HtmlElement) -> String {
    let given = ["data-command", "aria-label"].into_iter().find_map(|name| control.get_attribute(name));
    given.or_else(|| control.text_content()).unwrap_or_default().trim().into()
}

pub fn keys(control: &HtmlElement) -> String {
    control.get_attribute("data-keys").unwrap_or_default()
}
