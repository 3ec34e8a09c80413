//! An allocation's live usage, in a table's cell.

use std::time::Duration;

use outrider_core::nomad::{AllocationKey, Sample, Usage};
use outrider_core::text::Text;

use crate::ui::{Cell, units};

const READ_EVERY: Duration = Duration::from_secs(5);

/// What `allocation`, or its `task`, uses now.
pub fn usage_cell(allocation: &AllocationKey, task: Option<Text>) -> Cell {
    let path = Sample::path_of_allocation(allocation);
    Cell::polled(path, READ_EVERY, task.unwrap_or_default(), |body, task| {
        Ok(match Sample::of_allocation(body)?.of(Some(task).filter(|task| !task.is_empty())) {
            Usage { cpu_mhz: None, memory_bytes: None } => Cell::muted("not reported"),
            Usage { cpu_mhz, memory_bytes } => {
                let figures: Vec<_> =
                    cpu_mhz.map(units::mhz).into_iter().chain(memory_bytes.map(units::bytes)).collect();
                Cell::text(figures.join(" · "))
            }
        })
    })
}
