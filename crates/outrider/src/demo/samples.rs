//! The sample jobs. Each file in `demo/jobs/` says what it shows.

use std::convert::Infallible;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::activity;
use super::api::Api;
use crate::Upstream;

const JOBS: [&str; 9] = [
    include_str!("../../demo/jobs/storefront.nomad.hcl"),
    activity::CHECKOUT,
    include_str!("../../demo/jobs/mailer.nomad.hcl"),
    include_str!("../../demo/jobs/log-shipper.nomad.hcl"),
    include_str!("../../demo/jobs/thumbnails.nomad.hcl"),
    include_str!("../../demo/jobs/sales-report.nomad.hcl"),
    include_str!("../../demo/jobs/recommender.nomad.hcl"),
    include_str!("../../demo/jobs/warehouse.nomad.hcl"),
    include_str!("../../demo/jobs/invoices.nomad.hcl"),
];

/// The samples, once they are on an agent.
pub struct Samples(Api);

impl Samples {
    pub async fn register(agent: Upstream) -> Result<Self> {
        let api = Api(agent);
        api.post("namespace/analytics", json!({ "Name": "analytics", "Description": "Reports and models" })).await?;
        let has_actions = has_actions(&api.get("agent/self").await?);
        for source in JOBS {
            let source = if has_actions { source.to_owned() } else { without_actions(source) };
            api.run_job(&source, "").await.context("Cannot register a sample job")?;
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

/// Nomad refuses a job with an `action` block before 1.7.
fn has_actions(agent: &Value) -> bool {
    let version = agent.pointer("/config/Version/Version").and_then(Value::as_str).unwrap_or_default();
    let numbers: Vec<u32> = version.split('.').map_while(|number| number.parse().ok()).collect();
    !matches!(numbers.as_slice(), [1, ..7, ..])
}

/// In the samples, each action is a paragraph of its own.
fn without_actions(source: &str) -> String {
    let kept: Vec<_> = source.split("\n\n").filter(|block| !block.trim_start().starts_with("action ")).collect();
    kept.join("\n\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn actions_are_left_out_before_1_7() {
        for (version, expected) in [("1.6.3", false), ("1.7.0", true), ("1.11.3", true), ("2.0.0", true), ("", true)] {
            assert_eq!(has_actions(&json!({ "config": { "Version": { "Version": version } } })), expected, "{version}");
        }
        for source in JOBS.map(without_actions) {
            assert!(!source.contains("action \""), "{source}");
            assert_eq!(source.matches('{').count(), source.matches('}').count(), "{source}");
        }
    }
}
