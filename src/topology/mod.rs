//! A picture of where things run, and of the room that is left.

mod aside;
mod map;
mod marks;
mod page;
mod selection;
mod tile;

pub use page::TopologyPage;
