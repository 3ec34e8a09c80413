//! The capabilities of which an operation requires any one. The finer ones are Nomad 1.11's.

pub const REGISTER: &[&str] = &["submit-job", "register-job"];
pub const PLAN: &[&str] = &["submit-job", "plan-job"];
pub const STOP: &[&str] = &["submit-job", "deregister-job", "purge-job"];
pub const PURGE: &[&str] = &["submit-job", "purge-job"];
pub const LAUNCH: &[&str] = &["submit-job", "dispatch-job", "force-periodic-job"];
pub const DISPATCH: &[&str] = &["dispatch-job"];
pub const SCALE: &[&str] = &["scale-job", "submit-job"];
pub const REVERT: &[&str] = &["submit-job", "revert-job"];
pub const TAG: &[&str] = &["submit-job", "tag-job-version"];
pub const PROMOTE: &[&str] = &["submit-job", "promote-deployment"];
pub const FAIL: &[&str] = &["submit-job", "fail-deployment"];
/// Stopping, restarting and signalling an allocation.
pub const LIFECYCLE: &[&str] = &["alloc-lifecycle"];
