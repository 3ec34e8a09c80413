use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::nomad::{ListedToken, Policy, Region, Role, api};
use outrider_core::sync::{Query, Rows};
use outrider_core::urls::{Managed, Page};

use super::lists::{Namespaces, Policies, Roles, Tokens};
use super::{NEEDS, if_it_exists, trail};
use crate::live::watch;
use crate::operations::needs;
use crate::ui::{Live, PageHeader, Tabs, fix_trail, units};

/// The list of one `kind`; or, with none, how many there are of each.
#[component]
pub fn AdministrationPage(region: Region, kind: Option<Managed>) -> impl IntoView {
    fix_trail(trail(&region, kind));
    let tabs = Managed::ALL.map(|kind| (looks(kind).0, Page::List(kind).at(&region)));
    let tabs = [("Overview", Page::Administration.at(&region))].into_iter().chain(tabs).collect();
    let region = StoredValue::new(region);
    let new = move |kind: Managed, class: &'static str| {
        let href = Page::New(kind).at(&region.get_value()).href();
        view! {
            <a class=class href=href data-keys=looks(kind).1 use:needs=Need::Management>
                {format!("New {}", kind.noun())}
            </a>
        }
    };
    let card = move |kind: Managed| {
        let count = move || match (kind, region.get_value()) {
            (Managed::Token, region) => count(kind, ListedToken::all(&region)),
            (Managed::Role, region) => count(kind, Role::all(&region)),
            (Managed::Policy, region) => count(kind, Policy::all(&region)),
            (Managed::Namespace, region) => count(kind, api::namespaces(&region)),
        };
        view! {
            <div class="card stack">
                <div class="section-header">
                    <h2>
                        <a href=Page::List(kind).at(&region.get_value()).href()>{looks(kind).0}</a>
                    </h2>
                    {new(kind, "button")}
                </div>
                <p class="muted">{looks(kind).2}</p>
                {if_it_exists(kind, count)}
            </div>
        }
    };
    let list = move |kind| match (kind, region.get_value()) {
        (Managed::Token, region) => view! { <Tokens region /> }.into_any(),
        (Managed::Role, region) => view! { <Roles region /> }.into_any(),
        (Managed::Policy, region) => view! { <Policies region /> }.into_any(),
        (Managed::Namespace, region) => view! { <Namespaces region /> }.into_any(),
    };
    view! {
        <PageHeader title="Administration">{kind.map(|kind| new(kind, "button primary"))}</PageHeader>
        <Tabs label="Administration" tabs current=Signal::stored(kind.map_or("Overview", |kind| looks(kind).0)) />
        {match kind {
            Some(kind) => if_it_exists(kind, move || list(kind)).into_any(),
            None => view! { <div class="cards">{Managed::ALL.map(card)}</div> }.into_any(),
        }}
    }
}

fn count<T: PartialEq + Send + Sync + 'static>(kind: Managed, query: Query<Rows<T>>) -> AnyView {
    view! {
        <Live of=watch(query) what=format!("the {}", kind.plural()) needs=NEEDS let:all>
            <p class="subtitle">{move || units::count(all.read().len(), kind.noun())}</p>
        </Live>
    }
    .into_any()
}

pub fn title(kind: Managed) -> &'static str {
    looks(kind).0
}

/// Its title, the keys that make one, and what it is for.
fn looks(kind: Managed) -> (&'static str, &'static str, &'static str) {
    match kind {
        Managed::Token => ("Tokens", "n t", "What people and programs sign in with."),
        Managed::Role => ("Roles", "n r", "Sets of policies, for tokens to share."),
        Managed::Policy => ("Policies", "n p", "Rules for what a token may do."),
        Managed::Namespace => ("Namespaces", "n n", "They keep jobs, variables and volumes apart."),
    }
}
