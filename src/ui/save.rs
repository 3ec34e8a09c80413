use gloo_timers::callback::Timeout;
use leptos::prelude::document;
use wasm_bindgen::JsCast;
use web_sys::{Blob, HtmlAnchorElement, Url};

/// Safari reads a blob some time after the click.
const KEPT_FOR: u32 = 30_000;

/// Has the browser save `content` as a file. It is never opened as a page, whatever it holds.
pub fn save(name: &str, content: &Blob) {
    let attempt = || {
        let content = content.slice_with_f64_and_f64_and_content_type(0.0, content.size(), "application/octet-stream");
        let url = Url::create_object_url_with_blob(&content.ok()?).ok()?;
        let link: HtmlAnchorElement = document().create_element("a").ok()?.dyn_into().ok()?;
        link.set_href(&url);
        link.set_download(name);
        link.click();
        Some(Timeout::new(KEPT_FOR, move || drop(Url::revoke_object_url(&url))).forget())
    };
    attempt();
}
