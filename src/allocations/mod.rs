//! Allocations and their tasks. Other features use [`AllocationTable`], its [`facets`], and the [`TaskPanel`].

mod allocation_page;
mod controls;
mod events;
pub mod facets;
mod frame;
mod lineage;
mod table;
mod task_page;
mod task_panel;

pub use frame::AllocationPage;
pub use table::{AllocationList, AllocationTable, Scope};
pub use task_panel::TaskPanel;
