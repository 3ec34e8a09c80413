//! A path in an allocation's directory: the way there, and a directory's listing.

use std::time::Duration;

use leptos::prelude::*;
use outrider_core::logs::Source;
use outrider_core::nomad::{AllocationKey, FileInfo, FileKind};
use outrider_core::sync::{Rows, Status};
use outrider_core::text::{Search, Text};
use outrider_core::urls::Route;

use super::content::{Content, special};
use crate::live::poll;
use crate::reactive::memo;
use crate::ui::{Cell, Column, Empty, Filters, Live, Order, SortKey, Table, Tone, switch, units};

const READ_EVERY: Duration = Duration::from_secs(2);

/// A file or a directory, by its `path` in the directory of a `task` or of the whole allocation.
#[derive(Clone)]
struct Place {
    allocation: AllocationKey,
    task: Option<Text>,
    path: Text,
}

impl Place {
    /// Its path in the allocation's directory.
    fn whole_path(&self) -> String {
        self.task.iter().chain([&self.path]).map(|part| &**part).collect::<Vec<_>>().join("/")
    }

    fn route_to(&self, path: &str) -> Route {
        Route::Files(self.allocation.clone(), self.task.clone(), path.into())
    }
}

#[component]
pub fn FileBrowser(allocation: AllocationKey, task: Option<Text>, path: Text) -> impl IntoView {
    let place = Place { allocation, task, path };
    let whole = place.whole_path();
    let (parent, name) = whole.trim_end_matches('/').rsplit_once('/').unwrap_or(("", &whole));
    let listing = FileInfo::path_of_listing(&place.allocation, parent);
    let name = name.to_owned();
    // Nomad reads a file to describe it. A pipe then never answers, or loses a line that was meant for its log. So the
    // directory is asked first.
    let is_special = RwSignal::new(name.is_empty().then_some(false));
    let is_asking = memo(move |_| is_special.read().is_none());
    Effect::new(move || {
        if is_asking.get() {
            let name = name.clone();
            let finds = move |body: &[u8]| {
                Ok(FileInfo::many(body)?.iter().any(|it| *it.name == name && it.kind() == FileKind::Special))
            };
            let found = untrack(|| poll(listing.clone(), READ_EVERY, finds));
            Effect::new(move || {
                is_special.set((found.status().get() != Status::Syncing).then(|| found.get() == Some(true)))
            });
        }
    });
    switch(
        move || is_special.get(),
        move |is_special| match is_special {
            Some(false) => view! { <Found place=place.clone() /> }.into_any(),
            _ => view! {
                <nav class="way" aria-label="Path">
                    {way(&place)}
                </nav>
                {is_special.map(|_| special())}
            }
            .into_any(),
        },
    )
}

#[component]
fn Found(place: Place) -> impl IntoView {
    let info = poll(FileInfo::path_of(&place.allocation, &place.whole_path()), READ_EVERY, FileInfo::one);
    let way = way(&place);
    let what = format!("“/{}”", place.whole_path());
    let facts = move || {
        let info = info.get().filter(|info| !info.is_dir)?;
        Some(format!("{} · {}", units::bytes(info.size), info.file_mode))
    };
    let missing = || {
        view! {
            <Empty title="No such file or directory">
                "It may have been deleted, or the client may have garbage-collected this allocation. If it appears, it will show here."
            </Empty>
        }
    };
    let place = StoredValue::new(place);
    let body = move |info: Signal<FileInfo>| {
        let source = place.with_value(|place| Source::File(place.allocation.clone(), place.whole_path().into()));
        switch(
            move || info.read().kind(),
            move |kind| match kind {
                FileKind::Directory => view! { <Listing place=place.get_value() /> }.into_any(),
                _ => view! { <Content source=source.clone() info /> }.into_any(),
            },
        )
    };
    view! {
        <nav class="way" aria-label="Path">
            {way}
            <span class="muted">{facts}</span>
        </nav>
        <Live of=info what needs="read-fs" missing children=body />
    }
}

/// A link to each directory on the way.
fn way(place: &Place) -> impl IntoView + use<> {
    let names: Vec<_> = place.path.split('/').filter(|name| !name.is_empty()).collect();
    let step = |depth: usize| {
        let name = depth.checked_sub(1).and_then(|at| names.get(at).copied()).or(place.task.as_deref());
        let href = place.route_to(&names.get(..depth).unwrap_or_default().join("/")).href();
        view! {
            <a href=href aria-current=(depth == names.len()).then_some("page")>
                {name.unwrap_or("Allocation").to_owned()}
            </a>
        }
    };
    (0..=names.len()).map(step).collect_view()
}

#[component]
fn Listing(place: Place) -> impl IntoView {
    let path = FileInfo::path_of_listing(&place.allocation, &place.whole_path());
    let files = poll(path, READ_EVERY, |body| FileInfo::many(body).map(Rows::from));
    let place = StoredValue::new(place);
    let name = move |file: &FileInfo| {
        let route = place.with_value(|place| place.route_to(&format!("{}/{}", place.path, file.name)));
        match file.kind() {
            FileKind::Directory => Cell::link(route, &format!("{}/", file.name)),
            FileKind::Special => Cell::muted(&file.name) + Cell::tag(Tone::Quiet, "pipe or socket"),
            _ => Cell::link(route, &file.name),
        }
    };
    let table = move |rows: Signal<Rows<FileInfo>>| {
        let filters =
            Filters::new("file", |file: &FileInfo, search: &Search| search.matches(&[&file.name]), Vec::new());
        let shown = filters.apply(rows);
        let empty =
            filters.empty(move || rows.read().is_empty(), "This directory is empty", "New files will show here.");
        let columns = vec![
            Column::new("Name", name)
                .sorted("Name", |file| SortKey::text(&format!("{}/{}", u8::from(!file.is_dir), file.name))),
            Column::new("Size", |file: &FileInfo| Cell::text(units::bytes(file.size)).when(!file.is_dir))
                .sorted("Size", |file| SortKey::number(if file.is_dir { 0 } else { file.size }))
                .number(100),
            Column::new("Mode", |file: &FileInfo| Cell::code(&file.file_mode)).width(120).secondary(),
            Column::new("Modified", |file: &FileInfo| Cell::time(file.mod_time))
                .sorted("ModTime", |file| SortKey::time(file.mod_time))
                .width(100),
        ];
        view! {
            {filters.toolbar(rows, shown)}
            <Table label="Files" rows=shown key=|file| file.name.clone() columns order=Order::ascending("Name") empty />
        }
    };
    view! { <Live of=files what="this directory" needs="read-fs" children=table /> }
}
