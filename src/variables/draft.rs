//! A variable's items while they are edited. Unlike a job's draft, it lives only in memory.

use leptos::prelude::*;
use outrider_core::operations::variable::{self, Items};

#[derive(Clone, PartialEq)]
pub struct Row {
    /// Keeps a row's fields in place while its name changes.
    pub id: usize,
    pub name: String,
    pub value: String,
}

#[derive(Clone, Copy)]
pub struct Draft {
    pub rows: RwSignal<Vec<Row>>,
    /// While it is edited as JSON, the text. The rows are then out of date.
    pub json: RwSignal<Option<String>>,
    /// The version that it began as, and that one's index, which is 0 for none.
    pub base: RwSignal<(u64, Items)>,
}

/// What a [`Draft`] holds at one time.
#[derive(Clone)]
pub struct DraftContent {
    rows: Vec<Row>,
    json: Option<String>,
    base: (u64, Items),
}

impl Draft {
    pub fn new(index: u64, items: Items, is_json: bool) -> Self {
        let draft =
            Self::resume(DraftContent { rows: Vec::new(), json: is_json.then(String::new), base: Default::default() });
        draft.rebase(index, items.clone(), &items);
        draft
    }

    pub fn resume(DraftContent { rows, json, base }: DraftContent) -> Self {
        Self { rows: RwSignal::new(rows), json: RwSignal::new(json), base: RwSignal::new(base) }
    }

    /// It is reactive.
    pub fn typed(self) -> DraftContent {
        DraftContent { rows: self.rows.get(), json: self.json.get(), base: self.base.get() }
    }

    /// It is reactive.
    pub fn items(self) -> Result<Items, String> {
        let base = &self.base.read().1;
        match &*self.json.read() {
            Some(text) => variable::from_json(text, base),
            None => variable::from_rows(self.rows.read().iter().map(|row| (&*row.name, &*row.value)), base),
        }
    }

    pub fn is_edited(self) -> bool {
        self.items().ok().as_ref() != Some(&self.base.read().1)
    }

    /// Makes it `items`, as a change to the version `base`.
    pub fn rebase(self, index: u64, base: Items, items: &Items) {
        self.base.set((index, base));
        let is_json = self.json.read_untracked().is_some();
        self.fill(items, is_json);
    }

    /// What doesn't make items stays as it is, to be fixed.
    pub fn show_as_json(self, is_json: bool) -> Result<(), String> {
        untrack(|| self.items()).map(|items| self.fill(&items, is_json))
    }

    pub fn add_row(self) {
        self.rows.update(|rows| {
            rows.push(Row { id: rows.last().map_or(0, |last| last.id + 1), name: String::new(), value: String::new() })
        });
    }

    pub fn edit_row(self, id: usize, change: impl FnOnce(&mut Row)) {
        self.rows.update(|rows| _ = rows.iter_mut().find(|row| row.id == id).map(change));
    }

    fn fill(self, items: &Items, is_json: bool) {
        self.json.set(is_json.then(|| variable::to_json(items)));
        self.rows.set(
            items
                .iter()
                .enumerate()
                .map(|(id, (name, value))| Row { id, name: name.to_string(), value: value.to_string() })
                .collect(),
        );
        if items.is_empty() {
            self.add_row();
        }
    }
}
