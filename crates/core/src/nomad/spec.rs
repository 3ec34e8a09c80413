//! What a job asks for: its groups and tasks, and the text that it was submitted as.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;

use super::json::{nullable, record};
use super::resources::Lifecycle;
use super::{Map, Region, Resources, Service, Span};
use crate::sync::{Key, Record};
use crate::text::Text;

/// What only a job's own URL says.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct JobSpec {
    #[serde(skip)]
    region: Region,
    namespace: Text,
    #[serde(rename = "ID")]
    id: Text,
    pub version: u64,
    pub stable: bool,
    #[serde(rename = "TaskGroups", deserialize_with = "nullable")]
    pub groups: Vec<Group>,
    #[serde(deserialize_with = "nullable")]
    pub meta: Map<Text>,
    #[serde(deserialize_with = "nullable")]
    pub constraints: Vec<Constraint>,
    pub periodic: Option<Periodic>,
    #[serde(rename = "ParameterizedJob")]
    pub parameters: Option<Parameters>,
    payload: Option<Text>,
    #[serde(rename = "UI", deserialize_with = "nullable")]
    pub ui: JobUi,
    /// The whole answer, for the definition page.
    #[serde(skip)]
    pub json: Text,
    /// Tells a job from an earlier one of the same ID, whose versions had the same numbers.
    pub create_index: u64,
    modify_index: u64,
}

impl JobSpec {
    /// How many allocations its groups ask for in all.
    pub fn count(&self) -> u32 {
        self.groups.iter().map(|group| group.count).fold(0, u32::saturating_add)
    }

    /// What it was dispatched with, if anything. Bytes that are not text become U+FFFD.
    pub fn payload(&self) -> Option<String> {
        let bytes = STANDARD.decode(self.payload.as_deref()?).ok().filter(|bytes| !bytes.is_empty())?;
        Some(String::from_utf8_lossy(&bytes).into())
    }

    /// Whether it is a periodic job that launches nothing.
    pub fn is_paused(&self) -> bool {
        self.periodic.as_ref().is_some_and(|periodic| !periodic.enabled)
    }

    pub fn group(&self, name: &str) -> Option<&Group> {
        self.groups.iter().find(|group| *group.name == *name)
    }
}

record!(JobSpec, "job", namespace, id);

/// What a job's author wants its page to say. Nomad has it from 1.8.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct JobUi {
    /// Markdown.
    pub description: Text,
    #[serde(deserialize_with = "nullable")]
    pub links: Vec<JobLink>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct JobLink {
    pub label: Text,
    pub url: Text,
}

/// When a periodic job launches.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Periodic {
    pub enabled: bool,
    spec: Text,
    #[serde(deserialize_with = "nullable")]
    specs: Vec<Text>,
    pub time_zone: Text,
    pub prohibit_overlap: bool,
}

impl Periodic {
    /// Its cron expressions.
    pub fn schedules(&self) -> impl Iterator<Item = &Text> {
        std::iter::once(&self.spec).chain(&self.specs).filter(|spec| !spec.is_empty())
    }
}

/// What a dispatch of a parameterized job takes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Parameters {
    /// `optional`, `required` or `forbidden`.
    pub payload: Text,
    #[serde(deserialize_with = "nullable")]
    pub meta_required: Vec<Text>,
    #[serde(deserialize_with = "nullable")]
    pub meta_optional: Vec<Text>,
}

/// A task group.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Group {
    pub name: Text,
    pub count: u32,
    #[serde(deserialize_with = "nullable")]
    pub tasks: Vec<Task>,
    #[serde(deserialize_with = "nullable")]
    ephemeral_disk: Disk,
    pub update: Option<Update>,
    pub scaling: Option<Scaling>,
    #[serde(deserialize_with = "nullable")]
    pub services: Vec<Service>,
    #[serde(deserialize_with = "nullable")]
    pub volumes: Map<Volume>,
    #[serde(deserialize_with = "nullable")]
    pub(super) networks: Vec<Network>,
    #[serde(deserialize_with = "nullable")]
    pub constraints: Vec<Constraint>,
    #[serde(deserialize_with = "nullable")]
    pub meta: Map<Text>,
}

impl Group {
    pub fn task(&self, name: &str) -> Option<&Task> {
        self.tasks.iter().find(|task| *task.name == *name)
    }

    /// Its own services, and then its tasks', each with the task's name.
    pub fn all_services(&self) -> impl Iterator<Item = (Option<&Text>, &Service)> {
        let of_tasks = self.tasks.iter().flat_map(|task| task.services.iter().map(|it| (Some(&task.name), it)));
        self.services.iter().map(|service| (None, service)).chain(of_tasks)
    }

    /// Whether one of its services has a check that Nomad runs, or else one that Consul does.
    pub fn has_checks(&self, of_nomad: bool) -> bool {
        self.all_services().any(|(_, service)| service.is_nomads() == of_nomad && !service.checks.is_empty())
    }

    /// What the scheduler sets aside for one allocation.
    pub fn resources(&self) -> Resources {
        Resources::reserved_for(self.tasks.iter().map(|task| (task.resources(), task.lifecycle.as_ref())))
    }

    pub fn disk_mb(&self) -> u64 {
        self.ephemeral_disk.size_mb
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
struct Disk {
    #[serde(rename = "SizeMB")]
    size_mb: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(super) struct Network {
    pub mode: Text,
}

/// A block of which it matters only that it is there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
pub(super) struct Block {}

/// How a group is rolled out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Update {
    pub max_parallel: i64,
    pub canary: i64,
    pub auto_promote: bool,
    pub auto_revert: bool,
    pub min_healthy_time: Span,
    pub healthy_deadline: Span,
}

/// The range within which a group may be scaled.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Scaling {
    pub min: i64,
    pub max: i64,
}

/// A volume that a group asks for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Volume {
    #[serde(rename = "Type")]
    pub kind: Text,
    pub source: Text,
    pub read_only: bool,
}

/// A condition on the clients that may run something.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Constraint {
    pub(crate) l_target: Text,
    pub(crate) operand: Text,
    pub(crate) r_target: Text,
}

impl std::fmt::Display for Constraint {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(format!("{} {} {}", self.l_target, self.operand, self.r_target).trim())
    }
}

/// A task, as its job describes it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Task {
    pub name: Text,
    pub driver: Text,
    /// Such as `connect-proxy:web`, for a task that Nomad added.
    pub(crate) kind: Text,
    #[serde(rename = "Resources", deserialize_with = "nullable")]
    asked: Asked,
    pub(super) vault: Option<Block>,
    pub(super) schedule: Option<Block>,
    #[serde(deserialize_with = "nullable")]
    pub(super) secrets: Vec<Block>,
    lifecycle: Option<Lifecycle>,
    #[serde(deserialize_with = "nullable")]
    pub actions: Vec<Action>,
    #[serde(deserialize_with = "nullable")]
    pub services: Vec<Service>,
    #[serde(deserialize_with = "nullable")]
    pub volume_mounts: Vec<Mount>,
    #[serde(deserialize_with = "nullable")]
    pub(crate) templates: Vec<Template>,
    #[serde(deserialize_with = "nullable")]
    pub constraints: Vec<Constraint>,
    #[serde(deserialize_with = "nullable")]
    pub meta: Map<Text>,
}

impl Task {
    pub(super) fn named(name: &Text) -> Self {
        Self { name: name.clone(), ..Self::default() }
    }

    pub fn resources(&self) -> Resources {
        self.asked.amounts
    }

    pub fn devices(&self) -> &[Device] {
        &self.asked.devices
    }

    /// Whether its driver keeps it apart from the client's own files.
    pub fn is_isolated(&self) -> bool {
        &*self.driver != "raw_exec"
    }

    pub fn is_main(&self) -> bool {
        self.lifecycle.is_none()
    }

    /// When it runs, such as `main` or `prestart sidecar`.
    pub fn lifecycle(&self) -> String {
        match &self.lifecycle {
            None => "main".into(),
            Some(Lifecycle { hook, sidecar: true }) => format!("{hook} sidecar"),
            Some(Lifecycle { hook, .. }) => hook.to_string(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Asked {
    #[serde(flatten)]
    amounts: Resources,
    #[serde(deserialize_with = "nullable")]
    devices: Vec<Device>,
}

/// Devices that a task asks for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Device {
    /// `type`, `vendor/type` or `vendor/type/model`.
    pub name: Text,
    pub count: u64,
    #[serde(deserialize_with = "nullable")]
    pub constraints: Vec<Constraint>,
}

/// A file that Nomad renders for a task.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub(crate) struct Template {
    pub dest_path: Text,
}

/// Where a task has one of its group's volumes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Mount {
    pub volume: Text,
    pub destination: Text,
    pub read_only: bool,
}

/// A command that a job offers to run in one of its tasks. Nomad has them from 1.7.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Action {
    pub name: Text,
    command: Text,
    #[serde(deserialize_with = "nullable")]
    args: Vec<Text>,
}

impl Action {
    /// Its command and arguments, to be read and not to be run.
    pub fn command_line(&self) -> String {
        let words = || std::iter::once(&self.command).chain(&self.args).map(|word| &**word);
        shlex::try_join(words()).unwrap_or_else(|_| words().collect::<Vec<_>>().join(" "))
    }
}

/// The text that one version of a job was submitted as.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Submission {
    #[serde(skip)]
    pub(super) key: Key,
    pub source: Text,
    /// `hcl2`, `hcl1` or `json`.
    pub format: Text,
    /// The text of its variables file.
    pub variables: Text,
    #[serde(deserialize_with = "nullable")]
    pub variable_flags: Map<Text>,
    job_modify_index: u64,
}

impl Record for Submission {
    fn key(&self) -> Key {
        self.key.clone()
    }

    fn modify_index(&self) -> u64 {
        self.job_modify_index
    }
}
