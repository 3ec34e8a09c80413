//! Nomad's records, their keys, the requests for them, and the rules that judge them.
//!
//! A record has only the fields that some page shows, named as in Nomad's API. Unknown fields are skipped, absent and
//! null ones take their defaults, and an unknown status is kept as its word.

pub mod api;

mod allocation;
mod allocation_detail;
mod deployment;
mod evaluation;
mod file;
mod filter;
mod job;
pub(crate) mod json;
mod keys;
mod namespace;
mod node;
mod presence;
mod scaling;
mod spec;
mod standing;
mod task;
mod time;
mod token;
mod usage;
mod variable;
mod version;

pub use allocation::{Allocation, ClientStatus, DesiredStatus, Rollout, Scheduling};
pub use allocation_detail::{AllocationDetail, Port, RescheduleEvent, Reservation};
pub use deployment::{Deployment, DeploymentStatus, GroupRollout};
pub use evaluation::{Evaluation, EvaluationStatus, PlacementFailure, unplaced_groups};
pub use file::{FileInfo, FileKind, data_url};
pub use filter::{JobFilter, is_expression};
pub use job::{GroupSummary, Job, JobStatus, JobSummary, JobType};
pub use json::{Map, pretty};
pub use keys::{AllocationKey, JobKey, NodeKey, Region, VariableKey};
pub use namespace::Namespace;
pub use node::{Drain, Driver, HostVolume, Node, NodeDetail, NodeEvent, NodeStatus};
pub use presence::Presence;
pub use scaling::{JobScaling, ScalingEvent};
pub use spec::{
    Action, Constraint, Group, JobSpec, Parameters, Periodic, Resources, Scaling, Submission, Task, Update, Volume,
};
pub use standing::{Health, JobTally, Standing, Tally};
pub use task::{TaskEvent, TaskState, TaskStatus};
pub use time::{Span, Time};
pub use token::{Secret, Token};
pub use usage::{Sample, Usage};
pub use variable::{Variable, VariableItems};
pub use version::{Change, Diff, FieldDiff, JobVersion, Tag};
