use leptos::prelude::*;
use outrider_core::nomad::Region;
use outrider_core::operations::admin;
use outrider_core::text::Text;
use tasks::{Task, policy};

use crate::live::Session;
use crate::reactive::Show;
use crate::ui::CopyButton;

/// A token's secret, which is read only when it is asked for, and shown only when that is.
#[component]
pub fn HiddenSecret(region: Region, accessor: Text) -> impl IntoView {
    let session = Session::get();
    let secret = RwSignal::new(String::new());
    let is_shown = RwSignal::new(false);
    let read = Task::new(policy::drop(), move |(region, accessor): (Region, Text)| async move {
        secret.set(admin::secret(&session.api(), &region, &accessor).await.map_err(|it| it.message().to_owned())?);
        is_shown.set(true);
        Ok::<_, String>(())
    });
    let toggle = move |_| match secret.read_untracked().is_empty() {
        true => _ = read.perform((region.clone(), accessor.clone())),
        false => is_shown.update(|is_shown| *is_shown = !*is_shown),
    };
    view! {
        <div class="toolbar secret">
            <span class="muted">"Secret ID"</span>
            <code>{move || if is_shown.get() { secret.get() } else { "•".repeat(12) }}</code>
            <button type="button" on:click=toggle>
                {move || if is_shown.get() { "Hide" } else { "Show" }}
            </button>
            <Show when=move || !secret.read().is_empty()>
                <CopyButton label="Copy the secret" text=secret />
            </Show>
            <span class="trouble" role="alert">
                {move || read.last().and_then(|run| run.error())}
            </span>
        </div>
    }
}
