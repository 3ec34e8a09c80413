//! The fields of each kind's form.

use std::collections::BTreeSet;

use leptos::prelude::*;
use outrider_core::nomad::{Policy, Region, Role, Span};
use outrider_core::operations::managed::{Lifetime, Values};
use outrider_core::text::{Text, natural_order};
use outrider_core::urls::Managed;

use crate::live::watch;
use crate::reactive::{Show, memo};
use crate::ui::{Checkbox, CodeField, Picker, TextField, keyed};

const LIFETIMES: [(&str, Lifetime); 6] = [
    ("Choose…", Lifetime::Unchosen),
    ("In 10 minutes", Lifetime::Of(Span::seconds(600))),
    ("In 8 hours", Lifetime::Of(Span::seconds(8 * 3_600))),
    ("In 24 hours", Lifetime::Of(Span::seconds(24 * 3_600))),
    (TYPED, Lifetime::Typed(String::new())),
    ("Never", Lifetime::Unlimited),
];
const TYPED: &str = "After another time";

/// Something that can be ticked: its ID, its name and its description.
type Choice = [Text; 3];

#[component]
pub fn Fields(region: Region, kind: Managed, values: RwSignal<Values>, is_new: bool) -> impl IntoView {
    let line = move |label, field: fn(&mut Values) -> &mut String| {
        view! {
            <TextField
                label
                value=move || field(&mut values.get()).clone()
                set=move |typed| *field(&mut values.write()) = typed
            />
        }
    };
    let editor = move |label: &'static str| {
        view! {
            <CodeField
                label
                is_json=kind == Managed::Namespace
                value=move || values.get().text
                set=move |text| values.write().text = text
            />
        }
        .into_any()
    };
    let own = match kind {
        Managed::Token => view! { <Token region values is_new /> }.into_any(),
        Managed::Role => policies(&region, values),
        Managed::Policy => editor("Rules"),
        Managed::Namespace => editor("Settings"),
    };
    // A policy's name is its ID, and so is a namespace's.
    view! {
        {(is_new || matches!(kind, Managed::Token | Managed::Role)).then(|| line("Name", |it| &mut it.name))}
        {(kind != Managed::Token).then(|| line("Description", |it| &mut it.description))}
        {own}
    }
}

#[component]
fn Token(region: Region, values: RwSignal<Values>, is_new: bool) -> impl IntoView {
    let roles = watch(Role::all(&region));
    let roles = move || {
        roles.get().map(|all| all.iter().map(|it| [&it.id, &it.name, &it.description].map(Text::clone)).collect())
    };
    let typed = move || match values.get().lifetime {
        Lifetime::Typed(typed) => Some(typed),
        _ => None,
    };
    let chosen =
        move || LIFETIMES.into_iter().find(|it| it.1 == values.read().lifetime).map_or(TYPED, |it| it.0).to_owned();
    let choose = move |words: String| {
        values.write().lifetime = LIFETIMES.into_iter().find(|it| it.0 == words).map(|it| it.1).unwrap_or_default();
    };
    let fixed_later = move || {
        view! {
            <div class="field place">
                <label class="labelled">
                    <span>"Expires"</span>
                    <Picker
                        label="Expires"
                        options=Vec::from(LIFETIMES.map(|(words, _)| (words.into(), words.into())))
                        chosen
                        choose
                    />
                </label>
                <Show when=move || typed().is_some()>
                    <TextField
                        label="Lifetime, such as 90m"
                        value=move || typed().unwrap_or_default()
                        set=move |typed| values.write().lifetime = Lifetime::Typed(typed)
                    />
                </Show>
            </div>
            <Checkbox
                label="Global"
                note="valid in all regions"
                is_on=move || values.read().is_global
                set=move |on| values.write().is_global = on
            />
        }
    };
    view! {
        {is_new.then(fixed_later)}
        <Checkbox
            label="Management"
            note="may do everything"
            is_on=move || values.read().is_management
            set=move |on| values.write().is_management = on
        />
        <div class="stack" hidden=move || values.read().is_management>
            {policies(&region, values)}
            {ticks("Roles", Signal::derive(roles), values, |it| &mut it.roles)}
        </div>
    }
}

fn policies(region: &Region, values: RwSignal<Values>) -> AnyView {
    let all = watch(Policy::all(region));
    let offers = move || {
        all.get().map(|all| all.iter().map(|it| [&it.name, &it.name, &it.description].map(Text::clone)).collect())
    };
    ticks("Policies", Signal::derive(offers), values, |it| &mut it.policies)
}

/// One that is ticked and doesn't exist is listed too, or it could never be taken off.
fn ticks(
    legend: &'static str,
    offers: Signal<Option<Vec<Choice>>>,
    values: RwSignal<Values>,
    field: fn(&mut Values) -> &mut BTreeSet<Text>,
) -> AnyView {
    let ticked = memo(move |_| std::mem::take(field(&mut values.get())));
    let all = move || {
        let Some(mut all) = offers.get() else { return Vec::new() };
        all.sort_by(|a, b| natural_order(&a[1], &b[1]));
        let absent: Vec<_> = ticked.get().into_iter().filter(|id| all.iter().all(|it| it[0] != *id)).collect();
        all.into_iter().chain(absent.into_iter().map(|id| [id.clone(), id, "doesn't exist".into()])).collect()
    };
    let tick = move |offer: Signal<Choice>| {
        let [id, name, note] = offer.get_untracked();
        let own = id.clone();
        let set = move |on: bool| {
            values.update(|it| _ = if on { field(it).insert(own.clone()) } else { field(it).remove(&own) })
        };
        view! { <Checkbox label=&*name note=&*note is_on=move || ticked.read().contains(&id) set /> }.into_any()
    };
    view! {
        <fieldset class="ticks">
            <legend>{legend}</legend>
            {keyed(all, |offer| offer.join("\n").into(), tick)}
            <span class="muted" hidden=move || !all().is_empty()>
                {move || if offers.read().is_some() { "There are none." } else { "They have not been read." }}
            </span>
        </fieldset>
    }
    .into_any()
}
