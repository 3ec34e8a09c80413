use leptos::prelude::*;
use outrider_core::nomad::{Member, Region};
use outrider_core::text::natural_order;
use outrider_core::urls::Page;

use super::leaders::{Leaders, status};
use crate::live::watch;
use crate::reactive::memo;
use crate::ui::units::count;
use crate::ui::{Cell, CellView, Live, Notice, Tone, keyed};

/// The servers of one region, in brief.
#[component]
pub fn ServerHealth(region: Region) -> impl IntoView {
    let members = watch(Member::all(&region));
    let leaders = Leaders::watch(members);
    let region = StoredValue::new(region);
    let name = memo(move |_| {
        region
            .read_value()
            .name()
            .map(str::to_owned)
            .or_else(|| Some(members.get()?.server_region.to_string()))
            .unwrap_or_default()
    });
    let own = memo(move |_| {
        let mut own = members.get().map(|all| all.members.clone()).unwrap_or_default();
        own.retain(|it| it.tag("region") == *name.read() && &*it.status != "left");
        own.sort_by(|a, b| natural_order(&a.name, &b.name));
        own
    });
    let summary = move || {
        let (alive, all) = own.with(|own| (own.iter().filter(|it| &*it.status == "alive").count(), own.len()));
        format!("{alive} of {} alive.", count(all, "server"))
    };
    let trouble =
        memo(move |_| leaders.troubles().into_iter().find(|(of, _)| **of == **name.read()).map(|(_, why)| why));
    let one = move |member: Signal<Member>| {
        let cell = move || {
            member.with(|it| {
                Cell::link(Page::Server(it.name.clone()).at(&region.read_value()), &it.name)
                    + status(it, leaders.leads(it))
            })
        };
        view! {
            <li>
                <CellView cell />
            </li>
        }
        .into_any()
    };
    view! {
        <Live of=members what="the servers" needs="node:read" let:_members>
            {move || {
                trouble
                    .get()
                    .map(|why| {
                        view! {
                            <Notice tone=Tone::Bad title="No leader is known">
                                <p>{why}</p>
                            </Notice>
                        }
                    })
            }}
            <div class="card">
                <p class="muted">{summary}</p>
                <ul class="servers">{keyed(move || own.get(), |it| it.name.clone(), one)}</ul>
            </div>
        </Live>
    }
}
