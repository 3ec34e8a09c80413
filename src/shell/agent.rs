//! What the agent says of where it is: its label, its neighbours, and the regions.

use std::sync::Arc;

use icondata_lu::LuExternalLink;
use leptos::prelude::*;
use outrider_core::nomad::{Agent, Region, Singleton};
use outrider_core::sync::Status;
use outrider_core::text::Text;

use crate::live::{Access, watch};
use crate::reactive::memo;
use crate::router::Router;
use crate::sections::Part;
use crate::ui::{Icon, Picker};

#[derive(Clone, Copy)]
pub struct AgentInfo {
    /// It requires `agent:read`.
    pub agent: RwSignal<Option<Arc<Singleton<Agent>>>>,
    regions: RwSignal<Vec<Text>>,
}

impl AgentInfo {
    pub fn watch() -> Self {
        let own = Self { agent: RwSignal::new(None), regions: RwSignal::default() };
        let token = Access::get().token;
        // They wait for the first answer, so that the page's own requests go first.
        let has_begun = memo(move |had| had == Some(&true) || token.status().get() != Status::Syncing);
        Effect::new(move || {
            if has_begun.get() {
                let (agent, regions) = untrack(|| (watch(Agent::own()), watch(Agent::regions())));
                Effect::new(move || own.agent.set(agent.get()));
                Effect::new(move || own.regions.set(regions.get().map(|all| all.to_vec()).unwrap_or_default()));
            }
        });
        own
    }

    pub fn label(self) -> Option<[Text; 3]> {
        self.agent.get()?.label()
    }

    pub fn has_regions(self) -> bool {
        self.regions.read().len() > 1
    }
}

/// The operator's name for this cluster, in the operator's colours.
#[component]
pub fn Label(agent_info: AgentInfo) -> impl IntoView {
    let label = memo(move |_| agent_info.label());
    // Each colour is set as one property, so that it can't bring others with it.
    move || {
        label.get().map(|[text, ink, ground]| {
            view! {
                <span class="tag quiet label" style:color=ink.to_string() style:background-color=ground.to_string()>
                    {text}
                </span>
            }
        })
    }
}

#[component]
pub fn AgentLinks(agent_info: AgentInfo) -> impl IntoView {
    let link = move |name: &'static str, url: fn(&Agent) -> Option<&str>| {
        let url = memo(move |_| agent_info.agent.get().and_then(|agent| url(&agent).map(str::to_owned)));
        view! {
            <a href=move || url.get() hidden=move || url.read().is_none() target="_blank" rel="noreferrer">
                <Icon icon=LuExternalLink />
                <span>{name}</span>
            </a>
        }
    };
    [link("Consul", Agent::consul_url), link("Vault", Agent::vault_url)]
}

/// Leads to the same part of another region, since no record is in two.
#[component]
pub fn RegionPicker(agent_info: AgentInfo) -> impl IntoView {
    let router = Router::get();
    let own = move || agent_info.agent.get().map(|agent| agent.region().to_string());
    let chosen = move || router.region().name().map(str::to_owned).or_else(own).unwrap_or_default();
    let options = move || {
        let unnamed = chosen().is_empty().then(|| (String::new(), "The agent's region".into()));
        unnamed
            .into_iter()
            .chain(agent_info.regions.get().iter().map(|name| (name.to_string(), name.to_string())))
            .collect::<Vec<_>>()
    };
    let choose = move |name: String| {
        router.go(&Part::of(&router.route()).unwrap_or(Part::Jobs).home(Region::named(&name)).href())
    };
    view! { <Picker label="Region" options chosen choose /> }
}
