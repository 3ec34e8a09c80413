use leptos::prelude::*;
use outrider_core::sentence::{Phrase, Sentence};

use super::Ago;

/// Draws a sentence in the line that it stands in.
pub fn say(sentence: &Sentence) -> AnyView {
    let draw = |phrase: &Phrase| match phrase.clone() {
        Phrase::Words(words) => words.into_any(),
        Phrase::Code(text) => view! { <code>{text}</code> }.into_any(),
        Phrase::Link { href, text } => view! { <a href=href>{text}</a> }.into_any(),
        Phrase::Time(time) => view! { <Ago time /> }.into_any(),
    };
    sentence.0.iter().map(draw).collect_view().into_any()
}

/// The same, drawn anew only when it differs.
#[component]
pub fn Say(#[prop(into)] sentence: Signal<Sentence>) -> impl IntoView {
    super::switch(move || sentence.get(), |sentence| say(&sentence))
}
