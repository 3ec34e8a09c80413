mod agent;
mod exec;
mod fake;
mod http;
mod process;
mod relay;
mod websocket;

use std::time::Duration;

use outrider::{Bundle, Server, Upstream};
use tokio::net::TcpListener;

pub use agent::{RealAgent, proxy_to_real_agent};
pub use exec::Session;
pub use fake::{Call, FakeAgent, NOWHERE, refusing};
pub use http::{Site, next_chunk, percent_encoded, read, read_through};
pub use process::{Outrider, command};
pub use relay::Relay;
pub use websocket::WebSocket;

/// Only a failing test waits this long. It outlasts all of a demo's attempts to start an agent.
const PATIENCE: Duration = Duration::from_secs(180);

/// Serves inside the test's own process, until the test ends.
pub async fn serve(agent: &str, bundle: Bundle) -> Site {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let upstream = Upstream::new(agent.parse().unwrap()).unwrap();
    let server = Server::new(listener, upstream, bundle, Vec::new()).unwrap();
    let site = Site::at(&server.url());
    tokio::spawn(server.run());
    site
}

pub async fn proxy_to(agent: &str) -> Site {
    serve(agent, Bundle::Embedded(&[])).await
}

/// The binary with these flags, in front of `agent`.
pub async fn launch(agent: &str, flags: &[&str]) -> (Site, Outrider) {
    let mut outrider = Outrider::spawn(&mut command(&[&["--address", agent], flags].concat()));
    (outrider.site().await, outrider)
}

/// The value of the first line of the metrics that begins with `name`.
pub async fn metric(site: &Site, name: &str) -> u64 {
    let metrics = site.get("/metrics").await;
    metrics.text().lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap_or(0)
}

pub async fn within<T>(what: &str, future: impl Future<Output = T>) -> T {
    tokio::time::timeout(PATIENCE, future).await.unwrap_or_else(|_| panic!("gave up waiting for {what}"))
}

pub async fn until(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    within(what, async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    })
    .await
}
