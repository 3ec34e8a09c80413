//! The sample jobs. Each file in `demo/jobs/` says what it shows.

use std::convert::Infallible;
use std::time::Duration;

use anyhow::{Context, Result};
use serde_json::json;

use super::activity;
use super::api::Api;
use crate::Upstream;

const START_TIMEOUT: Duration = Duration::from_secs(60);

const JOBS: [&str; 7] = [
    include_str!("../../demo/jobs/storefront.nomad.hcl"),
    activity::CHECKOUT,
    include_str!("../../demo/jobs/mailer.nomad.hcl"),
    include_str!("../../demo/jobs/log-shipper.nomad.hcl"),
    include_str!("../../demo/jobs/thumbnails.nomad.hcl"),
    include_str!("../../demo/jobs/sales-report.nomad.hcl"),
    include_str!("../../demo/jobs/recommender.nomad.hcl"),
];

/// The samples, once they are on an agent.
pub struct Samples(Api);

impl Samples {
    /// Waits for the agent's client first, so that only the job that is meant to fails to be placed.
    pub async fn register(agent: Upstream) -> Result<Self> {
        let api = Api(agent);
        wait_for_client(&api).await?;
        api.post("namespace/analytics", json!({ "Name": "analytics", "Description": "Reports and models" })).await?;
        for source in JOBS {
            api.run_job(source, "").await.context("Cannot register a sample job")?;
        }
        Ok(Self(api))
    }

    /// Does what people would do to these jobs, for ever.
    pub async fn keep_busy(&self) -> Infallible {
        tokio::select! {
            never = activity::release_checkout(&self.0) => never,
            never = activity::dispatch_thumbnails(&self.0) => never,
        }
    }
}

async fn wait_for_client(api: &Api) -> Result<()> {
    let ready = async {
        while !has_ready_client(api).await {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    let waited = tokio::time::timeout(START_TIMEOUT, ready).await;
    waited.with_context(|| format!("The Nomad agent was not ready after {} s", START_TIMEOUT.as_secs()))
}

/// An error means that the agent isn't listening yet, or has no leader.
async fn has_ready_client(api: &Api) -> bool {
    api.get("nodes").await.is_ok_and(|nodes| nodes.pointer("/0/Status").is_some_and(|status| status == "ready"))
}
