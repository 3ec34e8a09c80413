//! What a person has typed and not yet sent. It is all that outlives a token, and it goes when they sign out.
//!
//! ```ignore
//! resumable("dispatch", move |typed: Option<Dispatch>, kept| {
//!     let typed = RwSignal::new(typed.unwrap_or_default());
//!     kept.keep(move || Some((typed.get(), needs.clone())).filter(|(typed, _)| !typed.is_empty()));
//!     view! { <Form typed /> }.into_any()
//! })
//! ```

mod form;
mod gate;
mod store;

pub use form::{UnsavedForm, resumable};
pub use gate::{Visibility, author, gate, visibility};
pub use store::Unsaved;
