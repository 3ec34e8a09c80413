//! Writing, planning and running jobs, and their templates. A job's own page uses [`EditJob`] and
//! [`OrphanedEdit`].

mod draft_state;
mod editor;
mod files;
mod loaded;
mod pages;
mod plan;
mod rejected_source;
mod template_form;
mod templates;

pub use pages::{EditJob, OrphanedEdit, RunJobPage};
pub use template_form::TemplatePage;
pub use templates::TemplatesPage;
