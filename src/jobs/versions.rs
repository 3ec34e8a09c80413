//! A job's versions, each with what changed in it.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{Change, Diff, FieldDiff, JobVersion};

use crate::live::follow;
use crate::router::Router;
use crate::ui::{Cell, CellView, Live, Tone, keyed, units};

const PARAM: &str = "diffVersion";

#[component]
pub fn Versions(job: Signal<FullJob>) -> impl IntoView {
    let (router, key) = (Router::get(), job.get_untracked().job_key());
    let against = router.select(|params| params.get(PARAM).parse::<u64>().ok());
    let versions = follow(move || api::job_versions(&key, against.get()));
    // They outlast a read, so that the picker doesn't empty under the pointer, or when its choice is refused.
    let numbers = Memo::new(move |last: Option<&Vec<u64>>| {
        let known = versions.get().map(|versions| versions.iter().map(|it| it.version).collect());
        let mut numbers: Vec<_> = known.or(last.cloned()).unwrap_or_default();
        numbers.extend(against.get().filter(|chosen| !numbers.contains(chosen)));
        numbers
    });
    let option = move |number: Option<u64>| {
        let text = number.map_or("the version before".into(), |number| format!("version {number}"));
        view! { <option value=number.map(|number| number.to_string()).unwrap_or_default() prop:selected=move || against.get() == number>{text}</option> }
    };
    let current = Signal::derive(move || job.read().detail.version);
    view! {
        <label class="toolbar">
            "Compare each with"
            <select on:change=move |event| router.edit(|params| params.set(PARAM, &event_target_value(&event)))>
                {option(None)}
                <For each=move || numbers.get() key=|number| *number children=move |number| option(Some(number)) />
            </select>
        </label>
        <Live of=versions what="this job's versions" needs="read-job" let:versions>
            {keyed(
                move || versions.get().to_vec(),
                |it| it.version.to_string().into(),
                move |version| view! { <Version version current /> }.into_any(),
            )}
        </Live>
    }
}

#[component]
fn Version(version: Signal<Arc<JobVersion>>, current: Signal<u64>) -> impl IntoView {
    let number = version.read_untracked().version;
    let marks = move || {
        let version = version.get();
        let tag = version.tag.as_ref().map(|tag| Cell::tag(Tone::Busy, &tag.name) + Cell::muted(&tag.description));
        Cell::tag(Tone::Good, "current").when(number == current.get())
            + Cell::tag(Tone::Quiet, "stable").when(version.stable)
            + Cell::tag(Tone::Quiet, "stopped").when(version.stop)
            + tag.unwrap_or_default()
    };
    let diff = Memo::new(move |_| version.read().diff.clone());
    let size = move || diff.read().as_ref().map(|diff| units::count(diff.size(), "change"));
    let body = move || match diff.get() {
        None => view! { <p class="muted">"Nomad keeps no earlier version to compare it with."</p> }.into_any(),
        Some(diff) if diff.size() == 0 => view! { <p class="muted">"No differences."</p> }.into_any(),
        Some(diff) => changes(&diff),
    };
    view! {
        <details class="card flush" open=number == current.get_untracked()>
            <summary>
                <strong>"Version "{number}</strong>
                <CellView cell=marks />
                <span class="end muted">{size}<CellView cell=move || Cell::time(version.read().submit_time) /></span>
            </summary>
            <div class="diff">{body}</div>
        </details>
    }
}

fn changes(diff: &Diff) -> AnyView {
    let field = |FieldDiff { change, name, old, new }: &FieldDiff| {
        let old = (*change != Change::Added).then(|| view! { <del>{format!("\"{old}\"")}</del> });
        let new = (*change != Change::Deleted).then(|| view! { <ins>{format!("\"{new}\"")}</ins> });
        let arrow = (old.is_some() && new.is_some()).then_some(" → ");
        view! { <li>{sign(change)}{name.clone()}": "{old}{arrow}{new}</li> }
    };
    let block = |(keyword, block): (&str, &Diff)| {
        let title = if keyword.is_empty() { block.name.to_string() } else { format!("{keyword} \"{}\"", block.name) };
        view! { <li>{sign(&block.change)}<b>{title}</b>{changes(block)}</li> }
    };
    view! { <ul>{diff.fields().map(field).collect_view()}{diff.blocks().map(block).collect_view()}</ul> }.into_any()
}

fn sign(change: &Change) -> &'static str {
    match change {
        Change::Added => "+ ",
        Change::Deleted => "− ",
        _ => "~ ",
    }
}
