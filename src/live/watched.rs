//! Watches, as components declare them.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::sync::{Content, Query, Resource, Status};
use outrider_core::text::Text;
use wasm_bindgen_futures::spawn_local;

use super::Session;

/// A value on the server, kept current. Its getters are reactive.
pub struct Watched<T: Send + Sync + 'static> {
    pub(super) content: Memo<Content<T>>,
    pub(super) status: Memo<Status>,
}

impl<T: Send + Sync + 'static> Clone for Watched<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Send + Sync + 'static> Copy for Watched<T> {}

impl<T: Clone + Send + Sync + 'static> Watched<T> {
    /// The value, if there is one.
    pub fn get(self) -> Option<T> {
        match self.content.get() {
            Content::Found(value) => Some(value),
            Content::Unknown | Content::Missing => None,
        }
    }

    /// The value, or why there is none.
    pub fn content(self) -> Memo<Content<T>> {
        self.content
    }

    /// Draws `view` while there is a value, and nothing otherwise. It is for the controls beside a [`Live`] panel.
    ///
    /// [`Live`]: crate::ui::Live
    pub fn while_found(self, view: impl Fn(Signal<T>) -> AnyView + Send + 'static) -> impl IntoView
    where
        T: PartialEq,
    {
        let is_found = Memo::new(move |_| matches!(*self.content.read(), Content::Found(_)));
        move || is_found.get().then(|| untrack(|| self.latest().map(&view)))
    }

    /// A signal of the value, if there is one now. It keeps the last one, since a view's effects may run once more
    /// after the value has gone, before they are dropped.
    pub fn latest(self) -> Option<Signal<T>>
    where
        T: PartialEq,
    {
        let first = self.get()?;
        Some(Memo::new(move |last: Option<&T>| self.get().unwrap_or_else(|| last.unwrap_or(&first).clone())).into())
    }

    /// Whether it is current.
    pub fn status(self) -> Memo<Status> {
        self.status
    }
}

/// Watches `query` until the calling component ends.
pub fn watch<T: PartialEq + Send + Sync + 'static>(query: Query<T>) -> Watched<T> {
    let query = Arc::new(query);
    watch_latest(move || query.clone())
}

/// Watches the query that the reactive function `query` gives, and moves to another whenever it gives that.
pub fn follow<T: PartialEq + Send + Sync + 'static>(
    query: impl Fn() -> Query<T> + Send + Sync + 'static,
) -> Watched<T> {
    watch_latest(move || Arc::new(query()))
}

fn watch_latest<T: PartialEq + Send + Sync + 'static>(
    query: impl Fn() -> Arc<Query<T>> + Send + Sync + 'static,
) -> Watched<T> {
    let session = Session::get();
    let query = Signal::derive(query);
    let status = observe(session, Signal::derive(move || query.with(|query| query.resource().clone())));
    let read = move |_: Option<&_>| session.with_driver(|driver| driver.read(&query.get())).unwrap_or(Content::Unknown);
    Watched { content: Memo::new(read), status }
}

/// Keeps the current `resource` observed for as long as the current owner lives.
fn observe(session: Session, resource: Signal<Resource>) -> Memo<Status> {
    let path = Memo::new(move |_| resource.with(|resource| resource.path().clone()));
    let observation = StoredValue::new(Observation::start(session, &resource.get_untracked()));
    Effect::new(move || {
        if path.get() != observation.read_value().path {
            observation.set_value(Observation::start(session, &resource.get_untracked()));
        }
    });

    Memo::new(move |_| {
        let (path, overview) = (path.get(), session.overview().read());
        overview.watches.iter().find(|watch| watch.path == path).map_or(Status::Syncing, |watch| watch.status.clone())
    })
}

/// One of a watch's counted observers.
struct Observation {
    session: Session,
    path: Text,
}

impl Observation {
    fn start(session: Session, resource: &Resource) -> Self {
        session.with_driver(|driver| driver.update(|engine| engine.observe(resource)));
        Self { session, path: resource.path().clone() }
    }
}

impl Drop for Observation {
    fn drop(&mut self) {
        // A microtask later, so that the page that is entered can take over a loop that it wants too.
        let (session, path) = (self.session, self.path.clone());
        spawn_local(async move {
            session.with_driver(|driver| driver.update(|engine| engine.release(&path)));
        });
    }
}
