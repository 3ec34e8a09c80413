//! The templates that every cluster has.

#[derive(PartialEq, Eq)]
pub struct Starter {
    /// As the URL's `template` has it.
    pub path: &'static str,
    pub name: &'static str,
    pub description: &'static str,
    pub text: &'static str,
}

macro_rules! starter {
    ($file:literal, $name:literal, $description:literal) => {
        Starter {
            path: concat!("nomad/job-templates/default/", $file),
            name: $name,
            description: $description,
            text: include_str!(concat!("starters/", $file, ".nomad.hcl")),
        }
    };
}

pub const STARTERS: &[Starter] = &[
    starter!("hello-world", "Web service", "A container with a port, a health check and rolling updates."),
    starter!("periodic-job", "Periodic job", "A container that runs on a schedule."),
    starter!("parameterized-job", "Parameterized job", "A container that runs each time that it is dispatched."),
    starter!("script", "Shell script", "A script on the host, with variables. It needs the raw_exec driver."),
];
