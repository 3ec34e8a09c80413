//! What is in a file. Text is drawn as text and an image as an `<img>`, so nothing in a file ever runs.

use leptos::prelude::*;
use outrider_core::logs::{LabelledSource, Source};
use outrider_core::nomad::{FileInfo, FileKind, data_url};
use tasks::{Task, policy};

use crate::live::Session;
use crate::logs::{DownloadButton, LogModel, LogViewer, Part, read_whole};
use crate::ui::{Empty, Notice, Tone, switch, units};

/// The largest image that is shown. The agent's policy allows only `data:` addresses, which are made in one piece.
const LARGEST_IMAGE: u64 = 8 << 20;

#[component]
pub fn Content(source: Source, info: Signal<FileInfo>) -> impl IntoView {
    let source = StoredValue::new(source);
    let as_text = RwSignal::new(false);
    let name = move || info.read_untracked().name.to_string();
    let controls = move || {
        view! {
            <div class="toolbar">
                <DownloadButton file_name=name() parts=move || vec![Part::Whole(source.get_value())] />
                <button on:click=move |_| as_text.set(true)>"Show as text"</button>
            </div>
        }
    };
    let unshown = move |title: &str, why: String| {
        view! {
            {controls()}
            <Empty title=title.to_owned()>{why}</Empty>
        }
        .into_any()
    };
    let kind =
        move || (if as_text.get() { FileKind::Text } else { info.read().kind() }, info.read().size > LARGEST_IMAGE);
    switch(
        move || (kind().0, matches!(kind(), (FileKind::Image(_), true))),
        move |kind| match kind {
            (FileKind::Text, _) => {
                let labelled = LabelledSource { source: source.get_value(), label: "".into(), ending: None };
                let model = LogModel::reading(vec![labelled].into(), true);
                model.describe_by(info);
                view! { <LogViewer model file_name=name() /> }.into_any()
            }
            (FileKind::Image(media), false) => view! {
                {controls()}
                <Image source=source.get_value() media info />
            }
            .into_any(),
            (FileKind::Image(_), true) => {
                unshown("This image is too large to show", format!("The limit is {}.", units::bytes(LARGEST_IMAGE)))
            }
            (FileKind::Binary, _) => {
                unshown("This is not a text file", "Download it, or show it as text anyway.".into())
            }
            _ => special(),
        },
    )
}

pub fn special() -> AnyView {
    view! { <Empty title="This is a pipe, a socket or a device">"It has no content to show."</Empty> }.into_any()
}

#[component]
fn Image(source: Source, media: &'static str, info: Signal<FileInfo>) -> impl IntoView {
    let session = Session::get();
    let read = Task::new(policy::keep_latest(), move |source: Source| async move {
        let mut bytes = Vec::new();
        let mut take = |more: &[u8]| {
            bytes.extend(more);
            bytes.len() as u64 <= LARGEST_IMAGE
        };
        read_whole(&session.api(), &source, &mut take).await.map_err(|error| error.to_string())?;
        Ok::<_, String>(data_url(media, &bytes))
    });
    // A file that is written again is read again.
    Effect::new(move || {
        info.track();
        read.perform(source.clone());
    });
    let is_broken = RwSignal::new(false);
    let failure = move || read.last()?.error().or_else(|| is_broken.get().then(|| "The browser can't draw it.".into()));
    view! {
        {switch(
            failure,
            |why| {
                why.map(|why| {
                        view! {
                            <Notice tone=Tone::Bad title="Cannot show the image">
                                <p>{why}</p>
                            </Notice>
                        }
                    })
                    .into_any()
            },
        )}
        <div class="card picture" hidden=move || read.last_successful().is_none() || is_broken.get()>
            <img
                alt=move || info.read().name.to_string()
                src=move || read.last_successful().and_then(|run| run.value())
                on:load=move |_| is_broken.set(false)
                on:error=move |_| is_broken.set(true)
            />
        </div>
    }
}
