//! Watches, as components declare them.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::sync::{Content, List, Query, Remainder, Resource, Rows, Status};
use outrider_core::text::Text;
use wasm_bindgen_futures::spawn_local;

use super::Session;
use crate::reactive::memo;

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
        let is_found = memo(move |_| matches!(*self.content.read(), Content::Found(_)));
        move || is_found.get().then(|| untrack(|| self.latest().map(&view)))
    }

    /// A signal of the value, if there is one now. It keeps the last one, since a view's effects may run once more
    /// after the value has gone, before they are dropped.
    pub fn latest(self) -> Option<Signal<T>>
    where
        T: PartialEq,
    {
        let first = self.get()?;
        Some(memo(move |last: Option<&T>| self.get().unwrap_or_else(|| last.unwrap_or(&first).clone())).into())
    }

    /// Whether it is current.
    pub fn status(self) -> Memo<Status> {
        self.status
    }
}

impl<P: Clone + PartialEq + Send + Sync + 'static> Watched<List<P>> {
    /// The rows, if all are there. It is for what counts them, or acts on them all.
    pub fn whole(self) -> Option<Rows<P>> {
        self.get()?.whole().cloned()
    }

    /// The rows that have come. Draw them beside [`Completeness`](crate::ui::Completeness).
    pub fn so_far(self) -> Option<Rows<P>> {
        Some(self.get()?.so_far().clone())
    }

    /// The same, as a watch for a [`Live`](crate::ui::Live) panel.
    pub fn to_show(self) -> Watched<Rows<P>> {
        let content = memo(move |_| match &*self.content.read() {
            Content::Found(list) => Content::Found(list.so_far().clone()),
            Content::Missing => Content::Missing,
            Content::Unknown => Content::Unknown,
        });
        Watched { content, status: self.status }
    }

    /// Why some rows are not there, if some are.
    pub fn remainder(self) -> Option<Remainder> {
        self.get()?.remainder()
    }
}

/// Watches `query` until the calling component ends.
pub fn watch<T: Clone + PartialEq + Send + Sync + 'static>(query: Query<T>) -> Watched<T> {
    let query = Arc::new(query);
    watch_latest(Signal::derive(move || Some(query.clone())))
}

/// Watches the query that the reactive function `query` gives, and moves to another whenever it gives that.
pub fn watch_derived<T: Clone + PartialEq + Send + Sync + 'static>(
    query: impl Fn() -> Query<T> + Send + Sync + 'static,
) -> Watched<T> {
    watch_if(move || Some(query()))
}

/// The same. While it gives none, nothing is known.
pub fn watch_if<T: Clone + PartialEq + Send + Sync + 'static>(
    query: impl Fn() -> Option<Query<T>> + Send + Sync + 'static,
) -> Watched<T> {
    watch_latest(Signal::derive(move || query().map(Arc::new)))
}

fn watch_latest<T: Clone + PartialEq + Send + Sync + 'static>(query: Signal<Option<Arc<Query<T>>>>) -> Watched<T> {
    let session = Session::get();
    let status = observe(session, Signal::derive(move || Some(query.get()?.resource().clone())));
    let read = move || query.get().and_then(|query| session.with_driver(|driver| driver.read(&query)));
    Watched { content: memo(move |_| read().unwrap_or(Content::Unknown)), status }
}

/// Keeps the current `resource` observed for as long as the current owner lives.
fn observe(session: Session, resource: Signal<Option<Resource>>) -> Memo<Status> {
    let path = memo(move |_| Some(resource.get()?.path().clone()));
    let start = move || resource.get_untracked().map(|resource| Observation::start(session, &resource));
    let observation = StoredValue::new(start());
    Effect::new(move || {
        if path.get().as_ref() != observation.read_value().as_ref().map(|it| &it.path) {
            observation.set_value(start());
        }
    });

    memo(move |_| {
        let (path, overview) = (path.get(), session.overview().read());
        let own = overview.watches.iter().find(|watch| Some(&watch.path) == path.as_ref());
        own.map_or(Status::Syncing, |watch| watch.status.clone())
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
