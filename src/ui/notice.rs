//! Messages that stand in a page.

use icondata_lu::{LuCircleAlert, LuInfo, LuTriangleAlert};
use leptos::prelude::*;

use super::{Icon, Tone};

/// Something that the reader should know, above or in place of content.
#[component]
pub fn Notice(
    tone: Tone,
    #[prop(into)] title: String,
    #[prop(optional)] icon: Option<icondata_core::Icon>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let usual = match tone {
        Tone::Bad => LuCircleAlert,
        Tone::Warning => LuTriangleAlert,
        _ => LuInfo,
    };
    view! {
        <div class=format!("notice {}", tone.class()) role="status">
            <Icon icon=icon.unwrap_or(usual) />
            <div>
                <strong>{title}</strong>
                {children.map(|children| children())}
            </div>
        </div>
    }
}

/// Stands where there is nothing to show, and says what to do next.
#[component]
pub fn Empty(#[prop(into)] title: String, #[prop(optional)] children: Option<Children>) -> impl IntoView {
    view! {
        <div class="empty">
            <strong>{title}</strong>
            {children.map(|children| view! { <p>{children()}</p> })}
        </div>
    }
}
