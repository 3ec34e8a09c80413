//! A real agent, which ends when it is dropped.

use outrider::demo::Agent;

use super::{Site, proxy_to};

pub struct RealAgent {
    pub url: String,
    agent: Agent,
}

impl RealAgent {
    pub async fn start() -> Self {
        Self::start_with("").await
    }

    pub async fn start_with(settings: &str) -> Self {
        let agent = Agent::start_with(settings).await.unwrap();
        Self { url: agent.address().to_string(), agent }
    }
}

impl Drop for RealAgent {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("The end of the agent's log:\n{}", self.agent.log().tail());
        }
    }
}

pub async fn proxy_to_real_agent() -> (Site, RealAgent) {
    let agent = RealAgent::start().await;
    (proxy_to(&agent.url).await, agent)
}
