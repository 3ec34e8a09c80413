//! The jobs that a periodic or parameterized job has launched. Nomad's stop of their parent leaves them alone.

use crate::nomad::api::{job_path, path};
use crate::nomad::{Job, JobKey, json};
use crate::requests::{Call, Client, Failure};

/// Stops those that have not ended, and goes on past a failure. Returns how many it stopped, or what went wrong.
pub async fn stop(client: &dyn Client, parent: &JobKey) -> Result<usize, String> {
    let runs = unfinished(client, parent)
        .await
        .map_err(|failure| format!("Its runs could not be listed, so none was stopped: {}", failure.message()))?;
    let (mut stopped, mut first_failure) = (0, None);
    for run in &runs {
        match Call::delete(job_path(&run.job_key(), "", &[])).send(client).await {
            Ok(()) => stopped += 1,
            Err(failure) => {
                first_failure
                    .get_or_insert_with(|| format!("“{}” may still be running: {}", run.id, failure.message()));
                if matches!(failure, Failure::Forbidden(_)) {
                    break;
                }
            }
        }
    }
    first_failure
        .map_or(Ok(stopped), |why| Err(format!("Stopped {stopped} of its {} unfinished runs. {why}", runs.len())))
}

async fn unfinished(client: &dyn Client, parent: &JobKey) -> Result<Vec<Job>, Failure> {
    let prefix = format!("{}/", parent.id);
    let params = [("namespace", &*parent.namespace), ("prefix", &prefix), ("filter", "Status != `dead`")];
    let call = Call::get(&path("jobs", &parent.region, &params));
    let listed = call.find_by(client, |body| json::many::<Job>(body, &parent.region)).await?;
    // A dispatched job that is periodic has runs of its own.
    let dispatched = format!("{prefix}dispatch-");
    let is_run = |job: &Job| job.parent().is_some_and(|it| it.id == parent.id || it.id.starts_with(&dispatched));
    Ok(listed.into_iter().flatten().filter(|job| !job.stop && is_run(job)).collect())
}
