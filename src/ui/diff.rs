use leptos::prelude::*;
use outrider_core::nomad::{Change, Diff, FieldDiff};
use outrider_core::text::Text;

/// What changed between two versions of a job, as a tree.
pub fn changes(diff: &Diff) -> AnyView {
    let field = |FieldDiff { change, name, old, new, annotations }: &FieldDiff| {
        let old = (*change != Change::Added).then(|| view! { <del>{format!("\"{old}\"")}</del> });
        let new = (*change != Change::Deleted).then(|| view! { <ins>{format!("\"{new}\"")}</ins> });
        let arrow = (old.is_some() && new.is_some()).then_some(" → ");
        view! { <li>{sign(change)}{name.clone()}": "{old}{arrow}{new}{effects(annotations)}</li> }
    };
    let block = |(keyword, block): (&str, &Diff)| {
        let title = if keyword.is_empty() { block.name.to_string() } else { format!("{keyword} \"{}\"", block.name) };
        view! { <li>{sign(&block.change)}<b>{title}</b>{effects(&block.annotations)}{changes(block)}</li> }
    };
    view! { <ul>{diff.fields().map(field).collect_view()}{diff.blocks().map(block).collect_view()}</ul> }.into_any()
}

fn effects(annotations: &[Text]) -> impl IntoView + use<> {
    (!annotations.is_empty()).then(|| view! { <span class="muted">{format!(" ({})", annotations.join(", "))}</span> })
}

fn sign(change: &Change) -> &'static str {
    match change {
        Change::Added => "+ ",
        Change::Deleted => "− ",
        _ => "~ ",
    }
}
