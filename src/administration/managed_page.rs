//! The page of one token, role, policy or namespace, or of a new one.

use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::nomad::{ListedToken, Namespace, Policy, Region, Role};
use outrider_core::operations::managed::Values;
use outrider_core::sync::{Content, Query, Rows};
use outrider_core::text::{Text, short_id};
use outrider_core::urls::{Managed, Page};

use super::attachment::Attachment;
use super::form::{Form, FormEdit};
use super::lists::{Assignees, token_columns};
use super::writes::{self, Stored};
use super::{NEEDS, if_it_exists, trail};
use crate::access::HiddenSecret;
use crate::live::{Access, watch};
use crate::operations::{OperationButton, Operations, Subject};
use crate::reactive::{Show, memo};
use crate::router::Router;
use crate::ui::{Cell, Crumb, Empty, Facts, Live, Order, PageHeader, Section, Table, Tone, set_trail, switch};
use crate::unsaved::resumable;

#[component]
pub fn ManagedPage(region: Region, kind: Managed, id: Option<Text>) -> impl IntoView {
    let stored = RwSignal::new(Content::<Stored>::Unknown);
    let region = StoredValue::new(region);
    let id = StoredValue::new(id);
    let found = memo(move |_| match stored.get() {
        Content::Found(found) => Some(found),
        _ => None,
    });
    let title =
        memo(move |_| match (id.get_value(), found.get().map(|it| it.values.name).filter(|name| !name.is_empty())) {
            (None, _) => format!("New {}", kind.noun()),
            (_, Some(name)) => name,
            (Some(id), None) => {
                if matches!(kind, Managed::Token | Managed::Role) { short_id(&id) } else { &id }.to_owned()
            }
        });
    set_trail(move || {
        let here = Crumb::page(
            &title.read(),
            &region.get_value(),
            id.get_value().map_or(Page::New(kind), |id| Page::Edit(kind, id)),
        );
        [trail(&region.get_value(), Some(kind)), vec![here]].concat()
    });
    let is_leaving = RwSignal::new(false);
    let form = move || {
        resumable("administration", move |typed: Option<FormEdit>, kept| {
            let stored = id.read_value().is_some().then_some(stored);
            let has_begun = typed.is_some();
            // The form outlasts the record, so that a deletion doesn't take what was typed.
            let is_shown =
                memo(move |was| was == Some(&true) || stored.is_none() || has_begun || found.read().is_some());
            let form = move |is_shown: bool| {
                is_shown
                    .then(
                        || view! { <Form region=region.get_value() kind stored is_leaving typed=typed.clone() kept /> },
                    )
                    .into_any()
            };
            switch(move || is_shown.get(), form).into_any()
        })
    };
    let body = move || {
        let Some(id) = id.get_value() else { return form() };
        let region = region.get_value();
        let own = id.clone();
        view! {
            {watch_stored(region.clone(), kind, id.clone(), stored)}
            {form()}
            <Show when=move || found.read().is_some() && matches!(kind, Managed::Role | Managed::Policy)>
                <Holders region=region.clone() kind id=own.clone() />
            </Show>
        }
        .into_any()
    };
    view! {
        <PageHeader title>
            {id.get_value().map(|id| view! { <Controls region=region.get_value() kind id found is_leaving /> })}
        </PageHeader>
        {if_it_exists(kind, body)}
    }
}

#[component]
fn Controls(
    region: Region,
    kind: Managed,
    id: Text,
    found: Memo<Option<Stored>>,
    is_leaving: RwSignal<bool>,
) -> impl IntoView {
    let router = Router::get();
    let own = Access::get().token;
    let region = StoredValue::new(region);
    let subject = Subject::Managed(kind, id.clone());
    let delete = move |operations: Operations| {
        let leave = move || {
            if is_leaving.try_set(true).is_none() {
                router.go(&Page::List(kind).at(&region.get_value()).href());
            }
        };
        found
            .get_untracked()
            .into_iter()
            .for_each(|found| operations.ask(writes::delete(region.get_value(), kind, found, leave)));
    };
    let try_out = move |operations: Operations| {
        found
            .get_untracked()
            .and_then(|it| writes::test_token(region.get_value(), kind, &it).ok())
            .into_iter()
            .for_each(|it| operations.run(it));
    };
    // Deleting one's own token locks one out, and Nomad keeps the default namespace.
    let is_kept = move || match kind {
        Managed::Token => own.get().is_some_and(|own| own.accessor == id),
        _ => kind == Managed::Namespace && &*id == "default",
    };
    let has_test_token = move || found.read().is_some() && matches!(kind, Managed::Role | Managed::Policy);
    view! {
        <OperationButton
            label="Create a test token"
            subject=Subject::Managed(Managed::Token, Text::default())
            needs=Need::Management
            when=has_test_token
            press=try_out
        />
        <OperationButton
            label="Delete"
            class="danger"
            subject
            needs=Need::Management
            when=move || found.read().is_some() && !is_kept()
            press=delete
        />
    }
}

/// Keeps `stored` current, and draws what the form doesn't: why there is nothing, and a token's or a policy's facts.
fn watch_stored(region: Region, kind: Managed, id: Text, stored: RwSignal<Content<Stored>>) -> AnyView {
    let own = id.clone();
    let name = id.clone();
    let make = move |index, values| Stored { id: own.clone(), index, values };
    match kind {
        Managed::Token => {
            let facts = view! { <TokenFacts region=region.clone() id=id.clone() /> };
            let find = move |all: Rows<std::sync::Arc<ListedToken>>| {
                all.iter().find(|it| it.accessor == id).map(|it| make(it.modify_index, Values::of_token(it)))
            };
            (keep(kind, ListedToken::all(&region), stored, find), facts).into_any()
        }
        Managed::Role => keep(kind, Role::all(&region), stored, move |all| {
            all.iter().find(|it| it.id == id).map(|it| make(it.modify_index, Values::of_role(it)))
        }),
        Managed::Policy => {
            let kept = keep(kind, Policy::detail(&region, &id), stored, move |it| {
                Some(make(it.modify_index, Values::of_policy(&name, &it)))
            });
            (kept, view! { <Attachment region name=id /> }).into_any()
        }
        Managed::Namespace => keep(kind, Namespace::detail(&region, &id), stored, move |it| {
            Some(make(it.get("ModifyIndex")?.as_u64()?, Values::of_namespace(&it)))
        }),
    }
}

fn keep<T: Clone + PartialEq + Send + Sync + 'static>(
    kind: Managed,
    query: Query<T>,
    stored: RwSignal<Content<Stored>>,
    find: impl Fn(T) -> Option<Stored> + 'static,
) -> AnyView {
    let watched = watch(query);
    Effect::new(move || {
        stored.set(match watched.content().get() {
            Content::Found(answer) => find(answer).map_or(Content::Missing, Content::Found),
            Content::Missing => Content::Missing,
            Content::Unknown => Content::Unknown,
        });
    });
    let missing =
        move || view! { <Empty title=format!("There is no such {}", kind.noun())>"It may have been deleted."</Empty> };
    view! {
        <Live of=watched what=format!("this {}", kind.noun()) needs=NEEDS missing let:_answer>
            {move || (*stored.read() == Content::Missing).then(missing)}
        </Live>
    }
    .into_any()
}

#[component]
fn TokenFacts(region: Region, id: Text) -> impl IntoView {
    let all = watch(ListedToken::all(&region));
    let own = Access::get().token;
    let accessor = id.clone();
    let token = memo(move |_| all.get()?.iter().find(|it| it.accessor == id).cloned());
    let facts = move || {
        let Some(token) = token.get() else { return Vec::new() };
        let expiry = Cell::time(token.expiration_time);
        let is_own = own.get().is_some_and(|own| own.accessor == token.accessor);
        vec![
            ("Accessor ID", Cell::code(&token.accessor) + Cell::tag(Tone::Busy, "yours").when(is_own)),
            ("Valid in", Cell::text(if token.global { "all regions" } else { "this region" })),
            ("Created", Cell::time(token.create_time)),
            ("Expires", if expiry.is_empty() { Cell::text("never") } else { expiry }),
        ]
    };
    view! {
        <Show when=move || token.read().is_some()>
            <div class="card wide">
                <Facts facts />
                <HiddenSecret region=region.clone() accessor=accessor.clone() />
            </div>
        </Show>
    }
}

/// The tokens that have a role or a policy.
#[component]
fn Holders(region: Region, kind: Managed, id: Text) -> impl IntoView {
    let assignees = Assignees::watch(&region);
    let all = assignees.tokens;
    let rows = memo(move |_| assignees.of(kind, &id).unwrap_or_default());
    let empty = move || view! { <Empty title=format!("No token has this {}", kind.noun()) /> };
    view! {
        <Section title="Tokens">
            <Live of=all what="the tokens" needs=NEEDS let:_all>
                <Table
                    label="Tokens"
                    rows
                    key=|it| it.accessor.clone()
                    columns=token_columns(&region)
                    order=Order::ascending("name")
                    empty
                />
            </Live>
        </Section>
    }
}
