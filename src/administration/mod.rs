//! Tokens, roles, policies and namespaces. One form serves all four.

mod attachment;
mod fields;
mod form;
mod lists;
mod managed_page;
mod overview;
mod writes;

use leptos::prelude::*;
use outrider_core::nomad::Region;
use outrider_core::urls::{Managed, Page};

pub use managed_page::ManagedPage;
pub use overview::AdministrationPage;

use crate::live::Access;
use crate::ui::units::capitalized;
use crate::ui::{Crumb, Empty, switch};

const NEEDS: &str = "a management token";

fn trail(region: &Region, kind: Option<Managed>) -> Vec<Crumb> {
    let list = kind.map(|kind| Crumb::page(&capitalized(kind.plural()), region, Page::List(kind)));
    [Crumb::page("Administration", region, Page::Administration)].into_iter().chain(list).collect()
}

/// Draws `view`, unless the cluster has no ACLs and so none of this `kind`.
fn if_it_exists(kind: Managed, view: impl Fn() -> AnyView + Send + 'static) -> impl IntoView {
    let access = Access::get();
    switch(
        move || kind != Managed::Namespace && access.acls_are_off(),
        move |is_absent| match is_absent {
            true => view! { <Empty title="ACLs are off">{format!("This cluster has no {}.", kind.plural())}</Empty> }
                .into_any(),
            false => view(),
        },
    )
}
