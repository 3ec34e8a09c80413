use icondata_lu::LuX;
use leptos::prelude::*;
use outrider_core::nomad::Region;
use outrider_core::urls::Route;

use super::agent::AgentInfo;
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Crumb, Icon, trail};

/// The way to the page, and the tab's title, which is its last steps backwards.
#[component]
pub fn Breadcrumbs(agent_info: AgentInfo) -> impl IntoView {
    let router = Router::get();
    let trail = trail();
    let region = memo(move |_| router.region().name().map(str::to_owned));
    Effect::new(move || {
        let steps = trail.get().into_iter().rev().take(3).map(|crumb| crumb.text);
        let label = agent_info.label().map(|[text, ..]| text.to_string());
        let steps = label.into_iter().chain(steps).chain(region.get()).chain(["Outrider".into()]);
        document().set_title(&steps.collect::<Vec<_>>().join(" · "));
    });
    let step = move |crumb: Crumb| {
        let text = crumb.text.clone();
        let href = crumb.href.clone();
        let current = move || (trail.read().last() == Some(&crumb)).then_some("page");
        view! {
            <li>
                <a href=href aria-current=current>
                    {text}
                </a>
            </li>
        }
    };
    view! {
        <nav class="breadcrumbs" aria-label="Breadcrumbs">
            {move || region.get().filter(|_| !agent_info.has_regions()).map(region_tag)}
            <ol>
                <For each=move || trail.get() key=Crumb::clone children=step />
            </ol>
        </nav>
    }
}

/// Every other link keeps the region, so this is the way out of one that doesn't exist.
fn region_tag(name: String) -> impl IntoView {
    let href = Route::Jobs(Region::default()).href();
    let label = "Leave this region";
    view! {
        <span class="tag quiet region" title="Region">
            {name}
            <a href=href aria-label=label title=label>
                <Icon icon=LuX />
            </a>
        </span>
    }
}
