//! Mounts a view with the contexts that the app gives its pages.

use std::any::Any;

use leptos::prelude::*;
use outrider_ui::live::Session;
use outrider_ui::operations::Operations;
use outrider_ui::router::Router;
use tasks::testing::settled;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::HtmlElement;

/// A mounted view. Dropping it unmounts it.
pub struct Stage {
    root: HtmlElement,
    _mounted: Box<dyn Any>,
}

impl Stage {
    /// `query` becomes the page's parameters.
    pub fn new(query: &str, view: impl FnOnce() -> AnyView + 'static) -> Self {
        window().history().unwrap().replace_state_with_url(&JsValue::NULL, "", Some(&format!("/{query}"))).unwrap();
        let root: HtmlElement = document().create_element("div").unwrap().unchecked_into();
        document().body().unwrap().prepend_with_node_1(&root).unwrap();
        let mounted = mount_to(root.clone(), move || {
            Router::provide();
            Session::provide(None);
            Operations::provide();
            outrider_ui::ui::provide_clock();
            view()
        });
        Self { root, _mounted: Box::new(mounted) }
    }

    pub fn text(&self) -> String {
        self.root.text_content().unwrap_or_default()
    }

    /// Asserts that `text` is there once nothing is pending.
    pub async fn shows(&self, text: &str) {
        settled().await;
        assert!(self.text().contains(text), "no “{text}” in: {}", self.text());
    }

    pub fn all(&self, selector: &str) -> Vec<HtmlElement> {
        let found = self.root.query_selector_all(selector).unwrap();
        (0..found.length()).map(|at| found.item(at).unwrap().unchecked_into()).collect()
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        self.root.remove();
        window().scroll_to_with_x_and_y(0.0, 0.0);
    }
}
