//! Which logs a viewer of several allocations reads.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Channel, Source};
use crate::nomad::{Allocation, ClientStatus, TaskStatus};
use crate::text::{Text, short_id};

/// The most logs that one viewer reads at once.
pub const MOST_SOURCES: usize = 400;
/// How many allocations that had ended before the viewer opened are read.
const MOST_ENDED: usize = 3;

/// A source, with what a viewer says of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LabelledSource {
    pub source: Source,
    /// What tells it from the others, its channel aside. It is empty where nothing has to.
    pub label: Text,
    /// How its task has ended, once nothing more will be written.
    pub ending: Option<&'static str>,
}

impl LabelledSource {
    /// The logs of one task.
    pub fn of_task(allocation: &Allocation, task: &Text, channels: &[Channel], label: &str) -> Vec<Self> {
        let state = allocation.tasks.get(task);
        let ending = match (state.filter(|state| state.status == TaskStatus::Dead), &allocation.status) {
            (Some(state), _) => Some(if state.failed { "The task has failed" } else { "The task has ended" }),
            (None, ClientStatus::Lost) => Some("The allocation was lost with its client"),
            (None, ClientStatus::Complete | ClientStatus::Failed) => Some("The allocation has ended"),
            (None, _) => None,
        };
        let source = |channel| Source::Log(allocation.allocation_key(), task.clone(), channel);
        channels.iter().map(|&channel| Self { source: source(channel), label: label.into(), ending }).collect()
    }
}

/// Follows a list of allocations as it changes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// Whether it is of one allocation, so that a task's name is all that its lines need.
    is_of_one: bool,
    /// Those that had ended at the first look, and are of no interest. `None` before that.
    passed_over: Option<BTreeSet<Text>>,
    /// Those that have been given, and so stay when they end.
    joined: BTreeSet<Text>,
    pub labelled_sources: Vec<LabelledSource>,
    /// How many allocations are left out for [`MOST_SOURCES`].
    pub left_out: usize,
}

impl Selection {
    pub fn new(is_of_one: bool) -> Self {
        Self { is_of_one, ..Self::default() }
    }

    /// Chooses among `allocations`: those that run or come later, and of those that had ended before, the last few that
    /// failed. If none runs, it is the last few of any kind. `task` names the one task to read, or is empty.
    pub fn update(&mut self, allocations: &[Arc<Allocation>], task: &str, channels: &[Channel]) {
        let mut allocations: Vec<_> = allocations.iter().collect();
        allocations.sort_by_key(|it| (it.create_time, &it.id));
        let passed_over = self.passed_over.get_or_insert_with(|| {
            let any_runs = allocations.iter().any(|it| it.status.is_active());
            let ended = || allocations.iter().rev().filter(|it| !it.status.is_active());
            let telling = ended().filter(|it| !any_runs || it.status == ClientStatus::Failed).take(MOST_ENDED);
            let telling: Vec<_> = telling.map(|it| &it.id).collect();
            ended().map(|it| &it.id).filter(|id| !telling.contains(id)).cloned().collect()
        });
        allocations.retain(|it| !passed_over.contains(&it.id));

        let is_chosen = |name: &&Text| task.is_empty() || ***name == *task;
        let names: BTreeSet<_> = allocations.iter().flat_map(|it| it.tasks.keys()).filter(is_chosen).collect();
        let mut reading = 0;
        (self.labelled_sources, self.left_out) = (Vec::new(), 0);
        for allocation in &allocations {
            let label = |name: &Text| match (self.is_of_one, names.len()) {
                (true, _) => name.to_string(),
                (_, 1) => short_id(&allocation.id).into(),
                _ => format!("{} {name}", short_id(&allocation.id)),
            };
            let labelled_sources = |name| LabelledSource::of_task(allocation, name, channels, &label(name));
            let labelled_sources: Vec<_> =
                allocation.tasks.keys().filter(is_chosen).flat_map(labelled_sources).collect();
            let open = labelled_sources.iter().filter(|labelled| labelled.ending.is_none()).count();
            if reading + open > MOST_SOURCES && !self.joined.contains(&allocation.id) {
                self.left_out += 1;
                continue;
            }
            reading += open;
            self.joined.insert(allocation.id.clone());
            self.labelled_sources.extend(labelled_sources);
        }
    }
}
