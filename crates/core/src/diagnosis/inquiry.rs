//! The single records that a rule can ask for.

use std::sync::Arc;
use std::time::Duration;

use crate::nomad::api::FullNode;
use crate::nomad::{Allocation, AllocationKey, NodeKey};
use crate::requests::{Client, Failure, read};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Inquiry {
    Allocation(AllocationKey),
    Node(NodeKey),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Allocation(Arc<Allocation>),
    Node(FullNode),
}

impl Inquiry {
    /// `None` if there is no such thing.
    pub async fn ask(&self, client: &dyn Client) -> Result<Option<Answer>, Failure> {
        Ok(match self {
            Self::Allocation(key) => read::allocation(client, key).await?.map(Answer::Allocation),
            Self::Node(key) => read::node(client, key).await?.map(Answer::Node),
        })
    }

    /// How long an answer holds, where no index tells of a change.
    pub fn holds_for(&self) -> Duration {
        Duration::from_secs(match self {
            Self::Node(_) => 5,
            // Only its job is asked about.
            Self::Allocation(_) => 60,
        })
    }
}
