//! Writing, planning and running jobs, and their templates. A job's own page uses [`EditJob`] and
//! [`OrphanedEdit`].

mod drafting;
mod editor;
mod files;
mod loaded;
mod pages;
mod plan;
mod set_aside;
mod template_form;
mod templates;

pub use pages::{EditJob, OrphanedEdit, RunJobPage};
pub use template_form::TemplatePage;
pub use templates::TemplatesPage;
