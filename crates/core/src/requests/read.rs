//! Records that are read once, for what has too many of them to watch. `None` is a record that doesn't exist.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{Call, Client, Failure, Request, Sending};
use crate::nomad::api::{self, FullJob, FullNode, job_path};
use crate::nomad::json::{self, Decode};
use crate::nomad::{
    Allocation, AllocationKey, Check, Deployment, Evaluation, JobKey, JobSummary, JobVersion, NodeKey, Region,
    big_lists,
};
use crate::sync::Rows;
use crate::text::Text;

/// When something is read again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refresh {
    /// Whenever this changes.
    pub index: u64,
    /// And after this long.
    pub after: Option<Duration>,
}

pub async fn job(client: &dyn Client, key: &JobKey) -> Result<Option<FullJob>, Failure> {
    Call::get(&job_path(key, "", &[])).find_by(client, |body| json::both(body, &key.region)).await
}

pub async fn summary(client: &dyn Client, job: &JobKey) -> Result<Option<Arc<JobSummary>>, Failure> {
    Call::get(&job_path(job, "/summary", &[])).find_by(client, |body| json::one(body, &job.region).map(Arc::new)).await
}

pub async fn allocations(client: &dyn Client, job: &JobKey) -> Result<Rows<Arc<Allocation>>, Failure> {
    of_job(client, job, "/allocations").await
}

pub async fn evaluations(client: &dyn Client, job: &JobKey) -> Result<Rows<Arc<Evaluation>>, Failure> {
    of_job(client, job, "/evaluations").await
}

pub async fn deployments(client: &dyn Client, job: &JobKey) -> Result<Rows<Arc<Deployment>>, Failure> {
    of_job(client, job, "/deployments").await
}

/// Newest first, each with its difference from the one before it.
pub async fn versions(client: &dyn Client, job: &JobKey) -> Result<Rows<Arc<JobVersion>>, Failure> {
    let call = Call::get(&job_path(job, "/versions", &[("diffs", "true")]));
    let versions = call.find_by(client, |body| JobVersion::decode(body, job, None)).await?;
    Ok(versions.into_iter().flatten().map(Arc::new).collect())
}

/// The source that is stored with one version of a job.
pub async fn submission<T: DeserializeOwned>(
    client: &dyn Client,
    job: &JobKey,
    version: u64,
) -> Result<Option<T>, Failure> {
    const MOST_REFUSALS: usize = 20;
    let path = job_path(job, "/submission", &[("version", &version.to_string())]);
    for _ in 0..MOST_REFUSALS {
        match Call::get(&path).find(client).await {
            // Nomad fails on a flag that it can't URL-decode once more, and empties it. So the next read gets further.
            Err(Failure::Failed(why)) if why.contains("invalid URL escape") => {}
            other => return other,
        }
    }
    Call::get(&path).find(client).await
}

pub async fn allocation(client: &dyn Client, key: &AllocationKey) -> Result<Option<Arc<Allocation>>, Failure> {
    let call = Call::get(api::allocation(key).resource().path());
    call.find_by(client, |body| json::one(body, &key.region).map(Arc::new)).await
}

pub async fn checks(client: &dyn Client, key: &AllocationKey) -> Result<Option<Rows<Check>>, Failure> {
    Call::get(&Check::path_of(key)).find_by(client, Check::many).await
}

pub async fn node(client: &dyn Client, key: &NodeKey) -> Result<Option<FullNode>, Failure> {
    Call::get(api::node(key).resource().path()).find_by(client, |body| json::both(body, &key.region)).await
}

/// How many allocations hold resources on each of some clients, in the namespaces that the token may read.
pub async fn allocation_counts(
    client: &dyn Client,
    region: &Region,
    node_ids: &[Text],
) -> Result<BTreeMap<Text, usize>, Failure> {
    /// Their path is within the 8 kB that proxies commonly allow.
    const AT_ONCE: usize = 100;

    #[derive(Deserialize)]
    struct Placed {
        #[serde(rename = "NodeID")]
        node_id: Text,
    }

    let mut counts: BTreeMap<_, _> = node_ids.iter().map(|id| (id.clone(), 0)).collect();
    for ids in node_ids.chunks(AT_ONCE) {
        let placed = any(client, &big_lists::placed_on(region, ids), json::or_none::<Vec<Placed>>).await?;
        placed.into_iter().flatten().for_each(|it| *counts.entry(it.node_id).or_default() += 1);
    }
    Ok(counts)
}

/// Whatever is at `path`, as `decode` reads it.
pub async fn any<T>(
    client: &dyn Client,
    path: &str,
    decode: impl FnOnce(&[u8]) -> Result<T, String>,
) -> Result<Option<T>, Failure> {
    Call::get(path).find_by(client, decode).await
}

/// A list at `path`, with the index that it is current to.
pub async fn indexed<T>(
    client: &dyn Client,
    path: &str,
    decode: impl FnOnce(&[u8]) -> Result<T, String>,
) -> Result<(u64, T), Failure> {
    /// Notes the index of the reply on its way.
    struct IndexRecorder<'a>(&'a dyn Client, Rc<Cell<u64>>);

    impl Client for IndexRecorder<'_> {
        fn send(&self, request: Request) -> Sending {
            let sending = self.0.send(request);
            let index = self.1.clone();
            Box::pin(async move { sending.await.inspect(|reply| index.set(reply.index.unwrap_or(0))) })
        }
    }

    let noting = IndexRecorder(client, Rc::default());
    let found = any(&noting, path, decode).await?.ok_or_else(|| Failure::Failed("There is no such list".into()))?;
    Ok((noting.1.get(), found))
}

async fn of_job<R: Decode>(client: &dyn Client, job: &JobKey, rest: &str) -> Result<Rows<Arc<R>>, Failure> {
    let records = Call::get(&job_path(job, rest, &[])).find_by(client, |body| json::many(body, &job.region)).await?;
    Ok(records.into_iter().flatten().map(Arc::new).collect())
}
