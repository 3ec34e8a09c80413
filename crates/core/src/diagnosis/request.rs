//! The single records that a rule can ask for.

use std::sync::Arc;
use std::time::Duration;

use crate::nomad::api::FullNode;
use crate::nomad::{Allocation, AllocationKey, NodeKey};
use crate::requests::{Client, Failure, read};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EvidenceRequest {
    Allocation(AllocationKey),
    Node(NodeKey),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EvidenceResponse {
    Allocation(Arc<Allocation>),
    Node(FullNode),
}

impl EvidenceRequest {
    /// `None` if there is no such thing.
    pub async fn ask(&self, client: &dyn Client) -> Result<Option<EvidenceResponse>, Failure> {
        Ok(match self {
            Self::Allocation(key) => read::allocation(client, key).await?.map(EvidenceResponse::Allocation),
            Self::Node(key) => read::node(client, key).await?.map(EvidenceResponse::Node),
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
