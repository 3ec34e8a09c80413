//! Logs and files, which are read as they come.

use std::pin::pin;
use std::time::Duration;

use futures::future::{Either, select};
use outrider_core::logs::{Body, Pending, StreamError, Wire};
use outrider_core::requests::Request;

use super::slices::Slices;
use super::{Api, fetch};

/// Nomad sends a heartbeat every second, so a stream that is silent for this long is dead.
const SILENCE: Duration = Duration::from_secs(6);

impl Wire for Api {
    fn open(&self, path: String) -> Pending<'_, Box<dyn Body>> {
        Box::pin(unless_silent(async move {
            let begun = fetch::begin(&Request::get(&path), self.secret.as_ref()).await;
            let (response, guard) = begun.map_err(StreamError::Broken)?;
            let Some(body) = response.body().filter(|_| response.ok()) else {
                let error = StreamError::of(response.status(), &response.binary().await.unwrap_or_default());
                return Err(error.with_retry_after(response.headers().get("Retry-After").as_deref()));
            };
            Ok(Box::new(Slices::new(&body, guard)) as Box<dyn Body>)
        }))
    }
}

impl Body for Slices {
    fn next(&mut self) -> Pending<'_, Option<Vec<u8>>> {
        let cut = |()| StreamError::Broken(format!("The connection to {} broke", fetch::host()));
        Box::pin(unless_silent(async move { self.read().await.map_err(cut) }))
    }
}

pub(super) async fn unless_silent<T>(work: impl Future<Output = Result<T, StreamError>>) -> Result<T, StreamError> {
    match select(pin!(work), pin!(tasks::timeout(SILENCE))).await {
        Either::Left((outcome, _)) => outcome,
        Either::Right(_) => Err(StreamError::Silent),
    }
}
