//! A table's elements.

use std::sync::Arc;

use gloo_events::EventListener;
use icondata_lu::LuArrowUp;
use leptos::prelude::*;
use outrider_core::text::Text;
use wasm_bindgen::JsCast;
use web_sys::{Element, MouseEvent};

use super::column::{Breakpoint, Head};
use super::hold::Hold;
use super::order::Sorting;
use super::reuse::{self, Drawn, Elements};
use super::saving::{Content, SaveMenu};
use super::selection::Checkboxes;
use super::viewport::{ROW_HEIGHT, Viewport};
use crate::reactive::memo;
use crate::router::Router;
use crate::ui::{Cell, CellView, Icon, keyed, switch, text_selection};

/// The widest that a column is on a phone, in pixels.
const PHONE_WIDTH: u16 = 124;

/// A row that is drawn.
#[derive(PartialEq)]
pub struct Row {
    pub key: Text,
    /// Its place in the whole list.
    pub number: usize,
    pub cells: Vec<Cell>,
}

#[component]
pub fn Grid(
    label: &'static str,
    heads: Vec<Head>,
    sorting: Option<Sorting>,
    viewport: Viewport,
    hold: Hold,
    is_held: Signal<bool>,
    rows: Memo<Vec<Arc<Row>>>,
    checkboxes: Option<Checkboxes>,
    content: Callback<(), Content>,
    empty: ViewFn,
) -> impl IntoView {
    let router = Router::get();
    let heads = StoredValue::new(heads);
    let with_body =
        move |act: fn(Hold, Element)| viewport.body.get_untracked().map_or((), |body| act(hold, body.into()));
    // Asking at each change of rows would lay the page out halfway through it.
    let has_selection = StoredValue::new(false);
    let note_selection = move |change: &web_sys::Event| {
        // A field has one at each key.
        let is_in_field = change.target().is_some_and(|it| it.has_type::<Element>());
        has_selection.set_value(!is_in_field && text_selection().is_some());
    };
    StoredValue::new_local(EventListener::new(&document(), "selectionchange", note_selection));
    let elements = memo(move |last: Option<&Elements>| {
        let may_reuse =
            || viewport.body.get_untracked().is_some_and(|body| !reuse::is_in_use(&body, has_selection.get_value()));
        last.unwrap_or(&Elements::default()).showing(&rows.read(), may_reuse)
    });
    // Stands for rows that are not drawn, so that the page is as long as the list.
    let spacer = move |rows: fn(Viewport) -> usize| {
        let height = move || format!("height:{}px", rows(viewport) * ROW_HEIGHT);
        view! { <tr class="spacer" aria-hidden="true" style=height /> }
    };
    let table = move || {
        view! {
            <div class="table" class:selectable=checkboxes.is_some() style=format!("--row-height:{ROW_HEIGHT}px")>
                <div class="held" hidden=move || !is_held.get()>
                    <span>"Sorting paused while you use the table"</span>
                </div>
                <div class="corner">
                    <SaveMenu label length=Signal::derive(move || viewport.length()) content />
                </div>
                {checkboxes.map(|checkboxes| view! { <div class="corner">{checkboxes.all()}</div> })}
                <table
                    aria-label=label
                    aria-rowcount=move || viewport.length() + 1
                    class:virtual=move || viewport.is_virtual()
                >
                    <thead>
                        <tr aria-rowindex="1">
                            {heads.get_value().into_iter().map(|head| heading(head, sorting)).collect_view()}
                        </tr>
                    </thead>
                    <tbody
                        node_ref=viewport.body
                        on:pointermove=move |_| with_body(Hold::engage)
                        on:focusin=move |_| with_body(Hold::engage)
                        on:pointerleave=move |_| with_body(Hold::release)
                        on:click=move |event| row_link(&event).map_or((), |href| router.go(&href))
                    >
                        {spacer(|viewport| viewport.range().start)}
                        {keyed(
                            move || elements.read().drawn.clone(),
                            Drawn::key,
                            move |it| row(it, heads, checkboxes).into_any(),
                        )}
                        {spacer(|viewport| viewport.length().saturating_sub(viewport.range().end))}
                    </tbody>
                </table>
            </div>
        }
    };
    switch(move || viewport.length() == 0, move |is_empty| if is_empty { empty.run() } else { table().into_any() })
}

fn heading(head: Head, sorting: Option<Sorting>) -> impl IntoView {
    let sortable = sorting.zip(head.sort);
    let direction = move || {
        let (sorting, _) = sortable.filter(|(sorting, name)| sorting.column() == *name)?;
        Some(if sorting.is_descending() { "descending" } else { "ascending" })
    };
    let class = class(&head);
    let title = head.title;
    let title = match sortable {
        Some((sorting, name)) => {
            view! { <button on:click=move |_| sorting.toggle(name)>{title}<Icon icon=LuArrowUp /></button> }.into_any()
        }
        None => title.into_any(),
    };
    let width = head.width.map(|width| format!("--width:{width}px;--phone-width:{}px", width.min(PHONE_WIDTH)));
    view! {
        <th scope="col" class=class style=width aria-sort=direction>
            {title}
        </th>
    }
}

fn row(drawn: Signal<Drawn>, heads: StoredValue<Vec<Head>>, checkboxes: Option<Checkboxes>) -> impl IntoView {
    let row = move || drawn.read().row.clone();
    let cell = move |(at, head): (usize, &Head)| {
        let cell = move || row().cells.get(at).cloned().unwrap_or_default();
        match checkboxes.filter(|_| at == 0) {
            Some(checkboxes) => {
                view! { <td class=class(head)>{checkboxes.one(Signal::derive(row))}<CellView cell /></td> }.into_any()
            }
            None => view! {
                <td class=class(head)>
                    <CellView cell />
                </td>
            }
            .into_any(),
        }
    };
    let index = move || row().number + 2;
    view! { <tr aria-rowindex=index>{heads.read_value().iter().enumerate().map(cell).collect_view()}</tr> }
}

fn class(head: &Head) -> String {
    let classes = [
        (head.room == Breakpoint::Narrow, "roomy"),
        (head.room == Breakpoint::Medium, "secondary"),
        (head.room == Breakpoint::Wide, "minor"),
        (head.room == Breakpoint::Widest, "least"),
        (head.is_number, "number"),
        (head.wraps, "wraps"),
    ];
    classes.into_iter().filter_map(|(applies, class)| applies.then_some(class)).collect::<Vec<_>>().join(" ")
}

/// A plain click on a row, and not on a link or to select text, follows the link in the row's first cell.
fn row_link(click: &MouseEvent) -> Option<String> {
    let target: Element = click.target()?.dyn_into().ok()?;
    let is_selecting = text_selection().is_some();
    let is_plain = !(click.ctrl_key() || click.meta_key() || click.shift_key() || is_selecting);
    let link = target.closest("tr").ok()??.query_selector("td:first-child a").ok()??;
    (is_plain && target.closest("a, button, label").ok()?.is_none()).then(|| link.get_attribute("href"))?
}
