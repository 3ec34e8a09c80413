//! Writing, planning and running jobs, and their templates. A job's own page uses [`EditJob`].

mod drafting;
mod editor;
mod files;
mod loaded;
mod pages;
mod plan;
mod template_form;
mod templates;

pub use pages::{EditJob, RunJobPage};
pub use template_form::TemplatePage;
pub use templates::TemplatesPage;
