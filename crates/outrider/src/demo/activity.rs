//! The changes that Nomad doesn't make by itself.
//!
//! A visitor may stop, pause or purge any job meanwhile. So each step starts from what the agent says
//! now, and a step that is refused is simply left for the next round.

use std::convert::Infallible;
use std::time::Duration;

use anyhow::Result;
use serde_json::{Value, json};
use tokio::time::sleep;

use super::api::Api;

pub const CHECKOUT: &str = include_str!("../../demo/jobs/checkout.nomad.hcl");

/// Long enough to read the page in a state that waits for a person.
const PAUSE: Duration = Duration::from_secs(4);
const POLL_INTERVAL: Duration = Duration::from_secs(1);
const DISPATCH_INTERVAL: Duration = Duration::from_secs(15);

/// Promotes each healthy canary, and follows each finished deployment with a new release.
pub async fn release_checkout(api: &Api) -> Infallible {
    loop {
        let _ = advance_checkout(api).await;
        sleep(POLL_INTERVAL).await;
    }
}

async fn advance_checkout(api: &Api) -> Result<()> {
    let deployment = api.get("job/checkout/deployment").await?;
    let text = |pointer| deployment.pointer(pointer).and_then(Value::as_str).unwrap_or_default();
    match text("/Status") {
        "running" if awaits_promotion(&deployment) => {
            sleep(PAUSE).await;
            let id = text("/ID");
            api.post(&format!("deployment/promote/{id}"), json!({ "DeploymentID": id, "All": true })).await?;
        }
        "successful" | "failed" => {
            sleep(PAUSE).await;
            let job = api.get("job/checkout").await?;
            if job.get("Stop").is_some_and(|stop| stop == false) {
                let version = job.get("Version").and_then(Value::as_u64).unwrap_or_default();
                api.run_job(CHECKOUT, &format!("release = {}", version + 1)).await?;
            }
        }
        _ => {}
    }
    Ok(())
}

fn awaits_promotion(deployment: &Value) -> bool {
    let Some(group) = deployment.pointer("/TaskGroups/api") else { return false };
    let count = |field| group.get(field).and_then(Value::as_u64).unwrap_or_default();
    let unpromoted = group.get("Promoted").is_some_and(|promoted| promoted == false);
    unpromoted && (1..=count("HealthyAllocs")).contains(&count("DesiredCanaries"))
}

pub async fn dispatch_thumbnails(api: &Api) -> Infallible {
    loop {
        for image in ["teapot.jpg", "kettle.jpg", "mug.png", "banner.png"] {
            let _ = api.post("job/thumbnails/dispatch", json!({ "Meta": { "image": image } })).await;
            sleep(DISPATCH_INTERVAL).await;
        }
    }
}
