//! The constraints of a job or of a group.

use leptos::prelude::*;
use outrider_core::nomad::{Constraint, Group};

use crate::reactive::{Show, memo};
use crate::ui::Section;

/// A section of constraints. It is left out while there are none.
#[component]
pub fn Constraints(
    #[prop(into)] constraints: Signal<Vec<Constraint>>,
    #[prop(optional)] group: Option<Signal<Group>>,
) -> impl IntoView {
    let constraints = memo(move |_| constraints.get());
    let item = move |constraint: Constraint| {
        let implied = group.and_then(|group| group.read().implied(&constraint));
        let note = implied
            .map(|it| view! { <span class="muted">{format!(" (Nomad added it for the {} block)", it.block)}</span> });
        view! { <li class="code">{constraint.to_string()}{note}</li> }
    };
    view! {
        <Show when=move || !constraints.read().is_empty()>
            <Section title="Constraints">
                <ul class="card">{move || constraints.get().into_iter().map(item).collect_view()}</ul>
            </Section>
        </Show>
    }
}
