//! Saves whole logs and files.
//!
//! A link can't carry the token, so the page reads the bytes itself. It hands them to the browser as it goes, which
//! keeps a big file on disk.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::Arc;

use futures::lock::Mutex;
use icondata_lu::LuDownload;
use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use outrider_core::acl::Needs;
use outrider_core::logs::{Frames, Source, StreamError};
use outrider_core::requests::Failure;
use tasks::{Task, policy};
use web_sys::Blob;

use super::model::LogModel;
use super::state::State;
use crate::live::{Api, Session};
use crate::operations::Operations;
use crate::router::Router;
use crate::ui::{Icon, save, units};
use crate::unsaved::UnsavedForm;

/// How many bytes are gathered before the browser gets them.
const BATCH: usize = 4 << 20;

/// Gives `take` all the bytes of `source`, and stops early if it returns `false`.
pub async fn read_whole(api: &Api, source: &Source, take: &mut dyn FnMut(&[u8]) -> bool) -> Result<(), StreamError> {
    let mut frames = Frames::open(api, source.whole()).await?;
    let mut file = None;
    while let Some(frame) = frames.next().await? {
        let number = source.file_number(&frame.file);
        if frame.is_truncation || (!frame.data.is_empty() && file.replace(number).is_some_and(|last| number > last + 1))
        {
            return Err(StreamError::Broken("A part of it was deleted while it was being read".into()));
        }
        if !take(&frame.data) {
            break;
        }
    }
    Ok(())
}

/// A piece of a download.
#[derive(Clone)]
pub enum Part {
    Whole(Source),
    Text(String),
}

/// The downloads that have been started, by their page and their file's name.
#[derive(Clone, Copy)]
pub struct Downloads {
    all: RwSignal<BTreeMap<(String, String), Download>>,
    owner: StoredValue<Owner>,
    /// They run one at a time: over HTTP/1.1 a browser has six connections, and a click needs one.
    turn: StoredValue<Arc<Mutex<()>>>,
}

#[derive(Clone, Copy)]
struct Download {
    task: Task<Vec<Part>, (), Infallible>,
    received: RwSignal<u64>,
}

impl Downloads {
    /// They go on until the current owner ends. The next token is told of one that was cut short.
    pub fn provide() {
        let downloads =
            Self { all: RwSignal::default(), owner: StoredValue::new(Owner::new()), turn: StoredValue::default() };
        let kept = UnsavedForm::<()>::in_app("download");
        if kept.typed().is_some() {
            Operations::get().report("A download has stopped", Failure::Failed("The token has changed.".into()));
        }
        kept.keep(move || downloads.all.read().values().any(|it| it.task.is_running()).then_some(((), None::<Needs>)));
        provide_context(downloads);
    }

    fn add(self, key: (String, String)) -> Download {
        let download = self.owner.get_value().with(|| Download::new(key.1.clone(), self.turn.get_value()));
        self.all.write().insert(key, download);
        download
    }
}

impl Download {
    fn new(file_name: String, turn: Arc<Mutex<()>>) -> Self {
        let session = Session::get();
        let operations = Operations::get();
        let received = RwSignal::new(0);
        let task = Task::new(policy::drop(), move |parts: Vec<Part>| {
            let (file_name, turn) = (file_name.clone(), turn.clone());
            async move {
                received.set(0);
                let _turn = turn.lock().await;
                match session.unless_ended(gather(&session.api(), parts, received)).await {
                    Some(Ok(blob)) => save(&file_name, &blob),
                    Some(Err(why)) => {
                        operations.report(&format!("Could not download {file_name}"), Failure::Failed(why))
                    }
                    None => {}
                }
                Ok(())
            }
        });
        Self { task, received }
    }
}

/// Downloads the `parts` as one file, which goes on if the page is left. While it does, the button shows how far it
/// is, and pressing it cancels.
#[component]
pub fn DownloadButton(file_name: String, #[prop(into)] parts: Callback<(), Vec<Part>>) -> impl IntoView {
    let downloads = expect_context::<Downloads>();
    let key = StoredValue::new((untrack(|| Router::get().route().href()), file_name));
    let known = move || downloads.all.read().get(&*key.read_value()).copied();
    let press = move |_| match known().unwrap_or_else(|| downloads.add(key.get_value())).task {
        task if task.is_running() => task.cancel_all(),
        task => _ = task.perform(parts.run(())).detach(),
    };
    let words = move || match known().filter(|it| it.task.is_running()) {
        Some(download) => format!("Cancel ({})", units::bytes(download.received.get())),
        None => "Download".into(),
    };
    view! {
        <button on:click=press>
            <Icon icon=LuDownload />
            {words}
        </button>
    }
}

async fn gather(api: &Api, parts: Vec<Part>, received: RwSignal<u64>) -> Result<Blob, String> {
    let blobs = Array::new();
    let mut batch = Vec::new();
    let is_one = parts.len() == 1;
    let flush = |batch: &mut Vec<u8>| {
        let blob = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(&**batch)));
        batch.clear();
        blob.map(|blob| blobs.push(&blob)).is_ok()
    };
    let mut has_room = true;
    let no_room = || "The browser has no space for it".to_owned();
    for part in parts {
        let mut take = |bytes: &[u8]| {
            batch.extend(bytes);
            received.update(|received| *received += bytes.len() as u64);
            has_room &= batch.len() < BATCH || flush(&mut batch);
            has_room
        };
        match part {
            Part::Text(text) => drop(take(text.as_bytes())),
            Part::Whole(source) => match read_whole(api, &source, &mut take).await {
                Err(absent) if absent.is_absence() && !is_one => {
                    take(format!("({absent})\n").as_bytes());
                }
                outcome => outcome.map_err(|error| error.to_string())?,
            },
        }
    }
    (has_room && flush(&mut batch)).then_some(()).ok_or_else(no_room)?;
    Blob::new_with_blob_sequence(&blobs).map_err(|_| no_room())
}

#[component]
pub(super) fn LogDownload(model: LogModel, file_name: String) -> impl IntoView {
    view! { <DownloadButton file_name parts=move || model.handle().with(|state| parts(state)).unwrap_or_default() /> }
}

/// One source is saved byte for byte, and several each under a heading. Of lines that were pushed, those held are.
fn parts(state: &State) -> Vec<Part> {
    let sources: Vec<_> = state.entries.iter().filter_map(|entry| entry.source.clone()).collect();
    let headed = |source: &Source| match source {
        Source::Log(allocation, task, channel) if sources.len() > 1 => {
            let gap = if sources.first() == Some(source) { "" } else { "\n" };
            vec![
                Part::Text(format!("{gap}==> {} {task} {} <==\n", allocation.id, channel.word())),
                Part::Whole(source.clone()),
            ]
        }
        _ => vec![Part::Whole(source.clone())],
    };
    if sources.is_empty() {
        let lines = state.buffer.ids().filter_map(|id| state.buffer.get(id));
        return vec![Part::Text(lines.flat_map(|line| [&*line.text, "\n"]).collect())];
    }
    sources.iter().flat_map(headed).collect()
}
