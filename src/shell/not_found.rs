use leptos::prelude::*;
use outrider_core::nomad::Region;
use outrider_core::urls::Route;

use crate::ui::{Crumb, Empty, PageHeader, set_trail};

/// For an address that names no page. The address stays, so that it can be fixed.
#[component]
pub fn NotFoundPage(region: Region) -> impl IntoView {
    let jobs = Route::Jobs(region.clone()).href();
    let clients = Route::Clients(region.clone()).href();
    set_trail(move || vec![Crumb::new("Not found", Route::NotFound(region.clone()))]);
    view! {
        <PageHeader title="Not found" />
        <Empty title="Outrider has no page at this address">
            "The address of an allocation or a client needs its full ID. Look for it under " <a href=jobs>"Jobs"</a>
            " or "<a href=clients>"Clients"</a>"."
        </Empty>
    }
}
