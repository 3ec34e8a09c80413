//! The constraints that Nomad adds to a job as it admits it. Nobody wrote them, so they are told as the block that asked.

use super::{Constraint, Group};

/// What a block of a job needs of a client.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Implied {
    /// Such as `service`.
    pub block: &'static str,
    /// Such as `of the task web`. It may be empty.
    pub whose: String,
    /// Such as `Consul >= 1.8.0`.
    pub needs: String,
}

impl Group {
    /// `None` for a constraint that no block of this group would have brought.
    pub fn implied(&self, constraint: &Constraint) -> Option<Implied> {
        let attribute = constraint.l_target.strip_prefix("${attr.")?.strip_suffix('}')?;
        let (bound, parts) = (&*constraint.r_target, attribute.split('.').collect::<Vec<_>>());
        let of_task = |has: fn(&super::Task) -> bool| {
            self.tasks.iter().find(|task| has(task)).map(|task| format!("of the task {}", task.name))
        };
        let service = |of_nomad| {
            self.all_services().find(|(_, it)| it.is_nomads() == of_nomad).map(|(_, it)| format!("named {}", it.name))
        };
        let is_bridged = self.networks.iter().any(|it| &*it.mode == "bridge");
        let nomad = || format!("Nomad {bound}");
        let (block, whose, needs) = match (&*parts, &*constraint.operand, bound) {
            (["consul", .., "version"], "semver", _) => ("service", service(false)?, format!("Consul {bound}")),
            (["consul", .., "grpc"], ">", "0") => ("connect", service(false)?, "Consul's gRPC port".into()),
            (["vault", .., "version"], "semver", _) => {
                ("vault", of_task(|task| task.vault.is_some())?, format!("Vault {bound}"))
            }
            (["nomad", "service_discovery"], "=", "true") => {
                ("service", service(true)?, "Nomad's service discovery".into())
            }
            (["nomad", "version"], "semver", ">= 1.4.0") if self.has_checks(true) => ("check", String::new(), nomad()),
            (["nomad", "version"], "semver", ">= 1.6.3-dev") => ("numa", String::new(), nomad()),
            (["nomad", "version"], "semver", ">= 1.7.0-a") => ("identity", String::new(), nomad()),
            (["nomad", "version"], "semver", ">= 1.8.0-dev") => match of_task(|task| task.schedule.is_some()) {
                Some(whose) => ("schedule", whose, nomad()),
                None => ("transparent_proxy", String::new(), nomad()),
            },
            (["plugins", "cni", "version", plugin], "semver", _) if is_bridged => {
                ("network", "in bridge mode".into(), format!("the CNI plugin {plugin} {bound}"))
            }
            (["plugins", "secrets", plugin, "version"], "is_set", _) => {
                ("secret", of_task(|task| !task.secrets.is_empty())?, format!("the secrets plugin {plugin}"))
            }
            (["os", "signals"], "set_contains", _) => {
                ("task", "that names signals".into(), format!("the signals {bound}"))
            }
            _ => return None,
        };
        Some(Implied { block, whose, needs })
    }
}
