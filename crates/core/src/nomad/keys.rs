//! Typed keys. Every request and every link is built from one, so none can forget its region or namespace.

use crate::sync::Key;
use crate::text::Text;

/// A region. The default is that of the agent that is asked, whatever its name.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region(Text);

impl Region {
    /// The region of this name; the agent's own if the name is empty.
    pub fn named(name: &str) -> Self {
        Self(name.into())
    }

    /// Its name, unless it is the agent's own.
    pub fn name(&self) -> Option<&str> {
        Some(&*self.0).filter(|name| !name.is_empty())
    }

    pub(super) fn key(&self, kind: &'static str, namespace: &Text, id: &Text) -> Key {
        Key { kind, region: self.0.clone(), namespace: namespace.clone(), id: id.clone() }
    }

    /// The key of a thing whose ID is unique in the whole region.
    pub(super) fn unique_key(&self, kind: &'static str, id: &Text) -> Key {
        self.key(kind, &Text::default(), id)
    }
}

/// Names a job. Its ID may hold any character but a space, `/`, `@` and `%` included.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JobKey {
    pub region: Region,
    pub namespace: Text,
    pub id: Text,
}

/// What the API takes for a job's sub-resource when an ID ends in it, even with the `/` escaped.
const RESERVED_ENDINGS: [&str; 19] = [
    "action",
    "actions",
    "allocations",
    "deployment",
    "deployments",
    "dispatch",
    "dispatch/payload",
    "evaluate",
    "evaluations",
    "periodic/force",
    "plan",
    "revert",
    "scale",
    "services",
    "stable",
    "submission",
    "summary",
    "tag",
    "versions",
];

impl JobKey {
    /// Why no request can name this job, if none can. Nomad registers and runs such jobs all the same.
    pub fn unaddressable(&self) -> Option<String> {
        if matches!(&*self.id, "." | "..") {
            return Some(format!("A browser removes “{}” from every address, so it can't ask for this job.", self.id));
        }
        let ends_in = |ending: &&str| self.id.strip_suffix(*ending).is_some_and(|rest| rest.ends_with('/'));
        let ending = RESERVED_ENDINGS.into_iter().find(ends_in)?;
        Some(format!("Nomad's API reads an ID that ends in “/{ending}” as a request about another job."))
    }

    /// The job in words, for a question or a report: `the job “web” in the namespace prod`.
    pub fn in_words(&self) -> String {
        let region = self.region.name().map(|name| format!(" of the region {name}")).unwrap_or_default();
        format!("the job “{}” in the namespace {}{region}", self.id, self.namespace)
    }

    /// Another job in the same region and namespace.
    pub fn sibling(&self, id: &Text) -> Self {
        Self { id: id.clone(), ..self.clone() }
    }

    pub(crate) fn untyped(&self) -> Key {
        self.region.key("job", &self.namespace, &self.id)
    }

    /// The key of one of the job's numbered things, such as a version.
    pub(super) fn part(&self, kind: &'static str, name: std::fmt::Arguments) -> Key {
        // No ID holds a space.
        self.region.key(kind, &self.namespace, &format!("{} {name}", self.id).into())
    }
}

/// Names an allocation. Its UUID is unique across namespaces.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AllocationKey {
    pub region: Region,
    pub id: Text,
}

impl AllocationKey {
    pub(super) fn untyped(&self) -> Key {
        self.region.unique_key("allocation", &self.id)
    }
}

/// Names a client node.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeKey {
    pub region: Region,
    pub id: Text,
}

impl NodeKey {
    pub(super) fn untyped(&self) -> Key {
        self.region.unique_key("node", &self.id)
    }
}

/// Names a variable.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableKey {
    pub region: Region,
    pub namespace: Text,
    pub path: Text,
}

impl VariableKey {
    /// Reads `<path>@<namespace>`, as addresses have it.
    pub fn parse(region: &Region, name: &str) -> Self {
        let (path, namespace) = split_namespace(name);
        Self { region: region.clone(), namespace: namespace.into(), path: path.into() }
    }

    pub(super) fn untyped(&self) -> Key {
        self.region.key("variable", &self.namespace, &self.path)
    }
}

impl std::fmt::Display for VariableKey {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}@{}", self.path, self.namespace)
    }
}

/// Cuts `<ID or path>@<namespace>` in two. The first part may hold `@` too.
pub fn split_namespace(name: &str) -> (&str, &str) {
    name.rsplit_once('@').unwrap_or((name, "default"))
}
