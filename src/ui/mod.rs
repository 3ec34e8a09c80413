//! The widgets that features share.

mod bar;
mod cell;
mod facts;
mod filters;
mod icon;
mod keyed;
mod layout;
mod live;
mod menu;
mod notice;
mod status;
mod switch;
mod table;
mod time;
mod trail;
pub mod units;

pub use bar::{Counting, Meter, TallyBar, TallyCard};
pub use cell::{Cell, CellView};
pub use facts::{Facts, Pairs};
pub use filters::{Binding, Choice, Facet, Filters};
pub use icon::Icon;
pub use keyed::keyed;
pub use layout::{Jumps, PageHeader, Section, Segments};
pub use live::{Live, Staleness};
pub use menu::Menu;
pub use notice::{Empty, Notice};
pub use status::{Badge, Labelled, Tone};
pub use switch::switch;
pub use table::{Column, Order, SortKey, Table};
pub use time::{Ago, clock_time, provide_clock};
pub use trail::{Crumb, provide_trail, set_trail, trail};
