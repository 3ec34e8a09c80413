//! WebSockets. The handshake is forwarded like any request, and what follows it passes as bytes.

use std::pin::pin;
use std::time::Duration;

use axum::extract::Request;
use axum::http::header::{CONNECTION, UPGRADE};
use axum::http::{HeaderMap, HeaderValue, Method};
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, split};
use tokio::time::timeout;

use crate::upstream::Connection;

/// How long one side has to say its last words once the other has ended.
const LINGER: Duration = Duration::from_secs(5);
const BUFFER: usize = 8 << 10;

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
pub async fn tunnel(browser: OnUpgrade, agent: Connection) {
    // This fails if it has hung up already. The other is then dropped, which closes it.
    let Ok(browser) = browser.await else { return };
    let (from_browser, to_browser) = split(TokioIo::new(browser));
    let (from_agent, to_agent) = agent.into_halves();
    let mut up = pin!(pass(from_browser, to_agent));
    let mut down = pin!(pass(from_agent, to_browser));
    let _ = tokio::select! {
        () = &mut up => timeout(LINGER, down).await,
        () = &mut down => timeout(LINGER, up).await,
    };
}

/// Returns when `from` has ended, whether cleanly or not.
///
/// A failure to write ends nothing: a keystroke may meet an agent that has closed, while the exit code is
/// still on its way back. And closing a socket with unread bytes would reset it, and lose that too.
///
/// Nothing is read until all before it is written. `tokio::io::copy` reads ahead while `to` is slow, and drops what it
/// holds if that read meets a reset, which is how an agent's refusal can end.
async fn pass(mut from: impl AsyncRead + Unpin, mut to: impl AsyncWrite + Unpin) {
    let mut buffer = Vec::with_capacity(BUFFER);
    let mut is_writable = true;
    while let Ok(1..) = from.read_buf(&mut buffer).await {
        is_writable = is_writable && to.write_all(&buffer).await.is_ok() && to.flush().await.is_ok();
        buffer.clear();
    }
    let _ = to.shutdown().await;
}

#[cfg(test)]
mod tests {
    use std::io;
    use std::pin::Pin;
    use std::task::{Context, Poll};

    use tokio::io::{ReadBuf, duplex};

    use super::*;

    struct Reset;

    impl AsyncRead for Reset {
        fn poll_read(self: Pin<&mut Self>, _: &mut Context, _: &mut ReadBuf) -> Poll<io::Result<()>> {
            Poll::Ready(Err(io::ErrorKind::ConnectionReset.into()))
        }
    }

    #[tokio::test]
    async fn what_came_before_a_reset_reaches_a_slow_reader() {
        let (to, mut browser) = duplex(1);
        let mut heard = String::new();
        let ((), read) = tokio::join!(pass(b"Permission denied".chain(Reset), to), browser.read_to_string(&mut heard));
        assert_eq!((read.is_ok(), &*heard), (true, "Permission denied"));
    }
}
