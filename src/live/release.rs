//! What the server of the page says of itself.

use std::pin::pin;
use std::time::Duration;

use futures::future::{Either, select};
use gloo_net::http::RequestBuilder;
use leptos::prelude::*;
use outrider_core::sync::{Demand, Status};
use outrider_core::urls::{BASE, root};
use tasks::AbortOnDrop;
use wasm_bindgen::JsCast;
use web_sys::{Element, RequestCache, RequestRedirect};

use super::{Background, Reader, Session};
use crate::reactive::memo;

const LOOK_EVERY: Duration = Duration::from_secs(60);
const PATIENCE: Duration = Duration::from_secs(5);
/// How the page links its script. A proxy's own page doesn't.
const MARK: &str = r#"id="glue""#;

/// The binary marks the page so.
pub fn is_read_only() -> bool {
    document().document_element().is_some_and(|page| page.has_attribute("data-read-only"))
}

/// Turns true once the server has another version than this tab. It looks now and then, and after each outage.
pub fn watch_for_release() -> ReadSignal<bool> {
    let (session, (is_outdated, set_outdated), files) = (Session::get(), signal(false), own_files());
    let recoveries = memo(move |last: Option<&(bool, u32)>| {
        let (was_out, count) = last.copied().unwrap_or_default();
        match session.overview().read().status {
            Status::Stale { .. } => (true, count),
            Status::Current | Status::Refused(_) => (false, count + u32::from(was_out)),
            Status::Syncing | Status::Behind { .. } | Status::Paused => (was_out, count),
        }
    });
    let recoveries = memo(move |_| recoveries.get().1);
    // The loop is the effect's value, so a recovery starts it anew.
    Effect::new(move |_: Option<Background>| {
        let (mut pause, files) = (if recoveries.get() == 0 { LOOK_EVERY } else { Duration::ZERO }, files.clone());
        Background::spawn(async move {
            while is_outdated.try_get_untracked() == Some(false) {
                tasks::timeout(std::mem::replace(&mut pause, LOOK_EVERY)).await;
                let page =
                    Reader::new(session, false).turn(Demand::Read, async |_| served_page().await).await.flatten();
                if page.is_some_and(|page| page.contains(MARK) && files.iter().any(|file| !page.contains(file))) {
                    set_outdated.try_set(true);
                }
            }
        })
    });
    is_outdated
}

/// The addresses of the files that this page came with. Each is named by its contents.
fn own_files() -> Vec<String> {
    let Ok(links) = document().query_selector_all("head > :is(#glue, #wasm, [rel=stylesheet], script[src])") else {
        return Vec::new();
    };
    let address = |link: Element| link.get_attribute("href").or_else(|| link.get_attribute("src"));
    let all = (0..links.length()).filter_map(|at| address(links.item(at)?.dyn_into().ok()?));
    // An extension may add its own.
    all.filter(|address| address.starts_with(&format!("{}{BASE}/", root()))).collect()
}

async fn served_page() -> Option<String> {
    let guard = AbortOnDrop::new();
    let request = RequestBuilder::new(&format!("{}{BASE}/", root()))
        .cache(RequestCache::NoStore)
        .redirect(RequestRedirect::Manual);
    let read = async {
        request.abort_signal(guard.signal().as_ref()).send().await.ok().filter(|it| it.ok())?.text().await.ok()
    };
    match select(pin!(read), pin!(tasks::timeout(PATIENCE))).await {
        Either::Left((page, _)) => page,
        Either::Right(_) => None,
    }
}
