//! WebSockets. The handshake is forwarded like any request, and what follows it passes as bytes.

use std::pin::pin;
use std::time::Duration;

use axum::extract::Request;
use axum::http::header::{CONNECTION, UPGRADE};
use axum::http::{HeaderMap, HeaderValue, Method};
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, copy, sink, split};
use tokio::time::timeout;

/// How long one side has to say its last words once the other has ended.
const LINGER: Duration = Duration::from_secs(5);

/// The browser's connection, if this is a WebSocket's handshake. No other protocol is switched to.
pub fn requested(request: &mut Request) -> Option<OnUpgrade> {
    let lists = |name, token: &str| {
        let values = request.headers().get_all(name).iter().filter_map(|value| value.to_str().ok());
        values.flat_map(|list| list.split(',')).any(|item| item.trim().eq_ignore_ascii_case(token))
    };
    let is_handshake = request.method() == Method::GET && lists(CONNECTION, "upgrade") && lists(UPGRADE, "websocket");
    if is_handshake { request.extensions_mut().remove() } else { None }
}

/// These belong to one hop, so each hop states them anew.
pub fn add_headers(headers: &mut HeaderMap) {
    headers.insert(CONNECTION, HeaderValue::from_static("upgrade"));
    headers.insert(UPGRADE, HeaderValue::from_static("websocket"));
}

/// Joins the two connections until either ends.
pub async fn tunnel(browser: OnUpgrade, agent: OnUpgrade) {
    // This fails if one has hung up already. The other is then dropped, which closes it.
    let Ok((browser, agent)) = tokio::try_join!(browser, agent) else { return };
    let (from_browser, to_browser) = split(TokioIo::new(browser));
    let (from_agent, to_agent) = split(TokioIo::new(agent));
    let (mut up, mut down) = (pin!(pass(from_browser, to_agent)), pin!(pass(from_agent, to_browser)));
    let _ = tokio::select! {
        () = &mut up => timeout(LINGER, down).await,
        () = &mut down => timeout(LINGER, up).await,
    };
}

/// Returns when `from` has ended, whether cleanly or not.
///
/// A failure to write ends nothing: a keystroke may meet an agent that has closed, while the exit code is
/// still on its way back. And closing a socket with unread bytes would reset it, and lose that too.
async fn pass(mut from: impl AsyncRead + Unpin, mut to: impl AsyncWrite + Unpin) {
    let copied = copy(&mut from, &mut to).await;
    let _ = to.shutdown().await;
    if copied.is_err() {
        let _ = copy(&mut from, &mut sink()).await;
    }
}
