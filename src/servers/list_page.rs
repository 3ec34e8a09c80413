use leptos::prelude::*;
use outrider_core::nomad::{Member, Peer, Raft, Region};
use outrider_core::sync::Rows;
use outrider_core::text::natural_order;
use outrider_core::urls::Page;

use super::leaders::{Leaders, status};
use crate::live::watch;
use crate::reactive::memo;
use crate::ui::{
    Cell, Column, Crumb, Empty, Live, Notice, Order, PageHeader, Section, SortKey, Table, Tone, fix_trail,
};

#[derive(PartialEq)]
struct Row {
    member: Member,
    leads: bool,
}

#[component]
pub fn ServersPage(region: Region) -> impl IntoView {
    let members = watch(Member::all(&region));
    let raft = watch(Raft::of(&region));
    let leaders = Leaders::watch(members);
    fix_trail(vec![Crumb::page("Servers", &region, Page::Servers)]);
    let rows = memo(move |_| {
        let mut all = members.get().map(|all| all.members.clone()).unwrap_or_default();
        all.sort_by(|a, b| natural_order(&a.name, &b.name));
        all.into_iter().map(|member| Row { leads: leaders.leads(&member), member }).collect::<Rows<_>>()
    });
    let troubles = memo(move |_| leaders.troubles());
    let trouble = |(region, why)| {
        view! {
            <Notice tone=Tone::Bad title=format!("No leader is known in the region {region}")>
                <p>{why}</p>
            </Notice>
        }
    };
    let order = Order::descending("isLeader");
    view! {
        <PageHeader title="Servers" />
        <Live of=members what="the servers" needs="node:read" let:_members>
            {move || troubles.get().into_iter().map(trouble).collect_view()}
            <Table
                label="Servers"
                rows
                key=|row| row.member.name.clone()
                columns=columns(region.clone())
                order
                empty=|| view! { <Empty title="No servers" /> }
            />
        </Live>
        <Section title="Raft peers">
            <Live of=raft what="this region's Raft peers" needs="a management token" let:raft>
                <Table
                    label="Raft peers"
                    rows=move || Rows::from(raft.read().servers.clone())
                    key=|peer| peer.id.clone()
                    columns=peer_columns()
                />
            </Live>
        </Section>
    }
}

fn columns(region: Region) -> Vec<Column<Row>> {
    let tag = |title, name: &'static str| Column::new(title, move |row: &Row| Cell::text(row.member.tag(name)));
    vec![
        Column::new("Name", move |row: &Row| {
            Cell::link(Page::Server(row.member.name.clone()).at(&region), &row.member.name)
        })
        .sorted("name", |row| SortKey::text(&row.member.name)),
        Column::new("Status", |row: &Row| status(&row.member, row.leads))
            .sorted("status", |row| SortKey::text(&row.member.status))
            .width(150),
        Column::new("Address", |row: &Row| Cell::code(&row.member.address))
            .sorted("address", |row| SortKey::text(&row.member.address))
            .secondary(),
        Column::new("Gossip port", |row: &Row| Cell::code(row.member.port))
            .sorted("serfPort", |row| SortKey::number(row.member.port))
            .width(110)
            .minor(),
        tag("Region", "region").sorted("region", |row| SortKey::text(row.member.tag("region"))).width(120).secondary(),
        tag("Datacenter", "dc").sorted("datacenter", |row| SortKey::text(row.member.tag("dc"))).width(120).secondary(),
        tag("Version", "build").sorted("version", |row| SortKey::text(row.member.tag("build"))).width(100).roomy(),
        Column::unseen("isLeader", |row| SortKey::number(u8::from(row.leads))),
    ]
}

fn peer_columns() -> Vec<Column<Peer>> {
    let part = |peer: &Peer| match (peer.leader, peer.voter) {
        (true, _) => "leader",
        (_, true) => "voter",
        _ => "non-voter",
    };
    vec![
        Column::new("Server", |peer: &Peer| Cell::text(&peer.node)),
        Column::new("Role", move |peer: &Peer| Cell::text(part(peer))).width(150),
        Column::new("Address", |peer: &Peer| Cell::code(&peer.address)).roomy(),
        Column::new("ID", |peer: &Peer| Cell::id(&peer.id)).width(100).secondary(),
    ]
}
