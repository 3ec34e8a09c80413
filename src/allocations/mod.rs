//! Allocations and their tasks. Other features use [`AllocationTable`], its [`facets`], and the [`TaskPanel`].

mod allocation_page;
mod bulk;
mod controls;
mod events;
pub mod facets;
mod frame;
mod lineage;
mod list_page;
mod table;
mod task_page;
mod task_panel;

pub use bulk::item;
pub use frame::AllocationPage;
pub use list_page::AllocationsPage;
pub use table::{AllocationList, AllocationTable, Scope};
pub use task_panel::TaskPanel;
