//! Keeps a store of records current, by loops of blocking queries and by events, within a budget of connections.
//!
//! The [`Engine`] is the way in. It does no I/O and reads no time of its own: it is given a [`Clock`] and a
//! [`Transport`], is told what happened, and says when it next wants to be stepped.

mod backoff;
mod body;
mod budget;
mod cache;
mod engine;
mod feed;
mod following;
mod holds;
mod key;
mod lanes;
mod listing;
mod pacing;
mod query;
mod record;
mod status;
mod store;
mod subscription;
mod things;
mod transport;
mod verdict;
mod watch;

pub use budget::{Budget, Claim, SHARED_SLOTS};
pub use engine::{Engine, Limits};
pub use feed::{Change, Event, Feed, Held, Part};
pub use key::Key;
pub use lanes::{Lane, Lanes, ReaderId, Wish};
pub use query::{Content, Deletions, Extent, List, Query, Resource};
pub use record::{Both, Parts, Record, Table};
pub use status::{Activity, Fault, Refusal, Report, Status};
pub use transport::{Answering, Clock, Millis, Reply, RequestId, Transport};
pub(crate) use verdict::{is_bad_token, is_markup};
