//! Nomad's stream of frames: JSON objects with nothing between them.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;

use super::{Body, StreamError, Wire};

/// Nomad's frames are 90 kB at most, so anything much longer is no frame.
const LONGEST_FRAME: usize = 4 << 20;

/// A piece of a file. With no data and no event it is a heartbeat.
#[derive(Debug, PartialEq, Eq)]
pub struct Frame {
    pub data: Vec<u8>,
    pub file: String,
    /// Where in the file the frame's first read ended. A frame may hold several reads.
    pub offset: u64,
    pub is_truncation: bool,
}

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "PascalCase")]
struct Encoded<'a> {
    #[serde(borrow)]
    data: Cow<'a, str>,
    file: String,
    offset: u64,
    file_event: String,
}

/// Reads the frames of one answer. Dropping it aborts the request.
pub struct Frames {
    body: Box<dyn Body>,
    received: Vec<u8>,
    /// Whether `received` may hold a frame's end, and so is worth parsing.
    may_be_whole: bool,
}

impl Frames {
    pub async fn open(wire: &dyn Wire, path: String) -> Result<Self, StreamError> {
        Ok(Self { body: wire.open(path).await?, received: Vec::new(), may_be_whole: false })
    }

    /// The next frame, or `None` at the stream's proper end.
    pub async fn next(&mut self) -> Result<Option<Frame>, StreamError> {
        loop {
            if self.may_be_whole
                && let Some(frame) = self.parse()?
            {
                return Ok(Some(frame));
            }
            match self.body.next().await? {
                Some(_) if self.received.len() > LONGEST_FRAME => return Err(self.error()),
                Some(bytes) => {
                    self.may_be_whole = bytes.contains(&b'}');
                    self.received.extend(bytes);
                }
                None if self.received.trim_ascii().is_empty() => return Ok(None),
                None => return Err(self.error()),
            }
        }
    }

    fn parse(&mut self) -> Result<Option<Frame>, StreamError> {
        let mut frames = serde_json::Deserializer::from_slice(&self.received).into_iter::<Encoded>();
        let frame = match frames.next() {
            Some(Ok(Encoded { data, file, offset, file_event })) => {
                let data = STANDARD.decode(&*data).map_err(|_| self.error())?;
                Frame { data, file, offset, is_truncation: file_event == "file truncated" }
            }
            Some(Err(error)) if !error.is_eof() => return Err(self.error()),
            _ => return Ok(None),
        };
        let length = frames.byte_offset();
        self.received.drain(..length);
        self.may_be_whole = self.received.contains(&b'}');
        Ok(Some(frame))
    }

    /// Once a stream has begun, Nomad writes an error into it as plain text.
    fn error(&self) -> StreamError {
        if self.received.trim_ascii_start().starts_with(b"{") {
            StreamError::Broken("The stream was cut off or garbled".into())
        } else {
            StreamError::of(200, &self.received)
        }
    }
}
