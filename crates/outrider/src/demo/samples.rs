//! The sample jobs. Each file in `demo/jobs/` says what it shows.

use std::convert::Infallible;

use anyhow::{Context, Result};
use serde_json::json;

use super::activity;
use super::api::Api;
use crate::Upstream;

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
    pub async fn register(agent: Upstream) -> Result<Self> {
        let api = Api(agent);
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
