//! Saves a table as a file: all its rows, as they are filtered and sorted.

use std::collections::BTreeMap;
use std::convert::Infallible;

use icondata_lu::LuDownload;
use leptos::prelude::*;
use outrider_core::export::Sheet;
use outrider_core::requests::read;
use tasks::{Task, policy};
use web_sys::Blob;

use super::column::Head;
use crate::live::{Api, Session};
use crate::ui::units::{count, grouped};
use crate::ui::{AllRows, Cell, Icon, Menu, lazy, save};

/// The most requests for one file.
const MOST_READS: usize = 10_000;
const UNREADABLE: &str = "(unreadable)";

pub struct Content {
    /// Each with whether its polled cells are read.
    pub columns: Vec<(Head, bool)>,
    pub rows: Vec<Vec<Cell>>,
}

#[component]
pub fn SaveMenu(label: &'static str, length: Signal<usize>, content: Callback<(), Content>) -> impl IntoView {
    let button = || {
        view! {
            <Icon icon=LuDownload />
            <span class="unseen">"Save this table"</span>
        }
    };
    view! {
        <Menu class="saving" button>
            {lazy!(saving, Formats { label, length, content })}
        </Menu>
    }
}

/// Closing the menu gives up.
#[component]
fn Formats(label: &'static str, length: Signal<usize>, content: Callback<(), Content>) -> impl IntoView {
    let session = Session::get();
    let note = RwSignal::new(String::new());
    let all_rows = use_context::<AllRows>();
    let saving = Task::new(policy::drop(), move |extension: &'static str| async move {
        if let Some(all_rows) = all_rows {
            all_rows.want();
            note.set("Reading every row…".into());
            tasks::until(move || all_rows.are_read.get()).await;
        }
        let words = match sheet(content.run(()), &session.api(), |words| note.set(words)).await {
            Ok((sheet, lacks)) => {
                let text = if extension == "csv" { sheet.csv() } else { sheet.json() };
                let name = format!("{}.{extension}", label.to_ascii_lowercase().replace(' ', "-"));
                Blob::new_with_str_sequence(&js_sys::Array::of1(&text.into()))
                    .iter()
                    .for_each(|blob| save(&name, blob));
                format!("Saved {}.{lacks}", count(sheet.rows.len(), "row"))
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
        <p class="muted" aria-live="polite">
            {note}
        </p>
    }
}

/// The sheet, and in words what it lacks.
async fn sheet(
    Content { columns, rows }: Content,
    api: &Api,
    tell: impl Fn(String),
) -> Result<(Sheet, String), String> {
    let is_polled = |at: usize| rows.iter().any(|row| row.get(at).is_some_and(Cell::is_read_in_view));
    let is_kept: Vec<_> = columns.iter().enumerate().map(|(at, (_, is_read))| *is_read || !is_polled(at)).collect();
    let rows: Vec<Vec<&Cell>> = rows
        .iter()
        .map(|row| row.iter().zip(&is_kept).filter_map(|(cell, is_kept)| is_kept.then_some(cell)).collect())
        .collect();
    let reads = rows.iter().filter(|row| row.iter().any(|cell| cell.reading().is_some())).count();
    if reads > MOST_READS {
        return Err(format!(
            "It would need {}, and the limit is {}. Narrow the list.",
            count(reads, "request"),
            grouped(MOST_READS as u64)
        ));
    }
    let mut sheet = Sheet::default();
    let mut lacks = String::new();
    let mut failures = Vec::new();
    for ((head, _), is_kept) in columns.iter().zip(&is_kept) {
        match is_kept {
            true => sheet.columns.push((head.title.to_string(), head.is_number)),
            false => lacks += &format!(" The column “{}” is left out.", head.title),
        }
    }
    for row in &rows {
        // The cells of a row often read the same thing.
        let mut line = Vec::new();
        let mut answers = BTreeMap::new();
        for cell in row {
            let Some(polled) = cell.reading() else {
                line.push(cell.plain());
                continue;
            };
            if !answers.contains_key(&polled.path) {
                tell(format!(
                    "Reading row {} of {}…",
                    grouped(sheet.rows.len() as u64 + 1),
                    grouped(rows.len() as u64)
                ));
                answers.insert(&polled.path, read::any(api, &polled.path, |body| Ok(body.to_vec())).await);
            }
            let text = match answers.get(&polled.path) {
                Some(Ok(Some(body))) => (polled.describe)(body, &polled.argument).map(|cell| cell.plain()),
                Some(Err(failure)) => Err(failure.message().to_owned()),
                _ => Ok(String::new()),
            };
            line.push(text.unwrap_or_else(|why| {
                failures.push(why);
                UNREADABLE.into()
            }));
        }
        sheet.rows.push(line);
    }
    if let Some(why) = failures.first() {
        lacks += &format!(" In {} it says “{UNREADABLE}”: {why}", count(failures.len(), "cell"));
    }
    Ok((sheet, lacks))
}
