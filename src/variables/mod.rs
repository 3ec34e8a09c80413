//! Variables. Their values are secrets: one is drawn only when it is asked for, and none reaches storage or a URL.

mod conflict;
mod draft;
mod form;
mod items_editor;
mod list_page;
mod masked;
mod variable_page;

use outrider_core::nomad::{Region, VariableKey};
use outrider_core::urls::Page;

pub use form::VariableForm;
pub use list_page::VariablesPage;
pub use variable_page::VariablePage;

use crate::ui::Crumb;

/// The way down to `folder`.
fn trail(region: &Region, folder: &str) -> Vec<Crumb> {
    let ends = folder.match_indices('/').map(|(at, _)| at).chain((!folder.is_empty()).then_some(folder.len()));
    let step = |path: &str| Crumb::page(path.rsplit('/').next().unwrap_or(path), region, Page::Variables(path.into()));
    let steps = ends.filter_map(|end| folder.get(..end)).map(step);
    [Crumb::page("Variables", region, Page::Variables("".into()))].into_iter().chain(steps).collect()
}

/// The way down to a variable.
fn trail_to(key: &VariableKey) -> Vec<Crumb> {
    let (folder, name) = key.path.rsplit_once('/').unwrap_or(("", &key.path));
    [trail(&key.region, folder), vec![Crumb::new(name, page_of(key))]].concat()
}

fn page_of(key: &VariableKey) -> outrider_core::urls::Route {
    Page::Variable(key.path.clone(), key.namespace.clone()).at(&key.region)
}

fn in_words(key: &VariableKey) -> String {
    format!("the variable “{}” in the namespace {}", key.path, key.namespace)
}
