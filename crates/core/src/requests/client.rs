//! Single requests, and what their answers mean.

use std::pin::Pin;

use outrider_protocol::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::nomad::json;
use crate::sync::{Reply, is_bad_token, is_markup};
use crate::text::shorten;

/// The most characters of an error that are kept. A job can have many faults, a line each.
const LONGEST_MESSAGE: usize = 8_000;

/// Nomad's words for losing touch with the leader in the middle of a write, which may thus have been committed.
const LOST_ON_THE_WAY: [&str; 5] = ["leadership lost", ": EOF", "i/o timeout", "connection reset", "deadline exceeded"];

/// One request. Its path is relative to `/v1/`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub method: &'static str,
    pub path: String,
    /// JSON.
    pub body: Option<String>,
}

impl Request {
    pub fn get(path: &str) -> Self {
        Self { method: "GET", path: path.into(), body: None }
    }
}

/// A request on its way. It ends with a reply, or with the transport's words for why there is none.
pub type Sending = Pin<Box<dyn Future<Output = Result<Reply, String>>>>;

/// Sends requests, each once.
pub trait Client {
    fn send(&self, request: Request) -> Sending;
}

/// Why an operation didn't end well. The text is Nomad's own, where Nomad answered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Nothing has changed.
    Failed(String),
    /// The same, because the token lacks the right or is no good.
    Forbidden(String),
    /// The same, because the thing is no longer as the person saw it.
    Conflict(String),
    /// The write was sent and its answer was lost, so it may have taken effect.
    Unknown(String),
}

impl Failure {
    pub fn message(&self) -> &str {
        let (Self::Failed(message) | Self::Forbidden(message) | Self::Conflict(message) | Self::Unknown(message)) =
            self;
        message
    }
}

/// A request, and whether it changes anything. The method doesn't tell: a plan is a POST.
pub(crate) struct Call {
    request: Request,
    writes: bool,
}

impl Call {
    pub fn get(path: &str) -> Self {
        Self { request: Request::get(path), writes: false }
    }

    pub fn ask(path: String, body: &Value) -> Self {
        Self { writes: false, ..Self::post(path, body) }
    }

    pub fn post(path: String, body: &impl ToString) -> Self {
        Self { request: Request { method: "POST", path, body: Some(body.to_string()) }, writes: true }
    }

    pub fn delete(path: String) -> Self {
        Self { request: Request { method: "DELETE", path, body: None }, writes: true }
    }

    /// Sends it, for its effect.
    pub async fn send(self, client: &dyn Client) -> Result<(), Failure> {
        self.body(client).await?.map(drop).map_err(Failure::Failed)
    }

    /// Sends it, and reads the answer.
    pub async fn read<T: DeserializeOwned>(self, client: &dyn Client) -> Result<T, Failure> {
        let writes = self.writes;
        let body = self.body(client).await?.map_err(Failure::Failed)?;
        json::parse(&body).map_err(|why| lost(writes, format!("The answer could not be read: {why}")))
    }

    /// Reads something that may not exist.
    pub async fn find<T: DeserializeOwned>(self, client: &dyn Client) -> Result<Option<T>, Failure> {
        self.find_by(client, json::parse).await
    }

    /// The same, for an answer that `decode` reads.
    pub async fn find_by<T>(
        self,
        client: &dyn Client,
        decode: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<Option<T>, Failure> {
        let Ok(body) = self.body(client).await? else { return Ok(None) };
        decode(&body).map(Some).map_err(|why| Failure::Failed(format!("The answer could not be read: {why}")))
    }

    /// The body; or, inside `Ok`, Nomad's words for "not found".
    async fn body(self, client: &dyn Client) -> Result<Result<Vec<u8>, String>, Failure> {
        let Self { request, writes } = self;
        let Reply { status, error, body, .. } = client.send(request).await.map_err(|why| lost(writes, why))?;
        if is_markup(&body) {
            return Err(lost(writes, format!("A proxy answered with a page of its own (HTTP {status})")));
        }
        if (200..300).contains(&status) {
            return Ok(Ok(body));
        }
        let message = match shorten(&String::from_utf8_lossy(&body), LONGEST_MESSAGE) {
            message if message.is_empty() => format!("The server answered HTTP {status}"),
            message => message,
        };
        Err(match status {
            _ if status == 403 || is_bad_token(&message) => Failure::Forbidden(message),
            404 => return Ok(Err(message)),
            // The body is the variable as it is now, which must not be shown as a message.
            409 => Failure::Conflict("It exists already, or somebody else has changed it.".into()),
            _ if message.contains("Enforcing job modify index") || message.contains("enforcing version") => {
                Failure::Conflict(message)
            }
            500 if LOST_ON_THE_WAY.iter().any(|words| message.contains(words)) => lost(writes, message),
            408 | 502.. if error != Some(ErrorCode::NotSent) => lost(writes, message),
            _ => Failure::Failed(message),
        })
    }
}

fn lost(writes: bool, why: String) -> Failure {
    if writes { Failure::Unknown(why) } else { Failure::Failed(why) }
}
