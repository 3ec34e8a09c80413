//! What a job's `ui` block says.

use icondata_lu::LuExternalLink;
use leptos::prelude::*;
use outrider_core::markdown;
use outrider_core::nomad::api::FullJob;
use outrider_core::nomad::{JobLink, web_address};
use outrider_core::text::Text;

use crate::reactive::memo;
use crate::ui::{Icon, lazy, switch};

#[component]
pub fn Description(job: Signal<FullJob>) -> impl IntoView {
    switch(
        move || job.read().detail.ui.description.clone(),
        |text| (!text.is_empty()).then(|| lazy!(markdown, Markdown { text })).into_any(),
    )
}

#[component]
pub fn Links(job: Signal<FullJob>) -> impl IntoView {
    let links = memo(move |_| job.read().detail.ui.links.clone());
    let link = |JobLink { label, url }| match web_address(&url) {
        Some(url) => view! {
            <a class="button" href=url.to_owned() target="_blank" rel="noreferrer">
                {label}
                <Icon icon=LuExternalLink />
            </a>
        }
        .into_any(),
        None => view! { <span class="muted">{label}": "<code>{url.clone()}</code></span> }.into_any(),
    };
    view! {
        <div class="toolbar links" hidden=move || links.read().is_empty()>
            {move || links.get().into_iter().map(link).collect_view()}
        </div>
    }
}

#[component]
fn Markdown(text: Text) -> impl IntoView {
    view! { <div class="markdown" inner_html=markdown::to_html(&text) /> }
}
