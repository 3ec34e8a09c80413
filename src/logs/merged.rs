//! The output of many tasks, as one.

use std::collections::BTreeSet;
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::logs::{Channel, MOST_SOURCES, Selection};
use outrider_core::nomad::Allocation;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::sync::{Remainder, Rows};
use outrider_core::text::Text;

use super::task_logs::{ChannelChoice, chosen_channels, file_name};
use super::{LogModel, LogViewer};
use crate::live::watch;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::units::count;
use crate::ui::{Completeness, Empty, Live, Notice, Picker, Tone, switch};

/// A job's logs.
#[component]
pub fn JobLogs(job: Signal<FullJob>) -> impl IntoView {
    let name = StoredValue::new(job.get_untracked().id.clone());
    let allocations = watch(api::allocations_of(&job.get_untracked()));
    view! {
        <Completeness of=allocations what="allocations" />
        <Live of=allocations.to_show() what="this job's allocations" needs="read-job" let:rows>
            <Show when=move || allocations.remainder() != Some(Remainder::Loading)>
                <MergedLogs allocations=rows name=name.get_value() />
            </Show>
        </Live>
    }
}

/// The logs of `allocations`, or of the group and the task that the URL names.
#[component]
pub fn MergedLogs(
    allocations: Signal<Rows<Arc<Allocation>>>,
    name: Text,
    #[prop(optional)] is_one: bool,
) -> impl IntoView {
    let router = Router::get();
    let group = router.param("logGroup");
    let task = router.param("logTask");
    let channels = chosen_channels();
    let in_group = memo(move |_| {
        let is_in = |it: &&Arc<Allocation>| group.read().is_empty() || *it.group == **group.read();
        allocations.read().iter().filter(is_in).cloned().collect::<Vec<_>>()
    });
    let options = |all: &str, names: BTreeSet<&Text>| {
        let each = names.into_iter().map(|name| (name.to_string(), name.to_string()));
        [(String::new(), all.to_owned())].into_iter().chain(each).collect::<Vec<_>>()
    };
    let groups = memo(move |_| options("All groups", allocations.read().iter().map(|it| &it.group).collect()));
    let tasks = memo(move |_| options("All tasks", in_group.read().iter().flat_map(|it| it.tasks.keys()).collect()));
    let choose_group = move |name: String| {
        router.edit(|params| {
            params.set("logGroup", &name);
            params.set("logTask", "");
        });
    };

    let viewer = move |(_, task, channels): (String, String, Vec<Channel>)| {
        let file_name = file_name(&name, &channels);
        let selection = memo(move |last: Option<&Selection>| {
            let mut selection = last.cloned().unwrap_or_else(|| Selection::new(is_one));
            selection.update(&in_group.read(), &task, &channels);
            selection
        });
        let model = LogModel::reading(memo(move |_| selection.read().labelled_sources.clone()).into(), false);
        let has_had_any = memo(move |had| had == Some(&true) || !selection.read().labelled_sources.is_empty());
        let none = || {
            view! {
                <Empty title="No output">
                    "No task has started, or Nomad has garbage-collected the allocations with their logs. When a task starts, its output shows here."
                </Empty>
            }
        };
        view! {
            {switch(move || selection.read().left_out, left_out)}
            <Show when=move || has_had_any.get() fallback=none>
                <LogViewer model file_name=file_name.clone() />
            </Show>
        }
        .into_any()
    };
    let offers =
        |options: Memo<Vec<_>>, chosen: Memo<String>| move || options.read().len() > 2 || !chosen.read().is_empty();
    view! {
        <div class="toolbar">
            <ChannelChoice />
            <Show when=offers(groups, group)>
                <Picker label="Group" options=groups chosen=group choose=choose_group />
            </Show>
            <Show when=offers(tasks, task)>
                <Picker
                    label="Task"
                    options=tasks
                    chosen=task
                    choose=move |name: String| router.edit(|params| params.set("logTask", &name))
                />
            </Show>
        </div>
        {switch(move || (group.get(), task.get(), channels.get()), viewer)}
    }
}

fn left_out(allocations: usize) -> AnyView {
    let notice = || {
        view! {
            <Notice tone=Tone::Warning title=format!("{} left out", count(allocations, "allocation"))>
                <p>{format!("One view reads {MOST_SOURCES} streams at most. Choose a group, a task or one stream.")}</p>
            </Notice>
        }
    };
    (allocations > 0).then(notice).into_any()
}
