use leptos::prelude::*;
use outrider_core::nomad::{Agent, Region};
use outrider_core::text::Text;
use outrider_core::urls::{BASE, Page, within_app};

use crate::live::watch;
use crate::router::Router;
use crate::ui::{Crumb, Empty, PageHeader, fix_trail};

/// Stands at the address of a page that only Nomad Enterprise has. `path` is that address, under `/ui/`.
#[component]
pub fn EnterprisePage(region: Region, path: Text) -> impl IntoView {
    let title = if path.starts_with("optimize") { "Optimize" } else { "Sentinel policies" };
    let agent = watch(Agent::own());
    let here = Crumb::page(title, &region, Page::Enterprise(path));
    let router = Router::get();
    let address = move || within_app(&router.here()).unwrap_or_default().to_owned();
    fix_trail(vec![here]);
    let way = move || match agent.get().and_then(|agent| agent.stock_ui()) {
        Some(stock) => view! {
            <a href=format!("{stock}{}", address()) target="_blank" rel="noreferrer">
                "Open it in the stock UI"
            </a>
        }
        .into_any(),
        None => view! {
            "The stock UI has it, at an agent's own address and "
            <code>{format!("{BASE}{}", address())}</code>
        }
        .into_any(),
    };
    view! {
        <PageHeader title />
        <Empty title="This page is Nomad Enterprise's, and Outrider doesn't have it">{way}</Empty>
    }
}
