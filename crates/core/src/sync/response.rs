//! What a response means.

use super::body::Body;
use super::pacing::Cost;
use super::query::Shape;
use super::record::Row;
use super::store::Stamp;
use super::{Fault, Millis, Refusal, Reply, Resource};
use crate::text::Text;

/// The most characters of an error's body that are kept.
const LONGEST_MESSAGE: usize = 400;

/// Nomad's words for a token that is no good. They come with 403, 404 or 500, by version and by endpoint.
const BAD_TOKEN: [&str; 4] =
    ["ACL token expired", "ACL token not found", "failed to parse signed token", "missing secret id"];

pub enum Response {
    /// The content: `None` if there is no such thing.
    Content(Option<Vec<Row>>),
    /// This agent has no such endpoint.
    Unsupported,
    Refusal(Refusal),
    Fault(Fault),
}

/// A response with content, and what is known of its request.
pub struct Answer {
    /// `None` if the server has no such thing.
    pub rows: Option<Vec<Row>>,
    pub index: Option<u64>,
    /// The token of the next page.
    pub next: Option<Text>,
    pub is_prefetched: bool,
    /// Its bytes, and the work until it `arrived`.
    pub cost: Cost,
    /// The store's stamp when the request left.
    pub stamp: Stamp,
    pub sent: Millis,
    /// It has every change before this time.
    pub as_of: Millis,
    pub arrived: Millis,
}

/// Interprets a reply whose body came bit by bit.
pub fn interpret(resource: &Resource, reply: &Reply, body: Body) -> Response {
    let Body { rest, mut rows, fault, .. } = body;
    if let Some(why) = fault {
        return Response::Fault(Fault::Malformed(shorten(&why)));
    }
    match interpret_rest(resource, reply, &rest) {
        Response::Content(Some(last)) if rows.len() + last.len() > resource.most && resource.feed.is_none() => {
            let words =
                format!("The list has more than {} records, which is the most that Outrider takes", resource.most);
            Response::Refusal(Refusal::Invalid(words.into()))
        }
        Response::Content(Some(last)) => {
            rows.extend(last);
            Response::Content(Some(rows))
        }
        other => other,
    }
}

fn interpret_rest(resource: &Resource, Reply { status, index, .. }: &Reply, body: &[u8]) -> Response {
    if is_markup(body) {
        // Nomad never answers with a page, so this is a proxy's, whatever its status says.
        return Response::Fault(match status {
            200 => Fault::Malformed("it is a web page, not JSON. A proxy may want you to sign in".into()),
            _ => Fault::Failed { status: *status, message: "A proxy answered with a page of its own".into() },
        });
    }
    if *status == 200 {
        return match (resource.decode)(body) {
            Ok(rows) => Response::Content(Some(rows)),
            Err(why) => Response::Fault(Fault::Malformed(shorten(&why))),
        };
    }
    let message = shorten(&String::from_utf8_lossy(body));
    match status {
        _ if is_bad_token(&message) => Response::Refusal(Refusal::Forbidden(message)),
        403 => Response::Refusal(Refusal::Forbidden(message)),
        // Of an allocation that exists, in a namespace that the token may not read. One that doesn't is “not found”.
        404 | 500 if message.contains("Unknown allocation") => Response::Refusal(Refusal::Forbidden(message)),
        400 => Response::Refusal(Refusal::Invalid(message)),
        // Such as a version to compare with that is no longer kept: a mistake in the request, and no outage.
        500 if message.ends_with("not found") => Response::Refusal(Refusal::Invalid(message)),
        // Only Nomad's own 404 carries an index. A proxy that has lost its backend says 404 too.
        404 if index.is_some() && matches!(resource.shape, Shape::Record(_) | Shape::Related(_)) => {
            Response::Content(None)
        }
        404 if resource.optional && message.is_empty() => Response::Unsupported,
        _ => Response::Fault(Fault::Failed { status: *status, message }),
    }
}

impl Resource {
    /// What is wrong with `reply`, if anything, for a request that is made once and outside the engine.
    pub fn problem_with(&self, reply: &Reply) -> Option<String> {
        match interpret_rest(self, reply, &reply.body) {
            Response::Content(Some(_)) => None,
            Response::Content(None) | Response::Unsupported => Some("not found".into()),
            Response::Refusal(Refusal::Forbidden(message) | Refusal::Invalid(message)) => Some(message.to_string()),
            Response::Fault(fault) => Some(fault.to_string()),
        }
    }
}

/// Whether this is how a proxy ends a request that it thinks has taken too long.
pub fn may_be_cut(fault: &Fault) -> bool {
    matches!(fault, Fault::Unreachable(_) | Fault::Slow | Fault::Failed { status: 408 | 502..=599, .. })
}

/// Whether it can be nothing else. A broken connection or a 502 may as well be an accident.
pub fn is_timeout(fault: &Fault) -> bool {
    matches!(fault, Fault::Slow | Fault::Failed { status: 408 | 504, .. })
}

pub fn is_bad_token(message: &str) -> bool {
    BAD_TOKEN.iter().any(|words| message.contains(words))
}

pub fn is_markup(body: &[u8]) -> bool {
    body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body).trim_ascii_start().starts_with(b"<")
}

fn shorten(message: &str) -> Text {
    crate::text::shorten(message, LONGEST_MESSAGE).into()
}
