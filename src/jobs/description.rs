//! What a job's `ui` block says.

use icondata_lu::LuExternalLink;
use leptos::prelude::*;
use outrider_core::markdown;
use outrider_core::nomad::api::FullJob;
use outrider_core::nomad::{JobLink, web_address};
use outrider_core::text::Text;

use crate::ui::{Icon, lazy, switch};

/// Unless it `is_whole`, only the links: a long text would push a tab's content out of sight.
#[component]
pub fn Description(job: Signal<FullJob>, is_whole: Signal<bool>) -> impl IntoView {
    let links = Memo::new(move |_| job.read().detail.ui.links.clone());
    let link = |JobLink { label, url }| {
        match web_address(&url) {
        Some(url) => view! { <a class="button" href=url.to_owned() target="_blank" rel="noreferrer">{label}<Icon icon=LuExternalLink /></a> }.into_any(),
        None => view! { <span class="muted">{label}": "<code>{url.clone()}</code></span> }.into_any(),
    }
    };
    view! {
        {switch(move || if is_whole.get() { job.read().detail.ui.description.clone() } else { Text::default() }, |text| (!text.is_empty()).then(|| lazy!(markdown, Markdown { text })).into_any())}
        <div class="toolbar links" hidden=move || links.read().is_empty()>{move || links.get().into_iter().map(link).collect_view()}</div>
    }
}

#[component]
fn Markdown(text: Text) -> impl IntoView {
    view! { <div class="markdown" inner_html=markdown::to_html(&text) /> }
}
