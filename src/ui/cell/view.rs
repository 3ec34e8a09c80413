//! Draws a [`Cell`].

use leptos::prelude::*;
use outrider_core::text::{Text, short_id};

use super::{Cell, Piece};
use crate::reactive::memo;
use crate::ui::{Ago, Badge, CopyButton, TallyBar, say};

/// Draws a cell, and draws it again only when it differs.
#[component]
pub fn CellView(#[prop(into)] cell: Signal<Cell>) -> impl IntoView {
    let cell = memo(move |_| cell.get());
    view! { <span class="cell">{move || cell.get().0.into_iter().map(draw).collect_view()}</span> }
}

fn draw(piece: Piece) -> AnyView {
    // A narrow column cuts long text off.
    let whole = |text: &Text| (text.len() > 16).then(|| text.clone());
    match piece {
        Piece::Text { text, class } => view! {
            <span class=class title=whole(&text)>
                {text.clone()}
            </span>
        }
        .into_any(),
        Piece::Link { href, text, class } => view! {
            <a href=href class=class title=whole(&text)>
                {text.clone()}
            </a>
        }
        .into_any(),
        Piece::Id { href, id } if href.is_empty() => draw(Piece::Text { text: short_id(&id).into(), class: "code" }),
        Piece::Id { href, id } => draw(Piece::Link { href, text: short_id(&id).into(), class: "code" }),
        Piece::Saved(_) => ().into_any(),
        Piece::Sentence(sentence) => view! { <span class="sentence">{say(&sentence)}</span> }.into_any(),
        Piece::Address(address) => view! {
            <span class="address">
                <a class="code" href=format!("http://{address}") target="_blank" rel="noreferrer">
                    {address.clone()}
                </a>
                <CopyButton label=format!("Copy {address}") text=address.to_string() />
            </span>
        }
        .into_any(),
        Piece::Outside { url, text } => view! {
            <a href=url target="_blank" rel="noreferrer">
                {text}
            </a>
        }
        .into_any(),
        Piece::Time(time) => view! { <Ago time /> }.into_any(),
        Piece::Badge(tone, word) => view! { <Badge tone word=&*word /> }.into_any(),
        Piece::Tag(tone, text) => view! { <span class=format!("tag {}", tone.class())>{text}</span> }.into_any(),
        Piece::Polled(cell) => (cell.draw)(cell),
        Piece::InView(cell) => (cell.draw)(cell.key),
        Piece::Bar(tally, counting) => view! { <TallyBar tally counting /> }.into_any(),
    }
}
