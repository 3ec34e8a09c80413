//! Files into the editor, and out of it.

use gloo_events::{EventListener, EventListenerOptions};
use leptos::prelude::*;
use outrider_core::authoring::{Source, check_size, decode};
use tasks::{Task, policy};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, DragEvent, File, FileList, HtmlInputElement};

use super::draft_state::DraftState;
use crate::ui::{Notice, Tone, save, switch};

/// Opens files into a draft. One that can't be read leaves the draft as it is.
#[derive(Clone, Copy)]
pub struct Opener(Task<Vec<File>, (), String>);

impl Opener {
    /// It takes a file that is dropped anywhere on the page: the browser would leave the page to show it.
    pub fn new(draft_state: DraftState) -> Self {
        let opener = Self(Task::new(policy::restartable(), move |files: Vec<File>| async move {
            let [file] = &*files else { return Err("Open one file at a time".into()) };
            let text = read(file).await.map_err(|why| format!("“{}” {why}", file.name()))?;
            draft_state.edit(|source| (source.text, source.text_has_crlf) = (text, false));
            Ok(())
        }));
        let on_drag = move |name: &'static str| {
            EventListener::new_with_options(
                &window(),
                name,
                EventListenerOptions::enable_prevent_default(),
                move |event| {
                    let dragged = event.dyn_ref().and_then(DragEvent::data_transfer);
                    if let Some(dragged) = dragged.filter(|dragged| dragged.types().includes(&"Files".into(), 0)) {
                        event.prevent_default();
                        opener.open(dragged.files());
                    }
                },
            )
        };
        StoredValue::new_local(["dragover", "drop"].map(on_drag));
        opener
    }

    pub fn button(self) -> impl IntoView {
        let chosen = move |event| {
            let input: HtmlInputElement = event_target(&event);
            self.open(input.files());
            // So that choosing the same file again is a change.
            input.set_value("");
        };
        view! { <label class="button">"Open a file"<input type="file" class="unseen" on:change=chosen /></label> }
    }

    /// What was wrong with the last file, if anything.
    pub fn notice(self) -> impl IntoView {
        let notice = |title: String| {
            view! {
                <Notice tone=Tone::Bad title>
                    <p>"The text below is as it was."</p>
                </Notice>
            }
        };
        switch(move || self.0.last().and_then(|run| run.error()), move |error| error.map(notice).into_any())
    }

    /// There are no files until they are dropped, or if the choice was cancelled.
    fn open(self, files: Option<FileList>) {
        let files: Vec<_> = files.iter().flat_map(|files| (0..files.length()).filter_map(|at| files.get(at))).collect();
        if !files.is_empty() {
            self.0.perform(files);
        }
    }
}

async fn read(file: &File) -> Result<String, String> {
    check_size(file.size() as usize)?;
    let buffer = JsFuture::from(file.array_buffer()).await.map_err(|_| "could not be read. Is it a folder?")?;
    decode(&js_sys::Uint8Array::new(&buffer).to_vec())
}

/// Saves a job's text as a file.
pub fn download(source: &Source) {
    let name = source.name().unwrap_or_else(|| "job".into());
    if let Ok(content) = Blob::new_with_str_sequence(&js_sys::Array::of1(&source.text.as_str().into())) {
        save(&format!("{name}.nomad.{}", if source.is_json() { "json" } else { "hcl" }), &content);
    }
}
