use leptos::prelude::*;
use outrider_core::logs::Monitored;
use outrider_core::nomad::{Member, Region};
use outrider_core::sync::Status;
use outrider_core::text::Text;
use outrider_core::urls::{Page, Route};

use super::leaders::{Leaders, status};
use crate::live::watch;
use crate::logs::Monitor;
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Cell, Crumb, Empty, Facts, Live, PageHeader, Pairs, Tabs, lazy, set_trail, switch};

#[component]
pub fn ServerPage(region: Region, name: Text) -> impl IntoView {
    let router = Router::get();
    let members = watch(Member::all(&region));
    let title = name.to_string();
    let leaders = Leaders::watch(members);
    let overview = Page::Server(name.clone()).at(&region);
    let monitor = Route::Monitor(Monitored::Server(region.clone(), name.clone()));
    let tabs = vec![("Overview", overview.clone()), ("Monitor", monitor.clone())];
    let trail =
        [Crumb::page("Servers", &region, Page::Servers), Crumb::new(&name, overview), Crumb::new("Monitor", monitor)];
    // While this page is being left, the route is already another's.
    let is_monitor = memo(move |was| match router.route() {
        Route::Monitor(_) => true,
        Route::Page(_, Page::Server(_)) => false,
        _ => was == Some(&true),
    });
    set_trail(move || trail.iter().take(2 + usize::from(is_monitor.get())).cloned().collect());
    let name = StoredValue::new(name);
    let member = memo(move |_| members.get()?.members.iter().find(|it| it.name == name.get_value()).cloned());
    // Only a server of its own region can reach it.
    let its_region = move || member.get().map_or(region.clone(), |it| Region::named(it.tag("region")));
    // A token may read an agent's log and not the list of servers.
    let is_absent = move || member.read().is_none() && !matches!(members.status().get(), Status::Refused(_));
    let tab = switch(
        move || (is_monitor.get() && !is_absent()).then(&its_region),
        move |monitored| match monitored {
            Some(region) => lazy!(logs, Monitor { agent: Monitored::Server(region, name.get_value()) }),
            None => view! { <Pairs title="Tags" pairs=move || member.get().unwrap_or_default().tags /> }.into_any(),
        },
    );
    let unknown = || view! { <Empty title="There is no such server">"It may have left the cluster. If it joins, it will show here."</Empty> };
    view! {
        <PageHeader title status=move || member.get().map(|it| status(&it, leaders.leads(&it))).unwrap_or_default() />
        <Live of=members what="the servers" needs="node:read" let:_members>
            <Show when=move || member.read().is_some() fallback=unknown>
                <Facts facts=move || member.get().as_ref().map(facts).unwrap_or_default() />
            </Show>
        </Live>
        <div hidden=is_absent>
            <Tabs
                label="Server"
                tabs
                current=Signal::derive(move || if is_monitor.get() { "Monitor" } else { "Overview" })
            />
        </div>
        {tab}
    }
}

fn facts(member: &Member) -> Vec<(&'static str, Cell)> {
    vec![
        ("Region", Cell::text(member.tag("region"))),
        ("Datacenter", Cell::text(member.tag("dc"))),
        ("Version", Cell::text(member.tag("build"))),
        ("RPC address", Cell::code(member.rpc_address())),
        ("Gossip port", Cell::code(member.port)),
    ]
}
