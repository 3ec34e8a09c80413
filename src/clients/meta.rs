//! A client's metadata, which can be changed while it runs.

use std::time::Duration;

use icondata_lu::{LuPencil, LuTrash2};
use leptos::prelude::*;
use outrider_core::acl::Needs;
use outrider_core::cli::Cli;
use outrider_core::nomad::Node;
use outrider_core::nomad::api::FullNode;
use outrider_core::operations::node;
use outrider_core::retype::retyped_and_trimmed;
use outrider_core::sync::Status;
use outrider_core::text::Text;

use super::controls::{WRITE, in_words};
use crate::live::poll;
use crate::operations::{Field, Operation, OperationButton, Operations, Question, Subject, needs};
use crate::reactive::memo;
use crate::ui::{Icon, Section, keyed};

const PAUSE: Duration = Duration::from_secs(1);
const CONSEQUENCE: &str = "The scheduler sees the change within ten seconds. It persists across client restarts.";

#[component]
pub fn Meta(node: Signal<FullNode>) -> impl IntoView {
    let operations = Operations::get();
    let key = node.get_untracked().node_key();
    // The servers hear of a change late, so the client itself is asked once somebody has begun to edit.
    let has_edited = RwSignal::new(false);
    let own = RwSignal::new(None);
    let is_asking = memo(move |_| has_edited.get());
    let path = node::meta_path(&key);
    Effect::new(move || {
        if is_asking.get() {
            let polled = untrack(|| poll(path.clone(), PAUSE, node::parse_meta));
            Effect::new(move || own.set(polled.get().filter(|_| polled.status().get() == Status::Current)));
        }
    });
    let pairs = move || own.get().unwrap_or_else(|| node.read().detail.meta.clone()).into_iter().collect();
    let ask = move |question: Question| {
        has_edited.set(true);
        operations.ask(question.about(Needs::client()));
    };
    let add = move |_: Operations| {
        let node = node.get_untracked().short;
        let taken: Vec<(Text, Text)> = untrack(pairs);
        let title = format!("Add meta to {}", in_words(&node));
        let make = move |[name, value]: &[String; 2]| match taken.iter().find(|(key, _)| **key == **name) {
            _ if name.is_empty() => Err("Give it a key.".into()),
            // Nomad refuses it, and the command would set another key.
            _ if name.contains('=') => Err("A key can't hold “=”.".into()),
            Some((_, old)) => Err(node::meta_key_is_taken(old)),
            None => Ok(write(&node, name, Change::Add(value.clone()))),
        };
        ask(Question::form(title, CONSEQUENCE, "Set", [Field::text("Key"), Field::text("Value")], make));
    };
    let row = move |pair: Signal<(Text, Text)>| {
        let name = move || pair.get_untracked().0;
        let edit = move |_| {
            let (name, value) = pair.get_untracked();
            let node = node.get_untracked().short;
            let title = format!("Change “{name}” of {}", in_words(&node));
            let field = Field::text("Value").starting_as(&value);
            let make =
                move |[answer]: &[String; 1]| Ok(write(&node, &name, Change::Set(retyped_and_trimmed(&value, answer))));
            ask(Question::form(title, CONSEQUENCE, "Set", [field], make));
        };
        let remove =
            move |_| ask(Question::confirm(write(&node.get_untracked(), &name(), Change::Remove), CONSEQUENCE));
        view! {
            <div>
                <dt>{name()}</dt>
                <dd class="with-controls">
                    <span class="code">{move || pair.get().1}</span>
                    <button class="plain" aria-label=format!("Change {}", name()) on:click=edit use:needs=WRITE>
                        <Icon icon=LuPencil />
                    </button>
                    <button class="plain" aria-label=format!("Remove {}", name()) on:click=remove use:needs=WRITE>
                        <Icon icon=LuTrash2 />
                    </button>
                </dd>
            </div>
        }
        .into_any()
    };
    let button = move || view! { <OperationButton label="Add meta" keys="m e t a" subject=Subject::Client(key) needs=WRITE press=add /> };
    view! {
        <Section title="Meta" aside=button>
            <dl class="pairs">{keyed(pairs, |(name, _)| name.clone(), row)}</dl>
        </Section>
    }
}

enum Change {
    /// The page may not know yet that the key exists, so the client is asked.
    Add(String),
    Set(String),
    Remove,
}

fn write(node: &Node, name: &str, change: Change) -> Operation {
    let key = node.node_key();
    let target = format!("the meta key “{name}” of {}", in_words(node));
    let name = name.to_owned();
    let command = Cli::new("node meta apply", &key.region).with("node-id", &key.id);
    let (verb, command) = match &change {
        Change::Add(value) | Change::Set(value) => (("set", "Set"), command.on(&format!("{name}={value}"))),
        Change::Remove => (("remove", "Removed"), command.with("unset", &name)),
    };
    Operation::new(Subject::Client(key.clone()), verb, target, async move |api| match &change {
        Change::Add(value) => node::add_meta(api, &key, &name, value).await,
        Change::Set(value) => node::set_meta(api, &key, &name, Some(value)).await,
        Change::Remove => node::set_meta(api, &key, &name, None).await,
    })
    .like(command)
}
