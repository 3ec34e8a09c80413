//! Saves a table as a file: all its rows, as they are filtered and sorted.

use std::convert::Infallible;

use icondata_lu::LuDownload;
use leptos::prelude::*;
use outrider_core::export::Sheet;
use outrider_core::operations::read;
use tasks::{Task, policy};
use web_sys::Blob;

use super::column::Head;
use crate::live::{Api, Session};
use crate::ui::units::{count, grouped};
use crate::ui::{Cell, Icon, Menu, lazy, save};

/// The most requests for one file.
const MOST_READS: usize = 10_000;

pub struct Content {
    /// Each with whether its polled cells are read.
    pub columns: Vec<(Head, bool)>,
    pub rows: Vec<Vec<Cell>>,
}

#[component]
pub fn SaveMenu(label: &'static str, length: Signal<usize>, content: Callback<(), Content>) -> impl IntoView {
    let button = || view! { <Icon icon=LuDownload /><span class="unseen">"Save this table"</span> };
    view! { <Menu class="saving" button>{lazy!(saving, Formats { label, length, content })}</Menu> }
}

/// Closing the menu gives up.
#[component]
fn Formats(label: &'static str, length: Signal<usize>, content: Callback<(), Content>) -> impl IntoView {
    let (session, note) = (Session::get(), RwSignal::new(String::new()));
    let saving = Task::new(policy::drop(), move |extension: &'static str| async move {
        let words = match sheet(content.run(()), &session.api(), |words| note.set(words)).await {
            Ok((sheet, left_out)) => {
                let text = if extension == "csv" { sheet.csv() } else { sheet.json() };
                let name = format!("{}.{extension}", label.to_ascii_lowercase().replace(' ', "-"));
                Blob::new_with_str_sequence(&js_sys::Array::of1(&text.into()))
                    .iter()
                    .for_each(|blob| save(&name, blob));
                let left_out =
                    (!left_out.is_empty()).then(|| format!(", without the column {}", left_out.join(" or ")));
                format!("Saved {}{}.", count(sheet.rows.len(), "row"), left_out.unwrap_or_default())
            }
            Err(why) => format!("Nothing was saved. {why}"),
        };
        note.set(words);
        Ok::<_, Infallible>(())
    });
    let rows = move || count(length.get(), "row");
    view! {
        <button on:click=move |_| _ = saving.perform("csv")>"Save "{rows}" as CSV"</button>
        <button on:click=move |_| _ = saving.perform("json")>"Save "{rows}" as JSON"</button>
        <p class="muted" aria-live="polite">{note}</p>
    }
}

/// The sheet, and the titles of the columns that it lacks.
async fn sheet(
    Content { columns, rows }: Content,
    api: &Api,
    tell: impl Fn(String),
) -> Result<(Sheet, Vec<String>), String> {
    let reads = |at: usize| rows.iter().filter(|row| row.get(at).is_some_and(|cell| cell.reading().is_some())).count();
    let (mut sheet, mut left_out) = (Sheet { columns: Vec::new(), rows: vec![Vec::new(); rows.len()] }, Vec::new());
    let (mut done, all) =
        (0, columns.iter().enumerate().filter(|(_, it)| it.1).map(|(at, _)| reads(at)).sum::<usize>());
    if all > MOST_READS {
        return Err(format!(
            "It would take {}, and {} is the most. Narrow the list.",
            count(all, "request"),
            grouped(MOST_READS as u64)
        ));
    }
    for (at, (head, is_read)) in columns.iter().enumerate() {
        if !is_read && reads(at) > 0 {
            left_out.push(format!("“{}”", head.title));
            continue;
        }
        sheet.columns.push((head.title.to_string(), head.is_number));
        for (cell, line) in rows.iter().filter_map(|row| row.get(at)).zip(&mut sheet.rows) {
            let Some(polled) = cell.reading() else {
                line.push(cell.plain());
                continue;
            };
            tell(format!("Reading {} of {}…", grouped(done + 1), grouped(all as u64)));
            let cell = read::any(api, &polled.path, |body| (polled.describe)(body, &polled.argument)).await;
            line.push(
                cell.map_err(|why| format!("“{}” could not be read: {}", head.title, why.message()))?
                    .unwrap_or_default()
                    .plain(),
            );
            done += 1;
        }
    }
    Ok((sheet, left_out))
}
