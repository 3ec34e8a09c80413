//! The parts of the app that the navigation lists, and that a key sequence leads to.

use icondata_lu::{
    LuBox, LuBoxes, LuGauge, LuGitBranch, LuHardDrive, LuHistory, LuKeyRound, LuLayoutGrid, LuNetwork, LuPlug,
    LuServer, LuShield, LuVariable,
};
use leptos::prelude::*;
use outrider_core::acl::Need;
use outrider_core::logs::Monitored;
use outrider_core::nomad::Region;
use outrider_core::urls::{Page, Route};

use crate::storage::StorageKey;
use crate::ui::Preference;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Overview,
    Timeline,
    Jobs,
    Allocations,
    Services,
    Clients,
    Servers,
    Topology,
    Evaluations,
    Storage,
    Variables,
    Administration,
    Profile,
}

impl Part {
    pub const ALL: [Self; 13] = [
        Self::Overview,
        Self::Timeline,
        Self::Jobs,
        Self::Allocations,
        Self::Services,
        Self::Clients,
        Self::Servers,
        Self::Topology,
        Self::Evaluations,
        Self::Storage,
        Self::Variables,
        Self::Administration,
        Self::Profile,
    ];

    /// The one that a page stands under.
    pub fn of(route: &Route) -> Option<Self> {
        Some(match route {
            Route::Clients(_) | Route::Client(_) | Route::Monitor(Monitored::Client(_)) => Self::Clients,
            Route::Monitor(Monitored::Server(..)) => Self::Servers,
            Route::Tokens(_) => Self::Profile,
            Route::NotFound(_) => return None,
            Route::Page(_, page) => match page {
                Page::Overview => Self::Overview,
                Page::Timeline => Self::Timeline,
                Page::Allocations => Self::Allocations,
                Page::Services | Page::Service(..) => Self::Services,
                Page::NodePools => Self::Clients,
                Page::Servers | Page::Server(_) => Self::Servers,
                Page::Topology => Self::Topology,
                Page::Evaluations => Self::Evaluations,
                Page::Storage | Page::CsiVolume(..) | Page::HostVolume(..) => Self::Storage,
                Page::Plugins | Page::Plugin(_) | Page::PluginAllocations(_) => Self::Storage,
                Page::Variables(_) | Page::NewVariable | Page::Variable(..) | Page::EditVariable(..) => Self::Variables,
                Page::Administration | Page::List(_) | Page::New(_) | Page::Edit(..) => Self::Administration,
                Page::Settings | Page::Enterprise(_) => return None,
            },
            Route::Jobs(_) | Route::Job(..) | Route::RunJob(_) => Self::Jobs,
            Route::Templates(_) | Route::NewTemplate(_) | Route::Template(_) => Self::Jobs,
            Route::Allocation(_) | Route::Task(..) | Route::Logs(..) | Route::Files(..) | Route::Exec(..) => Self::Jobs,
        })
    }

    pub fn home(self, region: Region) -> Route {
        let page = match self {
            Self::Jobs => return Route::Jobs(region),
            Self::Clients => return Route::Clients(region),
            Self::Profile => return Route::Tokens(region),
            Self::Overview => Page::Overview,
            Self::Timeline => Page::Timeline,
            Self::Allocations => Page::Allocations,
            Self::Services => Page::Services,
            Self::Servers => Page::Servers,
            Self::Topology => Page::Topology,
            Self::Evaluations => Page::Evaluations,
            Self::Storage => Page::Storage,
            Self::Variables => Page::Variables("".into()),
            Self::Administration => Page::Administration,
        };
        page.at(&region)
    }

    /// What a token must have for it to be listed: any one of these, if there are any.
    pub fn needs(self) -> Vec<Need> {
        match self {
            Self::Variables => ["list", "read", "write", "destroy"].map(Need::SomeVariable).into(),
            Self::Administration => vec![Need::Management],
            _ => Vec::new(),
        }
    }

    /// Its name, its icon, and its keys until somebody chooses others.
    pub fn looks(self) -> (&'static str, icondata_core::Icon, &'static str) {
        match self {
            Self::Overview => ("Overview", LuGauge, "g h"),
            Self::Timeline => ("Timeline", LuHistory, "g m"),
            Self::Jobs => ("Jobs", LuBoxes, "g j"),
            Self::Allocations => ("Allocations", LuBox, "g l"),
            Self::Services => ("Services", LuPlug, "g i"),
            Self::Clients => ("Clients", LuServer, "g c"),
            Self::Servers => ("Servers", LuNetwork, "g s"),
            Self::Topology => ("Topology", LuLayoutGrid, "g t"),
            Self::Evaluations => ("Evaluations", LuGitBranch, "g e"),
            Self::Storage => ("Storage", LuHardDrive, "g r"),
            Self::Variables => ("Variables", LuVariable, "g v"),
            Self::Administration => ("Administration", LuShield, "g a"),
            Self::Profile => ("Token", LuKeyRound, "g p"),
        }
    }
}

/// The key sequence of each part.
#[derive(Clone, Copy)]
pub struct Bindings([Preference; Part::ALL.len()]);

impl Bindings {
    pub fn provide() {
        provide_context(Self(Part::ALL.map(|part| Preference::new(StorageKey::binding(part.looks().0)))));
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// It is reactive.
    pub fn of(self, part: Part) -> String {
        let stored = self.0.get(part as usize).and_then(|it| it.get());
        let keys = stored.and_then(|stored| serde_json::from_str::<Vec<serde_json::Value>>(&stored).ok());
        let keys: Vec<_> = keys.iter().flatten().filter_map(serde_json::Value::as_str).collect();
        if keys.is_empty() { part.looks().2.into() } else { keys.join(" ") }
    }

    /// With `None`, back to the usual keys.
    pub fn set(self, part: Part, keys: Option<Vec<String>>) {
        let stored = keys.map(|keys| serde_json::Value::from(keys).to_string());
        self.0.get(part as usize).iter().for_each(|it| it.set(stored.as_deref()));
    }
}
