//! The few calls that the demo makes to its agent.

use anyhow::{Context, Result, ensure};
use axum::body::{Body, to_bytes};
use axum::http::{HeaderMap, Method};
use serde_json::{Value, json};

use crate::upstream::{Outgoing, Upstream};

pub struct Api(pub Upstream);

impl Api {
    pub async fn get(&self, path: &str) -> Result<Value> {
        self.call(Method::GET, path, &[]).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Result<Value> {
        self.call(Method::POST, path, body.to_string().as_bytes()).await
    }

    /// Like `nomad job run`, this submits the source too, so that the UI can show it.
    pub async fn run_job(&self, source: &str, variables: &str) -> Result<()> {
        let job = self.post("jobs/parse", json!({ "JobHCL": source, "Variables": variables })).await?;
        let submission = json!({ "Source": source, "Format": "hcl2", "Variables": variables });
        self.post("jobs", json!({ "Job": job, "Submission": submission })).await.map(drop)
    }

    async fn call(&self, method: Method, path: &str, body: &[u8]) -> Result<Value> {
        let target = format!("/v1/{path}").parse()?;
        let request = Outgoing { method: &method, target: &target, headers: &HeaderMap::new(), body };
        let (head, body) = self.0.send(request).await?.into_parts();
        let body = to_bytes(Body::new(body), usize::MAX).await?;
        ensure!(head.status.is_success(), "/v1/{path} answered {}: {}", head.status, String::from_utf8_lossy(&body));
        if body.is_empty() {
            return Ok(Value::Null);
        }
        serde_json::from_slice(&body).with_context(|| format!("/v1/{path} did not answer with JSON"))
    }
}
