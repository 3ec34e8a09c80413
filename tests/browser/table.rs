use leptos::prelude::*;
use outrider_core::sync::Rows;
use outrider_ui::ui::{Cell, Column, Order, SortKey, Table};
use tasks::testing::{settled, wait_until};
use wasm_bindgen_test::wasm_bindgen_test;

use crate::stage::Stage;

/// A name and a count.
type Row = (String, u32);

fn named(count: u32) -> Rows<Row> {
    (0..count).rev().map(|n| (format!("web-{n}"), 0)).collect()
}

fn table(query: &str, rows: RwSignal<Rows<Row>>) -> Stage {
    Stage::new(query, move || {
        let columns = vec![
            Column::new("Name", |row: &Row| Cell::link_to(format!("/ui/jobs/{}", row.0), &row.0, ""))
                .sorted("name", |row| SortKey::text(&row.0)),
            Column::new("Count", |row: &Row| Cell::text(format!("count {}", row.1))),
        ];
        view! {
            <style>"table { border-spacing: 0 } td { height: var(--row-height); padding: 0 }"</style>
            <Table label="Jobs" rows key=|row| row.0.as_str().into() columns order=Order::ascending("name") />
        }
        .into_any()
    })
}

fn names(stage: &Stage) -> Vec<String> {
    stage.all("tbody a").iter().filter_map(|link| link.text_content()).collect()
}

#[wasm_bindgen_test]
async fn a_long_list_is_sorted_whole_and_only_its_visible_rows_are_drawn() {
    let stage = table("", RwSignal::new(named(20_000)));
    assert_eq!(names(&stage)[8..12], ["web-8", "web-9", "web-10", "web-11"]);
    assert!(names(&stage).len() < 100);

    window().scroll_to_with_x_and_y(0.0, 36.0 * 20_000.0);
    wait_until("the browser's scroll event", || stage.text().contains("web-19999")).await;
    assert!(names(&stage).len() < 100);
}

#[wasm_bindgen_test]
async fn the_order_comes_from_the_url_and_goes_back_into_it() {
    let stage = table("?sort=name&desc=true", RwSignal::new(named(3)));
    assert_eq!(names(&stage), ["web-2", "web-1", "web-0"]);
    stage.all("th button")[0].click();
    settled().await;
    assert_eq!(names(&stage), ["web-0", "web-1", "web-2"]);
    assert_eq!(window().location().search().unwrap(), "?sort=name&desc=false");
}

#[wasm_bindgen_test]
async fn a_change_to_a_row_leaves_the_focus_on_its_link() {
    let rows = RwSignal::new(named(3));
    let stage = table("", rows);
    let link = stage.all("tbody a").remove(1);
    link.focus().unwrap();

    rows.set([("api".into(), 0), ("web-1".into(), 7), ("web-2".into(), 0)].into());
    stage.shows("count 7").await;
    assert_eq!(document().active_element().as_ref(), Some(&*link));
}
