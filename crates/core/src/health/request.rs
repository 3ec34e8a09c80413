//! What a survey asks for beyond its lists. The caller reads it, and makes the survey again.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{JobRecords, read_checks};
use crate::nomad::api::{FullJob, ListedJob};
use crate::nomad::big_lists::listed_jobs;
use crate::nomad::source::Source;
use crate::nomad::{AllocationKey, Check, JobKey, Region};
use crate::requests::{Client, Failure, read};
use crate::sync::Rows;
use crate::text::Text;

/// In the order in which they are read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DetailRequest {
    /// What the definitions of all jobs have.
    Definitions(Region),
    /// The same, of one job that has changed since.
    Definition(JobKey),
    /// What a periodic or parameterized job has launched.
    Runs(JobKey),
    JobRecords(JobKey),
    /// The jobs that match a filter for those whose parent is gone.
    Orphans(Region, Text),
    Checks(AllocationKey),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DetailResponse {
    Definitions(Arc<Definitions>),
    /// With the index of the change that it is of.
    Definition(u64, Definition),
    Jobs(Rows<ListedJob>),
    JobRecords(JobRecords),
    Checks(Rows<Check>),
}

/// `None` is something that doesn't exist.
pub type DetailResponses = Arc<BTreeMap<DetailRequest, Result<Option<DetailResponse>, Failure>>>;

/// What bears on a job's status, and is in no list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Definition {
    pub(super) is_paused: bool,
    pub(super) has_nomad_checks: bool,
    pub(super) has_consul_checks: bool,
}

impl Definition {
    fn of(job: &FullJob) -> Self {
        let has_checks = |of_nomad| job.detail.groups.iter().any(|group| group.has_checks(of_nomad));
        let is_paused = job.detail.is_paused();
        Self { is_paused, has_nomad_checks: has_checks(true), has_consul_checks: has_checks(false) }
    }
}

/// The server's filters find the jobs that have each of those, so that no definition need be read.
#[derive(Debug, PartialEq, Eq)]
pub struct Definitions {
    /// It says nothing of a job that was changed after this.
    index: u64,
    /// `None` if the agent is too old for that filter.
    paused: Option<BTreeSet<JobKey>>,
    with_nomad_checks: BTreeSet<JobKey>,
    with_consul_checks: BTreeSet<JobKey>,
}

impl Definitions {
    async fn read(client: &dyn Client, region: &Region) -> Result<Self, Failure> {
        let matching = async |filter: &str| {
            let path = Source::new("jobs", region, "*").matching(r#"ParentID == """#).matching(filter).path(&[]);
            let (index, jobs) = read::indexed(client, &path, |body| listed_jobs(body, region)).await?;
            Ok::<_, Failure>((index, jobs.iter().map(|job| job.job_key()).collect()))
        };
        let with_checks = |operator| {
            let of = |it| {
                format!(r#"(any {it}.Services as s {{ s.Provider {operator} "nomad" and s.Checks is not empty }})"#)
            };
            format!("any TaskGroups as g {{ {} or (any g.Tasks as t {{ {} }}) }}", of("g"), of("t"))
        };
        let (index, with_nomad_checks) = matching(&with_checks("==")).await?;
        let (_, with_consul_checks) = matching(&with_checks("!=")).await?;
        let paused = matching("Periodic is not nil and Periodic.Enabled == false").await.ok().map(|(_, jobs)| jobs);
        Ok(Self { index, paused, with_nomad_checks, with_consul_checks })
    }

    pub(super) fn of(&self, job: &ListedJob) -> Option<Definition> {
        let has = |jobs: &BTreeSet<JobKey>| !jobs.is_empty() && jobs.contains(&job.job_key());
        let is_known = job.job_modify_index <= self.index && (self.paused.is_some() || !job.periodic);
        (is_known && job.parent().is_none()).then(|| Definition {
            is_paused: self.paused.as_ref().is_some_and(has),
            has_nomad_checks: has(&self.with_nomad_checks),
            has_consul_checks: has(&self.with_consul_checks),
        })
    }
}

impl DetailRequest {
    pub async fn ask(&self, client: &dyn Client) -> Result<Option<DetailResponse>, Failure> {
        let jobs = async |source: Source, region: &Region| {
            let jobs = read::any(client, &source.path(&[]), |body| listed_jobs(body, region)).await?;
            Ok::<_, Failure>(jobs.map(|jobs| DetailResponse::Jobs(jobs.into())))
        };
        Ok(match self {
            Self::Definitions(region) => {
                Some(DetailResponse::Definitions(Arc::new(Definitions::read(client, region).await?)))
            }
            Self::Definition(key) => read::job(client, key)
                .await?
                .map(|job| DetailResponse::Definition(job.job_modify_index, Definition::of(&job))),
            Self::Runs(key) => {
                let source = Source::new("jobs", &key.region, &key.namespace).with("prefix", &format!("{}/", key.id));
                jobs(source, &key.region).await?
            }
            Self::JobRecords(key) => JobRecords::read(client, key).await?.map(DetailResponse::JobRecords),
            Self::Orphans(region, filter) => jobs(Source::new("jobs", region, "*").matching(filter), region).await?,
            Self::Checks(key) => read_checks(client, key).await?.map(DetailResponse::Checks),
        })
    }
}
