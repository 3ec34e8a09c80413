//! The address bar, as signals.
//!
//! `leptos_router` is not used because it decodes a path twice, which breaks IDs that hold `%` or `/`. Paths are
//! parsed by [`Route`]; this follows links and the history.

mod guard;
mod scroll;

use gloo_events::{EventListener, EventListenerOptions};
use leptos::prelude::*;
use outrider_core::nomad::Region;
use outrider_core::params::Params;
use outrider_core::urls::{BASE, Route, root, within_app};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Element, Event, HtmlAnchorElement, MouseEvent};

use crate::reactive::memo;

#[derive(Clone, PartialEq)]
struct Address {
    path: String,
    params: Params,
}

impl Address {
    fn current() -> Self {
        let location = window().location();
        Self {
            path: location.pathname().unwrap_or_default(),
            params: Params::parse(&location.search().unwrap_or_default()),
        }
    }

    fn href(&self) -> String {
        format!("{}{}", self.path, self.params)
    }
}

/// The current address. Its getters are reactive.
#[derive(Clone, Copy)]
pub struct Router {
    address: RwSignal<Address>,
    route: Memo<Route>,
    previous: RwSignal<Option<String>>,
    /// What to ask before the page is left.
    question: StoredValue<Option<Signal<Option<&'static str>>>>,
}

impl Router {
    /// Starts to follow links and the history, until the current owner ends.
    pub fn provide() -> Self {
        let address = RwSignal::new(Address::current());
        let route = memo(move |_| address.with(|address| Route::parse(&address.path, &address.params)));
        let router = Self { address, route, previous: RwSignal::new(None), question: StoredValue::new(None) };
        if address.with_untracked(|address| within_app(address.path.trim_end_matches('/')) == Some("")) {
            router.replace(Address { path: format!("{}{BASE}/jobs", root()), ..address.get_untracked() });
        }
        let cancellable = EventListenerOptions::enable_prevent_default();
        StoredValue::new_local([
            EventListener::new(&window(), "popstate", move |_| {
                let here = router.here();
                if Address::current().href() != here && !router.may_leave() {
                    // The browser has moved already, and can't be told not to.
                    let _ = window().history().and_then(|it| it.push_state_with_url(&JsValue::NULL, "", Some(&here)));
                    return;
                }
                router.arrive();
                scroll::restore();
            }),
            EventListener::new_with_options(&window(), "click", cancellable, move |event| {
                if let Some(href) = followed_link(event) {
                    event.prevent_default();
                    router.go(&href);
                }
            }),
        ]);
        provide_context(router);
        router
    }

    /// The router that an ancestor provided.
    pub fn get() -> Self {
        expect_context()
    }

    pub fn route(self) -> Route {
        self.route.get()
    }

    pub fn region(self) -> Region {
        self.route.with(|route| route.region().clone())
    }

    /// The address of the page before this one, if there was one since the app was loaded.
    pub fn previous(self) -> Option<String> {
        self.previous.get()
    }

    pub fn forget_previous(self) {
        self.previous.set(None);
    }

    /// Whether the route is another than the one at `href`. It is not reactive.
    pub fn has_left(self, href: &str) -> bool {
        self.route.try_with_untracked(|route| route.href() != href).unwrap_or(false)
    }

    /// Something read from the parameters. It notifies only when that changes.
    pub fn select<T: PartialEq + Send + Sync + 'static>(
        self,
        read: impl Fn(&Params) -> T + Send + Sync + 'static,
    ) -> Memo<T> {
        memo(move |_| self.address.with(|address| read(&address.params)))
    }

    /// One parameter; empty if it is absent.
    pub fn param(self, name: &'static str) -> Memo<String> {
        self.select(move |params| params.get(name).to_owned())
    }

    /// The address of this page as it is now. It is not reactive.
    pub fn here(self) -> String {
        self.address.with_untracked(Address::href)
    }

    /// The address of this page with one parameter changed.
    pub fn href_with(self, name: &str, value: &str) -> String {
        let mut address = self.address.get();
        address.params.set(name, value);
        address.href()
    }

    /// Changes the parameters. Filters and sorting add no entry to the history, so that Back leaves the page.
    pub fn edit(self, change: impl FnOnce(&mut Params)) {
        let mut address = self.address.get_untracked();
        change(&mut address.params);
        // They name a position in the list as it was.
        ["page", "cursorAt", "nextToken", "csiPage", "dhvPage"]
            .into_iter()
            .for_each(|name| address.params.set(name, ""));
        self.replace(address);
    }

    /// Opens `href`, as a click on a link does.
    pub fn go(self, href: &str) {
        let before = self.address.get_untracked();
        if href == before.href() || !self.may_leave() {
            return;
        }
        scroll::remember();
        if window().history().and_then(|history| history.push_state_with_url(&JsValue::NULL, "", Some(href))).is_err() {
            // Browsers ration the history. A load is slower, and gets there.
            let _ = window().location().assign(href);
        }
        self.arrive();
        if self.address.with_untracked(|address| address.path != before.path) {
            window().scroll_to_with_x_and_y(0.0, 0.0);
        }
    }

    /// Opens `href` in place of the current entry of the history, and asks nothing.
    pub fn replace_with(self, href: &str) {
        let (path, query) = href.split_once('?').unwrap_or((href, ""));
        self.replace(Address { path: path.into(), params: Params::parse(query) });
    }

    fn arrive(self) {
        let before = self.address.get_untracked();
        let now = Address::current();
        if before.path != now.path {
            self.previous.set(Some(before.href()));
        }
        self.address.set(now);
    }

    fn replace(self, address: Address) {
        // If the browser refuses, the page still follows, and the next change fixes the address bar.
        let _ = window().history().and_then(|it| it.replace_state_with_url(&JsValue::NULL, "", Some(&address.href())));
        self.address.set(address);
    }
}

/// Where a plain click on a link to one of the app's pages leads. Any other click is the browser's.
fn followed_link(event: &Event) -> Option<String> {
    let click = event.dyn_ref::<MouseEvent>()?;
    let modified = click.button() != 0 || click.ctrl_key() || click.meta_key() || click.shift_key() || click.alt_key();
    let link: HtmlAnchorElement = event.target()?.dyn_ref::<Element>()?.closest("a").ok()??.dyn_into().ok()?;
    let href = link.get_attribute("href")?;
    let is_ours = within_app(&href).is_some() && link.target().is_empty();
    (is_ours && !modified && !event.default_prevented()).then_some(href)
}
