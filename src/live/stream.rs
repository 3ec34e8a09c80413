//! Answers that are read as they come.

use std::cell::Cell;
use std::pin::pin;
use std::time::Duration;

use futures::future::{Either, select};
use js_sys::{Reflect, Uint8Array};
use outrider_core::logs::{Body, Pending, StreamError, Wire};
use outrider_core::operations::Request;
use outrider_core::sync::{Clock, Millis};
use tasks::AbortOnDrop;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::ReadableStreamDefaultReader;

use super::clock::BrowserClock;
use super::{Api, fetch};

/// Nomad sends a heartbeat every second, so a stream that is silent for this long is dead.
const SILENCE: Duration = Duration::from_secs(6);
/// A browser hands over megabytes at once. They are passed on in slices of this size.
const SLICE: u32 = 128 << 10;
/// How long all streams together may work before the page has a turn.
const STINT: Millis = 12;

thread_local! {
    static RESTED: Cell<Millis> = const { Cell::new(0) };
}

impl Wire for Api {
    fn open(&self, path: String) -> Pending<'_, Box<dyn Body>> {
        Box::pin(unless_silent(async move {
            let begun = fetch::begin(&Request::get(&path), self.0.as_ref()).await;
            let (response, guard) = begun.map_err(StreamError::Broken)?;
            let Some(body) = response.body().filter(|_| response.ok()) else {
                return Err(StreamError::of(response.status(), &response.binary().await.unwrap_or_default()));
            };
            let reader = body.get_reader().unchecked_into();
            Ok(Box::new(Streamed { reader, rest: Uint8Array::new_with_length(0), guard: Some(guard) }) as Box<dyn Body>)
        }))
    }
}

struct Streamed {
    reader: ReadableStreamDefaultReader,
    rest: Uint8Array,
    guard: Option<AbortOnDrop>,
}

impl Body for Streamed {
    fn next(&mut self) -> Pending<'_, Option<Vec<u8>>> {
        Box::pin(async move {
            if self.rest.length() == 0 {
                let cut = |_| StreamError::Broken(format!("The connection to {} broke", fetch::host()));
                let read = unless_silent(async { JsFuture::from(self.reader.read()).await.map_err(cut) }).await?;
                let Some(bytes) = Reflect::get(&read, &"value".into()).ok().and_then(|it| it.dyn_into().ok()) else {
                    self.guard.take().map(AbortOnDrop::disarm).unwrap_or_default();
                    return Ok(None);
                };
                self.rest = bytes;
            }
            // Bytes that have already come are read in microtasks, which would keep the page from drawing.
            if BrowserClock.now() > RESTED.get() + STINT {
                tasks::timeout(Duration::ZERO).await;
                RESTED.set(BrowserClock.now());
            }
            let slice = self.rest.subarray(0, SLICE).to_vec();
            self.rest = self.rest.subarray(SLICE, self.rest.length());
            Ok(Some(slice))
        })
    }
}

pub(super) async fn unless_silent<T>(work: impl Future<Output = Result<T, StreamError>>) -> Result<T, StreamError> {
    match select(pin!(work), pin!(tasks::timeout(SILENCE))).await {
        Either::Left((outcome, _)) => outcome,
        Either::Right(_) => Err(StreamError::Silent),
    }
}
