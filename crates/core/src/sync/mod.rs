//! Keeps a store of records current, by loops of blocking queries and by events, within a budget of connections.
//!
//! The [`Engine`] is the way in. It does no I/O and reads no time of its own: it is given a [`Clock`] and a
//! [`Transport`], is told what happened, and says when it next wants to be stepped.
//! To read it, begin with `mode`, then `watch`, and then `engine`.

mod backoff;
mod big_list;
mod body;
mod budget;
mod cache;
mod engine;
mod feed;
mod key;
mod list;
mod listing;
mod mode;
mod pacing;
mod query;
mod record;
mod records;
mod request;
mod response;
mod status;
mod store;
mod stream_budget;
mod streams;
mod transport;
mod waits;
mod watch;

pub use budget::{Budget, Claim, SHARED_PERMITS};
pub use engine::{Engine, Limits};
pub use feed::{Change, CurrentRows, Event, Feed, Namespaces, Part};
pub use key::Key;
pub use list::{FirstRows, List, Remainder, Rows};
pub use query::{Content, Deletions, Query, Resource};
pub use record::{Both, Parts, Record, Table};
pub(crate) use response::{is_bad_token, is_markup};
pub use status::{Activity, Fault, LIVE_WITHIN, Refusal, Report, Status};
pub use stream_budget::{Demand, Permit, ReaderId, StreamBudget};
pub use transport::{Clock, Millis, Reply, RequestId, RequestKind, Transport};

/// The longest path that names many records. Proxies commonly allow 8 kB.
pub(crate) const LONGEST_PATH: usize = 6_000;
