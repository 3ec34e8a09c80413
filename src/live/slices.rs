//! A response's body in slices, with pauses in which the page can draw.

use std::cell::Cell;
use std::time::Duration;

use js_sys::{Reflect, Uint8Array};
use outrider_core::sync::{Clock, Millis};
use tasks::AbortOnDrop;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{ReadableStream, ReadableStreamDefaultReader};

use super::clock::BrowserClock;

/// A browser hands over megabytes at once. They are passed on in slices of this size.
const SLICE: u32 = 128 << 10;
/// A list's first page is smaller than this. A pause in it would only draw a page that is still empty.
const FIRST_PAGE: u32 = 256 << 10;
/// How long all bodies together may work before the page has a turn.
const STINT: Millis = 12;

thread_local! {
    static RESTED: Cell<Millis> = const { Cell::new(0) };
}

pub struct Slices {
    reader: ReadableStreamDefaultReader,
    rest: Uint8Array,
    /// How much more may be passed on before it pauses.
    allowance: u32,
    guard: Option<AbortOnDrop>,
}

impl Slices {
    /// Dropping it before the end aborts the request, by its `guard`.
    pub fn new(body: &ReadableStream, guard: AbortOnDrop) -> Self {
        Self {
            reader: body.get_reader().unchecked_into(),
            rest: Uint8Array::new_with_length(0),
            allowance: FIRST_PAGE,
            guard: Some(guard),
        }
    }

    /// `None` at the end, and an error if the connection broke.
    pub async fn read(&mut self) -> Result<Option<Vec<u8>>, ()> {
        if self.rest.length() == 0 {
            let read = JsFuture::from(self.reader.read()).await.map_err(drop)?;
            let Some(bytes) = Reflect::get(&read, &"value".into()).ok().and_then(|it| it.dyn_into().ok()) else {
                self.guard.take().map(AbortOnDrop::disarm).unwrap_or_default();
                return Ok(None);
            };
            self.rest = bytes;
        }
        // Bytes that have already come are read in microtasks, which would keep the page from drawing.
        if self.allowance == 0 && BrowserClock.now() > RESTED.get() + STINT {
            tasks::timeout(Duration::ZERO).await;
            RESTED.set(BrowserClock.now());
            self.allowance = SLICE / 2;
        }
        let slice = self.rest.subarray(0, SLICE);
        self.rest = self.rest.subarray(SLICE, self.rest.length());
        self.allowance = self.allowance.saturating_sub(slice.length());
        Ok(Some(slice.to_vec()))
    }
}
