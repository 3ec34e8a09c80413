//! Brings an agent to where it can run jobs.

use std::time::Duration;

use anyhow::{Result, anyhow};
use tokio::time::{sleep, timeout};

use super::Agent;
use super::api::Api;
use crate::Upstream;

const ATTEMPTS: u32 = 3;
/// For each attempt. One takes a few seconds on a busy machine.
const START_TIMEOUT: Duration = Duration::from_secs(40);
/// A server without a leader holds a request for five seconds.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(8);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

impl Agent {
    /// Returns when the agent has a leader and a ready client.
    ///
    /// One that ends or stalls first is replaced, on other ports. The error holds the end of the last one's log.
    pub async fn start() -> Result<Self> {
        Self::start_with("").await
    }

    /// The same, with further `settings` in HCL. If they turn ACLs on, only the leader is waited for.
    pub async fn start_with(settings: &str) -> Result<Self> {
        let mut attempt = 1;
        loop {
            let mut agent = Self::spawn(settings)?;
            match agent.until_ready().await {
                Ok(()) => return Ok(agent),
                Err(error) if attempt == ATTEMPTS => {
                    return Err(error.context(format!("Cannot start a Nomad agent in {ATTEMPTS} attempts")));
                }
                Err(error) => tracing::warn!("Starting another agent. {error:#}"),
            }
            attempt += 1;
        }
    }

    async fn until_ready(&mut self) -> Result<()> {
        let api = Api(Upstream::new(self.address().clone())?);
        let log = self.log().clone();
        let ready = async {
            // Until it has bound its ports, whatever answers there is another program.
            while !(log.shows_start() && has_ready_client(&api).await) {
                sleep(POLL_INTERVAL).await;
            }
        };
        tokio::select! {
            biased;
            death = self.death() => Err(death),
            waited = timeout(START_TIMEOUT, ready) => waited.map_err(|_| {
                let seconds = START_TIMEOUT.as_secs();
                anyhow!("The Nomad agent was not ready after {seconds} s. The end of its log:\n{}", log.tail())
            }),
        }
    }
}

/// Only a leader refuses. Any other error means that the agent has no leader yet.
async fn has_ready_client(api: &Api) -> bool {
    match timeout(REQUEST_TIMEOUT, api.get("nodes")).await {
        Ok(Ok(nodes)) => nodes.pointer("/0/Status").is_some_and(|status| status == "ready"),
        Ok(Err(error)) => format!("{error:#}").contains("Permission denied"),
        Err(_) => false,
    }
}
