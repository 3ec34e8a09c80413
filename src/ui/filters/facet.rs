//! A facet: a property that rows can be narrowed by, with a menu of its values.

use std::collections::BTreeMap;
use std::sync::Arc;

use icondata_lu::LuChevronDown;
use leptos::prelude::*;
use outrider_core::params::Params;
use outrider_core::sync::Rows;
use outrider_core::text::{Text, fits, natural_order};

use crate::reactive::memo;
use crate::router::Router;
use crate::ui::units::capitalized;
use crate::ui::{AllRows, Icon, Menu};

/// One value of a facet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    /// As the URL has it.
    value: Text,
    label: Text,
}

impl Choice {
    /// A value that is shown as it is, such as a name.
    pub fn name(value: &str) -> Self {
        Self::labelled(value, value)
    }

    /// One of Nomad's words, such as `has-been-restarted`, which is shown as a phrase.
    pub fn word(value: &str) -> Self {
        Self::labelled(value, &capitalized(&value.replace(['-', '_'], " ")))
    }

    pub fn labelled(value: &str, label: &str) -> Self {
        Self { value: value.into(), label: if label.is_empty() { "(none)" } else { label }.into() }
    }
}

type Reader = dyn Fn(&Params) -> Vec<String> + Send + Sync;
type Writer = dyn Fn(&mut Params, &[String]) + Send + Sync;

/// How a facet's chosen values stand in the URL. With none chosen, every row passes.
#[derive(Clone)]
pub struct Binding {
    read: Arc<Reader>,
    write: Arc<Writer>,
}

impl Binding {
    pub fn new(
        read: impl Fn(&Params) -> Vec<String> + Send + Sync + 'static,
        write: impl Fn(&mut Params, &[String]) + Send + Sync + 'static,
    ) -> Self {
        Self { read: Arc::new(read), write: Arc::new(write) }
    }

    /// One parameter that holds a JSON array.
    pub fn list(name: &'static str) -> Self {
        Self::new(move |params| params.list(name), move |params, chosen| params.set_list(name, chosen))
    }

    /// `namespace`, which a link may set to a bare name or to `*`, and a facet sets to a list.
    pub fn namespace() -> Self {
        let list = Self::list("namespace");
        let read = |params: &Params| match params.namespace() {
            Some(name) if !name.starts_with('[') => vec![name.to_owned()],
            _ => params.list("namespace"),
        };
        Self::new(read, move |params, chosen| list.write(params, chosen))
    }

    pub(super) fn read(&self, params: &Params) -> Vec<String> {
        (self.read)(params)
    }

    pub(super) fn write(&self, params: &mut Params, chosen: &[String]) {
        (self.write)(params, chosen);
    }
}

pub struct Facet<T> {
    title: &'static str,
    pub(super) binding: Binding,
    /// The values that a row has.
    values: fn(&T) -> Vec<Choice>,
    /// Words that are offered, in this order, even when no row has them.
    always: &'static [&'static str],
    /// Whether a value that a row has covers one that was chosen.
    covers: fn(&str, &str) -> bool,
    needs_all_rows: bool,
}

impl<T: Send + Sync + 'static> Facet<T> {
    pub fn new(title: &'static str, binding: Binding, values: fn(&T) -> Vec<Choice>) -> Self {
        Self { title, binding, values, always: &[], covers: |has, chosen| has == chosen, needs_all_rows: false }
    }

    /// Offers `words`, in their order, whether or not a row has them.
    #[must_use]
    pub fn offering(self, words: &'static [&'static str]) -> Self {
        Self { always: words, ..self }
    }

    /// A row's values are patterns, in which `*` stands for any text.
    #[must_use]
    pub fn of_patterns(self) -> Self {
        Self { covers: fits, ..self }
    }

    /// Its menu asks for the page's [`AllRows`], and has no counts until they are read.
    #[must_use]
    pub fn needing_all_rows(self) -> Self {
        Self { needs_all_rows: true, ..self }
    }

    pub(super) fn admits(&self, row: &T, chosen: &[String]) -> bool {
        chosen.is_empty()
            || (self.values)(row).iter().any(|has| chosen.iter().any(|value| (self.covers)(&has.value, value)))
    }

    pub(super) fn menu(&self, rows: Signal<Rows<T>>) -> AnyView {
        let values = self.values;
        let present = Signal::derive(move || rows.read().iter().flat_map(values).collect());
        menu(self.title, self.binding.clone(), self.always, present, use_context().filter(|_| self.needs_all_rows))
    }
}

/// `present` has a choice once for each row that has it. It is read only while the menu is open.
fn menu(
    title: &'static str,
    binding: Binding,
    always: &'static [&'static str],
    present: Signal<Vec<Choice>>,
    all_rows: Option<AllRows>,
) -> AnyView {
    let router = Router::get();
    let binding = StoredValue::new(binding);
    let chosen = router.select(move |params| binding.read_value().read(params));
    let counted = memo(move |_| options(always, &chosen.get(), present.get()));
    let counts = memo(move |_| counted.read().iter().map(|(it, n)| (it.value.clone(), *n)).collect::<BTreeMap<_, _>>());
    let is_counted = move || all_rows.is_none_or(|it| it.are_read.get());
    let option = move |Choice { value, label }| {
        let value = StoredValue::new(value.to_string());
        let count = move || counts.read().get(&**value.read_value()).copied().filter(|_| is_counted());
        let toggle = move |event| {
            let mut values = chosen.get_untracked();
            values.retain(|other| *other != *value.read_value());
            values.extend(event_target_checked(&event).then(|| value.get_value()));
            router.edit(|params| binding.read_value().write(params, &values));
        };
        view! {
            <label>
                <input
                    type="checkbox"
                    prop:checked=move || chosen.read().contains(&value.read_value())
                    on:change=toggle
                />
                <span>{label}</span>
                <span class="muted" aria-hidden="true">
                    {count}
                </span>
            </label>
        }
    };
    let choices = move || counted.get().into_iter().map(|(choice, _)| choice);
    let number = move || Some(chosen.read().len()).filter(|&n| n > 0).map(|n| view! { <b>{n}</b> });
    view! {
        <Menu
            class="facet"
            button=move || {
                view! {
                    {title}
                    {number}
                    <Icon icon=LuChevronDown />
                }
            }
        >
            {all_rows.into_iter().for_each(AllRows::want)}
            <div role="group" aria-label=title>
                <For each=choices key=|choice| choice.value.clone() children=option />
            </div>
            <p class="muted" hidden=is_counted>
                "Reading every row…"
            </p>
        </Menu>
    }
    .into_any()
}

/// What a menu offers, each with its number of rows. A chosen value stays when its last row goes, to be unticked.
fn options(always: &[&str], chosen: &[String], present: Vec<Choice>) -> Vec<(Choice, usize)> {
    let mut counted = BTreeMap::new();
    for choice in present {
        counted.entry(choice.value.clone()).or_insert((choice, 0)).1 += 1;
    }
    for choice in always.iter().map(|word| Choice::word(word)).chain(chosen.iter().map(|value| Choice::name(value))) {
        counted.entry(choice.value.clone()).or_insert((choice, 0));
    }
    let place = |choice: &Choice| always.iter().position(|word| **word == *choice.value).unwrap_or(usize::MAX);
    let mut options: Vec<_> = counted.into_values().collect();
    options.sort_by(|(a, _), (b, _)| place(a).cmp(&place(b)).then_with(|| natural_order(&a.label, &b.label)));
    options
}
