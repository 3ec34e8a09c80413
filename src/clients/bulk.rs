//! What can be done with the clients that are selected.

use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::acl::Needs;
use outrider_core::nomad::Node;
use outrider_core::operations::consequence::OF_DRAINING;
use outrider_core::say;
use outrider_core::sentence::client_link;
use outrider_core::text::{natural_order, short_id};

use super::controls::{WRITE, mark};
use super::drain;
use crate::operations::{Batch, Field, Item, Operation, Operations, Question, Subject, needs};
use crate::ui::Selection;
use crate::ui::units::count;

type Row = Arc<Node>;

#[component]
pub fn ClientActions(selection: Selection<Row>) -> impl IntoView {
    let operations = Operations::get();
    let drain = move |_| {
        let consequence = format!("All become ineligible, and drain at the same time. {OF_DRAINING}");
        let make = |node: &Row, answers: &_| {
            let operation = drain::begin(node, answers)?;
            Ok(if node.draining { Err("It is already draining. Its drain is unchanged.") } else { Ok(operation) })
        };
        ask(operations, selection, ("Drain", ""), &consequence, drain::fields(None), make);
    };
    let mark = move |is_eligible: bool| {
        let (word, consequence) = match is_eligible {
            true => (" eligible", "The scheduler may place allocations on them."),
            false => (" ineligible", "They get no new allocations. Existing allocations keep running."),
        };
        let make = move |node: &Row, _: &_| {
            Ok(match () {
                () if node.is_eligible() && is_eligible => Err("It is eligible already."),
                () if !node.is_eligible() && !is_eligible => Err("It is ineligible already."),
                () if node.draining => Err("It is draining, which keeps it ineligible."),
                () => Ok(mark(node, is_eligible)),
            })
        };
        move |_| ask(operations, selection, ("Mark", word), consequence, [], make)
    };
    view! {
        <button on:click=mark(true) use:needs=WRITE>
            "Mark eligible"
        </button>
        <button on:click=mark(false) use:needs=WRITE>
            "Mark ineligible"
        </button>
        <button class="danger" on:click=drain use:needs=WRITE>
            "Drain"
        </button>
    }
}

/// `words` stand before and after the number of clients.
fn ask<const N: usize>(
    operations: Operations,
    selection: Selection<Row>,
    words: (&str, &str),
    consequence: &str,
    fields: [Field; N],
    make: impl Fn(&Row, &[String; N]) -> Result<Result<Operation, &'static str>, String> + Send + Sync + 'static,
) {
    let mut nodes = selection.rows();
    nodes.sort_by(|a, b| natural_order(&a.name, &b.name));
    let item = |node: &Row| Item {
        needs: Needs::client(),
        subject: Subject::Client(node.node_key()),
        name: say![client_link(&node.node_key(), &node.name), format!(" ({})", short_id(&node.id))],
    };
    let items: Arc<[_]> = nodes.iter().map(item).collect();
    let title = format!("{} {}{}", words.0, count(nodes.len(), "client"), words.1);
    let listed = items.clone();
    let asked = format!("{title}?");
    let button = format!("{}{}", words.0, words.1);
    let batch = move |answers: &_| {
        let operations = nodes.iter().map(|node| make(node, answers)).collect::<Result<_, _>>()?;
        Ok(Batch::of_each(title.clone(), items.clone(), operations))
    };
    let question = Question::form(asked, consequence, &button, fields, batch).destructive();
    operations.ask(question.listing(listed).when_agreed(selection.clearing()));
}
