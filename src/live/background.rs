use futures::future::{AbortHandle, abortable};
use wasm_bindgen_futures::spawn_local;

/// A future that runs until this is dropped. Dropping the future aborts its `fetch`.
pub struct Background(AbortHandle);

impl Background {
    pub fn spawn(work: impl Future<Output = ()> + 'static) -> Self {
        let (work, handle) = abortable(Box::pin(work) as std::pin::Pin<Box<dyn Future<Output = ()>>>);
        // An abort is no error: there is nobody left to tell.
        spawn_local(async move { work.await.unwrap_or_default() });
        Self(handle)
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.0.abort();
    }
}
