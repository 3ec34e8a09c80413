//! The pages that are about no job, allocation or client.

use super::Route;
use super::route::{below, decode, slashed};
use crate::nomad::{Region, split_namespace};
use crate::params::escape;
use crate::text::Text;

/// A page of a region. A pair of names is an ID or a path, and its namespace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Page {
    Overview,
    Timeline,
    Allocations,
    Services,
    Service(Text, Text),
    NodePools,
    Servers,
    Server(Text),
    Topology,
    Evaluations,
    Storage,
    CsiVolume(Text, Text),
    HostVolume(Text, Text),
    Plugins,
    Plugin(Text),
    PluginAllocations(Text),
    /// A folder, which is empty for the root.
    Variables(Text),
    NewVariable,
    Variable(Text, Text),
    EditVariable(Text, Text),
    Administration,
    List(Managed),
    New(Managed),
    Edit(Managed, Text),
    Settings,
    /// A page that only Nomad Enterprise has, by its path, which is still escaped.
    Enterprise(Text),
}

/// What an administrator manages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Managed {
    Token,
    Role,
    Policy,
    Namespace,
}

impl Managed {
    pub const ALL: [Self; 4] = [Self::Token, Self::Role, Self::Policy, Self::Namespace];

    pub fn noun(self) -> &'static str {
        self.words().0
    }

    pub fn plural(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Token => ("token", "tokens"),
            Self::Role => ("role", "roles"),
            Self::Policy => ("policy", "policies"),
            Self::Namespace => ("namespace", "namespaces"),
        }
    }
}

impl Page {
    pub fn at(self, region: &Region) -> Route {
        Route::Page(region.clone(), self)
    }

    pub(super) fn parse(segments: &[&str]) -> Option<Self> {
        let named = |segments: &[&str], page: fn(Text, Text) -> Self| {
            let name = decode(&segments.join("/"));
            let (id, namespace) = split_namespace(&name);
            (!id.is_empty()).then(|| page(id.into(), namespace.into()))
        };
        Some(match *segments {
            ["overview"] => Self::Overview,
            ["timeline"] => Self::Timeline,
            ["allocations"] => Self::Allocations,
            ["services"] => Self::Services,
            ["services", name] => named(&[name], Self::Service)?,
            ["node-pools"] => Self::NodePools,
            ["servers"] => Self::Servers,
            ["servers", name] => Self::Server(decode(name)),
            ["topology"] => Self::Topology,
            ["evaluations"] => Self::Evaluations,
            ["storage", "volumes", "dynamic", ref name @ ..] => named(name, Self::HostVolume)?,
            ["storage", "volumes", "csi", ref name @ ..] => named(name, Self::CsiVolume)?,
            ["csi", "volumes", ref name @ ..] if !name.is_empty() => named(name, Self::CsiVolume)?,
            ["storage" | "csi", "plugins"] => Self::Plugins,
            ["storage" | "csi", "plugins", id] => Self::Plugin(decode(id)),
            ["storage" | "csi", "plugins", id, "allocations"] => Self::PluginAllocations(decode(id)),
            ["storage"] | ["storage", "volumes"] | ["csi", ..] => Self::Storage,
            ["variables"] => Self::Variables("".into()),
            ["variables", "new"] => Self::NewVariable,
            ["variables", "path", ref folder @ ..] => {
                Self::Variables(decode(&folder.join("/")).trim_matches('/').into())
            }
            // A path may end in `edit` too, but holds no `@`.
            ["variables", "var", ref name @ .., "edit"] if name.iter().any(|it| decode(it).contains('@')) => {
                named(name, Self::EditVariable)?
            }
            ["variables", "var", ref name @ ..] => named(name, Self::Variable)?,
            ["optimize", ..] | ["administration", "sentinel-policies", ..] => {
                Self::Enterprise(segments.join("/").into())
            }
            ["administration"] => Self::Administration,
            ["administration", kind, ref rest @ ..] => {
                let kind = Managed::ALL.into_iter().find(|it| it.plural() == kind)?;
                match *rest {
                    [] => Self::List(kind),
                    ["new"] => Self::New(kind),
                    [id] => Self::Edit(kind, decode(id)),
                    _ => return None,
                }
            }
            ["settings", "user-settings"] => Self::Settings,
            _ => return None,
        })
    }

    pub(super) fn path(&self) -> String {
        let named = |id: &Text, namespace: &Text| format!("{}@{}", escape(id), escape(namespace));
        let variable = |path: &Text, namespace: &Text| {
            let path = slashed(path).unwrap_or_else(|| escape(path).to_string());
            format!("variables/var/{path}@{}", escape(namespace))
        };
        match self {
            Self::Overview => "overview".into(),
            Self::Timeline => "timeline".into(),
            Self::Allocations => "allocations".into(),
            Self::Services => "services".into(),
            Self::Service(name, namespace) => format!("services/{}", named(name, namespace)),
            Self::NodePools => "node-pools".into(),
            Self::Servers => "servers".into(),
            Self::Server(name) => format!("servers/{}", escape(name)),
            Self::Topology => "topology".into(),
            Self::Evaluations => "evaluations".into(),
            Self::Storage => "storage".into(),
            Self::CsiVolume(id, namespace) => format!("storage/volumes/csi/{}", named(id, namespace)),
            Self::HostVolume(id, namespace) => format!("storage/volumes/dynamic/{}", named(id, namespace)),
            Self::Plugins => "storage/plugins".into(),
            Self::Plugin(id) => format!("storage/plugins/{}", escape(id)),
            Self::PluginAllocations(id) => format!("storage/plugins/{}/allocations", escape(id)),
            Self::Variables(folder) if folder.is_empty() => "variables".into(),
            Self::Variables(folder) => format!("variables/path{}", below(folder)),
            Self::NewVariable => "variables/new".into(),
            Self::Variable(path, namespace) => variable(path, namespace),
            Self::EditVariable(path, namespace) => variable(path, namespace) + "/edit",
            Self::Administration => "administration".into(),
            Self::List(kind) => format!("administration/{}", kind.plural()),
            Self::New(kind) => format!("administration/{}/new", kind.plural()),
            Self::Edit(kind, id) => format!("administration/{}/{}", kind.plural(), super::route::unlike(&["new"], id)),
            Self::Settings => "settings/user-settings".into(),
            Self::Enterprise(path) => path.to_string(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(path: &str) -> Option<Page> {
        Page::parse(&path.split('/').collect::<Vec<_>>())
    }

    #[test]
    fn each_page_opens_at_its_own_path() {
        for page in [
            Page::Server("a.eu".into()),
            Page::Service("web".into(), "prod".into()),
            Page::CsiVolume("db[0]/a@b".into(), "prod".into()),
            Page::PluginAllocations("ebs".into()),
            Page::Variables("a/b".into()),
            Page::Variable("a/edit".into(), "prod".into()),
            Page::EditVariable("a/edit".into(), "prod".into()),
            Page::Edit(Managed::Policy, "new".into()),
            Page::New(Managed::Policy),
            Page::Enterprise("administration/sentinel-policies/new".into()),
        ] {
            assert_eq!(open(&page.path()), Some(page));
        }
    }

    #[test]
    fn older_and_handwritten_paths_open_too() {
        assert_eq!(open("csi/volumes/db%40prod"), Some(Page::CsiVolume("db".into(), "prod".into())));
        assert_eq!(open("csi/volumes"), Some(Page::Storage));
        assert_eq!(open("variables/var/a%2Fb"), Some(Page::Variable("a/b".into(), "default".into())));
        assert_eq!((open("variables/var"), open("administration/nothing")), (None, None));
    }
}
