//! One connection to the agent. It has no task and no buffer of its own, so a blocking query costs little while it waits.

use std::future::poll_fn;
use std::io;
use std::mem::MaybeUninit;
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, ReadBuf, split};

const READ_AT_ONCE: usize = 16 << 10;
/// For an answer's headers, or a chunk's.
const MOST_UNPARSED: usize = 256 << 10;

pub trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

pub struct Connection {
    socket: Box<dyn Socket>,
    received: Vec<u8>,
    /// Whether a request was left half written.
    is_spoilt: bool,
}

impl Connection {
    pub(super) fn new(socket: impl Socket + 'static) -> Self {
        Self { socket: Box::new(socket), received: Vec::new(), is_spoilt: false }
    }

    /// Stops early if the agent answers or closes, as it does when it refuses a large body. Reading then tells which.
    pub(super) async fn write(&mut self, mut parts: [&[u8]; 2]) {
        let written = poll_fn(|context| match self.poll_write(context, &mut parts) {
            Poll::Ready(outcome) => Poll::Ready(outcome.is_ok()),
            Poll::Pending => self.poll_receive(context).map(|_| false),
        });
        self.is_spoilt = !written.await;
    }

    fn poll_write(&mut self, context: &mut Context, parts: &mut [&[u8]]) -> Poll<io::Result<()>> {
        for part in parts {
            while !part.is_empty() {
                match ready!(Pin::new(&mut self.socket).poll_write(context, part))? {
                    0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                    length => *part = part.get(length..).unwrap_or_default(),
                }
            }
        }
        Pin::new(&mut self.socket).poll_flush(context)
    }

    /// Adds to what has been [`received`](Self::received). It is `false` once the agent has closed.
    pub(super) fn poll_receive(&mut self, context: &mut Context) -> Poll<io::Result<bool>> {
        if self.received.len() > MOST_UNPARSED {
            return Poll::Ready(Err(io::Error::other("its headers are too long")));
        }
        let mut space = [MaybeUninit::uninit(); READ_AT_ONCE];
        let mut buffer = ReadBuf::uninit(&mut space);
        ready!(Pin::new(&mut self.socket).poll_read(context, &mut buffer))?;
        self.received.extend_from_slice(buffer.filled());
        Poll::Ready(Ok(!buffer.filled().is_empty()))
    }

    pub(super) fn received(&self) -> &[u8] {
        &self.received
    }

    pub(super) fn consume(&mut self, length: usize) {
        self.received = self.received.get(length..).unwrap_or_default().to_vec();
    }

    /// Whether it can take a request: the agent has not closed it, and has sent nothing that wasn't asked for.
    pub(super) fn is_idle(&mut self) -> bool {
        !self.is_spoilt
            && self.received.is_empty()
            && self.poll_receive(&mut Context::from_waker(Waker::noop())).is_pending()
    }

    /// Returns when the agent next sends something, or closes.
    pub async fn until_answered(mut self) {
        let _ = poll_fn(|context| self.poll_receive(context)).await;
    }

    /// For another protocol, whose first bytes may have come with the last answer.
    pub fn into_halves(self) -> (impl AsyncRead + Unpin, impl AsyncWrite + Unpin) {
        let (reader, writer) = split(self.socket);
        (io::Cursor::new(self.received).chain(reader), writer)
    }
}
