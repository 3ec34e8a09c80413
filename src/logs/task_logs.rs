use leptos::prelude::*;
use outrider_core::logs::{Channel, LabelledSource};
use outrider_core::nomad::api::FullAllocation;
use outrider_core::text::{Text, short_id};

use super::{LogModel, LogViewer};
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Segments, switch};

const PARAM: &str = "logStream";

/// One task's output.
#[component]
pub fn TaskLogs(allocation: Signal<FullAllocation>, task: Text) -> impl IntoView {
    let channels = chosen_channels();
    let viewer = move |channels: Vec<Channel>| {
        let file_name = file_name(&format!("{task}.{}", short_id(&allocation.get().id)), &channels);
        let task = task.clone();
        let labelled_sources = memo(move |_| LabelledSource::of_task(&allocation.read(), &task, &channels, ""));
        view! { <LogViewer model=LogModel::reading(labelled_sources.into(), false) file_name /> }.into_any()
    };
    view! {
        <div class="toolbar">
            <ChannelChoice />
        </div>
        {switch(move || channels.get(), viewer)}
    }
}

#[component]
pub(super) fn ChannelChoice() -> impl IntoView {
    view! { <Segments label="Stream" param=PARAM options=&[("", "Both"), ("stdout", "stdout"), ("stderr", "stderr")] /> }
}

pub(super) fn chosen_channels() -> Memo<Vec<Channel>> {
    Router::get().select(|params| Channel::chosen_by(params.get(PARAM)))
}

pub(super) fn file_name(stem: &str, channels: &[Channel]) -> String {
    if let [channel] = channels { format!("{stem}.{}.log", channel.word()) } else { format!("{stem}.log") }
}
