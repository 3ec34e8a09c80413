//! Nomad's records, their keys, and the requests for them.
//!
//! A record has only the fields that some page shows, named as in Nomad's API. Unknown fields are skipped, absent and
//! null ones take their defaults, and an unknown status is kept as its word.

pub mod api;

mod access;
mod agent;
mod allocation;
mod allocation_detail;
pub(crate) mod big_lists;
mod declaration;
mod deployment;
mod evaluation;
mod evaluation_list;
mod file;
mod filter;
mod implied;
mod job;
pub(crate) mod json;
mod keys;
mod meta;
mod namespace;
mod node;
mod resources;
mod rules;
mod scaling;
mod service;
mod shared;
mod singleton;
pub(crate) mod source;
mod spec;
mod storage;
mod task;
mod task_states;
mod time;
mod token;
mod topology;
mod usage;
mod variable;
mod version;

pub use access::{AuthMethod, Link, ListedToken, Policy, PolicyDetail, Role, Workload};
pub use agent::{Agent, Member, Members, Peer, Raft, web_address};
pub use allocation::{AllocDeploymentStatus, Allocation, ClientStatus, DesiredStatus, Scheduling};
pub use allocation_detail::{AllocationDetail, Port, RescheduleEvent, Reservation};
pub use declaration::{CheckFilter, Declaration};
pub use deployment::{Deployment, DeploymentState, DeploymentStatus};
pub use evaluation::{Evaluation, EvaluationStatus, PlacementFailure, unplaced_groups};
pub use evaluation_list::{EvaluationDetail, EvaluationPage};
pub use file::{FileInfo, FileKind, data_url};
pub use filter::{JobFilter, is_expression};
pub use implied::Implied;
pub use job::{GroupSummary, Job, JobStatus, JobSummary, JobType};
pub use json::{Map, pretty};
pub use keys::{AllocationKey, JobKey, NodeKey, Region, VariableKey, split_namespace};
pub use meta::JobMeta;
pub use namespace::Namespace;
pub use node::{Drain, Driver, HostVolume, LastDrain, Node, NodeDetail, NodeEvent, NodeStatus};
pub use resources::{DeviceGroup, MemoryMax, Resources};
pub use rules::Rules;
pub use scaling::{JobScaling, ScalingEvent};
pub use service::{Check, DeclaredCheck, ListedService, Registration, Service};
pub use singleton::Singleton;
pub use spec::{
    Action, Constraint, Device, Group, JobLink, JobSpec, JobUi, Mount, Parameters, Periodic, Scaling, Submission, Task,
    Update, Volume,
};
pub use storage::{Capability, CsiHealth, CsiInstance, CsiPlugin, CsiVolume, DynamicVolume, Used};
pub use task::{TaskEvent, TaskState, TaskStatus};
pub use task_states::TaskStates;
pub use time::{Span, Time};
pub use token::{Secret, Token};
pub use topology::{NodeCapacity, NodePool, Placement, Share};
pub use usage::{Sample, Usage};
pub use variable::{Variable, VariableItems};
pub use version::{Change, Diff, FieldDiff, JobVersion, Tag};
