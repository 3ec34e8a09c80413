//! Services: what a job declares, what is registered with Nomad, and how the checks stand.

use std::sync::Arc;

use serde::Deserialize;

use super::agent::host_and_port;
use super::api::{job_path, list, path};
use super::json::{self, nullable, record};
use super::singleton::whole_by;
use super::{Allocation, AllocationKey, JobKey, Map, NodeKey, Port, Region, Singleton};
use crate::params::escape;
use crate::sync::{Deletions, Query, Rows};
use crate::text::Text;

/// A service, as a group or a task declares it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Service {
    pub name: Text,
    /// `nomad` or `consul`.
    pub provider: Text,
    pub port_label: Text,
    /// What to register in place of the client's own address.
    address: Text,
    address_mode: Text,
    /// A group's service may name a task too.
    pub(super) task_name: Text,
    #[serde(deserialize_with = "nullable")]
    pub tags: Vec<Text>,
    #[serde(deserialize_with = "nullable")]
    pub checks: Vec<DeclaredCheck>,
}

impl Service {
    /// Only then does Nomad know its instances and its checks. Consul is the default.
    pub fn is_nomads(&self) -> bool {
        &*self.provider == "nomad"
    }

    /// The address that it has in an allocation with these `ports`, where that follows from them.
    pub fn address_among(&self, ports: &[Port]) -> Option<String> {
        let port = ports.iter().find(|port| port.label == self.port_label);
        match &*self.address_mode {
            _ if !self.address.is_empty() => {
                Some(address(&self.address, port.map(|it| it.value).or(self.port_label.parse().ok()).unwrap_or(0)))
            }
            "" | "auto" | "host" => port.map(Port::address),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct DeclaredCheck {
    pub name: Text,
}

/// A name that has instances registered with Nomad.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct ListedService {
    #[serde(skip)]
    pub namespace: Text,
    #[serde(rename = "ServiceName")]
    pub name: Text,
    /// Of all its instances, in order.
    #[serde(deserialize_with = "nullable")]
    pub tags: Vec<Text>,
}

impl ListedService {
    /// Those of all namespaces.
    pub fn all(region: &Region) -> Query<Arc<Singleton<Rows<Self>>>> {
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "PascalCase")]
        struct OfNamespace {
            namespace: Text,
            #[serde(deserialize_with = "nullable")]
            services: Vec<ListedService>,
        }

        let decode = |body: &[u8]| {
            let mut all = Vec::new();
            for OfNamespace { namespace, services } in json::or_none::<Vec<_>>(body)? {
                all.extend(services.into_iter().map(|service| Self { namespace: namespace.clone(), ..service }));
            }
            // The server's order changes from one answer to the next.
            all.iter_mut().for_each(|service| service.tags.sort());
            all.sort_by(|a, b| (&a.namespace, &a.name).cmp(&(&b.namespace, &b.name)));
            Ok(all.into())
        };
        whole_by(path("services", region, &[("namespace", "*")]), decode).deletions(Deletions::Echoed)
    }
}

/// One allocation's instance of a service whose provider is Nomad.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Registration {
    #[serde(skip)]
    region: Region,
    #[serde(rename = "ID")]
    pub id: Text,
    namespace: Text,
    #[serde(rename = "ServiceName")]
    pub service: Text,
    #[serde(rename = "JobID")]
    job_id: Text,
    #[serde(rename = "AllocID")]
    allocation_id: Text,
    #[serde(rename = "NodeID")]
    node_id: Text,
    pub datacenter: Text,
    address: Text,
    port: u16,
    #[serde(deserialize_with = "nullable")]
    pub tags: Vec<Text>,
    pub modify_index: u64,
}
record!(Registration, "service", namespace, id);

impl Registration {
    pub fn of_job(job: &JobKey) -> Query<Rows<Arc<Self>>> {
        list(job_path(job, "/services", &[]), &job.region).related_to(job.untyped()).deletions(Deletions::Echoed)
    }

    pub fn of_allocation(allocation: &Allocation) -> Query<Rows<Arc<Self>>> {
        let endpoint = format!("allocation/{}/services", escape(&allocation.id));
        list(path(&endpoint, &allocation.region, &[("namespace", &allocation.namespace)]), &allocation.region)
            .related_to(allocation.allocation_key().untyped())
            .deletions(Deletions::Echoed)
    }

    /// The instances of one name, whichever jobs they are of.
    pub fn of_service(region: &Region, namespace: &str, name: &str) -> Query<Rows<Arc<Self>>> {
        let path = path(&format!("service/{}", escape(name)), region, &[("namespace", namespace)]);
        list(path, region).deletions(Deletions::Echoed)
    }

    /// Reads the answer of [`of_service`](Self::of_service).
    pub fn many(body: &[u8], region: &Region) -> Result<Vec<Self>, String> {
        json::many(body, region)
    }

    pub fn job(&self) -> JobKey {
        JobKey { region: self.region.clone(), namespace: self.namespace.clone(), id: self.job_id.clone() }
    }

    pub fn allocation(&self) -> AllocationKey {
        AllocationKey { region: self.region.clone(), id: self.allocation_id.clone() }
    }

    pub fn node(&self) -> NodeKey {
        NodeKey { region: self.region.clone(), id: self.node_id.clone() }
    }

    pub fn address(&self) -> String {
        address(&self.address, self.port.into())
    }

    /// The end of its ID: `<task>-<name>-<port label>`, with `group-<group>` in place of a task.
    pub(super) fn origin(&self) -> &str {
        self.id.split_once(&*self.allocation_id).and_then(|(_, rest)| rest.strip_prefix('-')).unwrap_or_default()
    }
}

/// A service need not have a port.
fn address(host: &str, port: i64) -> String {
    if port == 0 { host.into() } else { host_and_port(host, port) }
}

/// The last result of one of Nomad's own health checks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
pub struct Check {
    #[serde(rename = "ID")]
    pub id: Text,
    #[serde(rename = "Check")]
    pub name: Text,
    pub service: Text,
    /// Empty for a group's service.
    pub task: Text,
    /// `success`, `failure` or `pending`.
    pub status: Text,
    pub output: Text,
    /// In seconds.
    pub timestamp: i64,
}

impl Check {
    pub fn is_failing(&self) -> bool {
        &*self.status == "failure"
    }

    pub fn path_of(allocation: &AllocationKey) -> String {
        path(&format!("client/allocation/{}/checks", escape(&allocation.id)), &allocation.region, &[])
    }

    pub fn many(body: &[u8]) -> Result<Rows<Self>, String> {
        let mut checks: Vec<Self> = json::or_none::<Map<_>>(body)?.into_values().collect();
        checks.sort_by(|a, b| (&a.service, &a.name).cmp(&(&b.service, &b.name)));
        Ok(checks.into())
    }
}
