//! Which page a path names, and the path of each page.
//!
//! A path is split first and each segment is decoded once after that, since IDs may hold `/`, `@` and `%`.

use percent_encoding::percent_decode_str;

use super::{BASE, Page, root, within_app};
use crate::logs::Monitored;
use crate::nomad::{AllocationKey, JobKey, NodeKey, Region, VariableKey};
use crate::params::{Params, escape};
use crate::text::{Text, is_uuid};

/// A page.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    Jobs(Region),
    Job(JobKey, JobTab),
    RunJob(Region),
    Templates(Region),
    NewTemplate(Region),
    Template(VariableKey),
    Allocation(AllocationKey),
    Task(AllocationKey, Text),
    /// The logs of one of an allocation's tasks, or of all.
    Logs(AllocationKey, Option<Text>),
    /// A path in the directory of an allocation, or of one of its tasks.
    Files(AllocationKey, Option<Text>, Text),
    /// A terminal in a job, with the group and the task as far as they are chosen.
    Exec(JobKey, Option<Text>, Option<Text>),
    Clients(Region),
    Client(NodeKey),
    Monitor(Monitored),
    Tokens(Region),
    Page(Region, Page),
    NotFound(Region),
}

/// One of a job's pages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum JobTab {
    Overview,
    Allocations,
    Evaluations,
    Deployments,
    Versions,
    Definition,
    Dispatch,
    Clients,
    Variables,
    Logs,
    Timeline,
    Services,
    Service(Text),
    Group(Text),
}

/// The names of a job's pages in the stock UI, which a task group may have too.
const JOB_PAGES: [&str; 9] = [
    "allocations",
    "evaluations",
    "deployments",
    "versions",
    "definition",
    "dispatch",
    "clients",
    "services",
    "variables",
];

impl Route {
    /// The page at `path`, which is still escaped.
    pub fn parse(path: &str, params: &Params) -> Self {
        let region = Region::named(params.get("region"));
        let Some(path) = within_app(path) else {
            return Self::NotFound(region);
        };
        let segments: Vec<&str> = path.split('/').filter(|segment| !segment.is_empty()).collect();
        match *segments {
            [] | ["jobs"] => Self::Jobs(region),
            ["jobs", "run"] => Self::RunJob(region),
            ["jobs", "run", "templates"] | ["jobs", "run", "templates", "manage"] => Self::Templates(region),
            ["jobs", "run", "templates", "new"] => Self::NewTemplate(region),
            ["jobs", "run", "templates", ref name @ ..] => {
                Self::Template(VariableKey::parse(&region, &decode(&name.join("/"))))
            }
            ["jobs", "run", ..] => Self::NotFound(region),
            ["jobs", ref rest @ ..] => job(rest, &region, params).unwrap_or(Self::NotFound(region)),
            ["allocations", id, ref rest @ ..] if is_uuid(id) => {
                allocation(AllocationKey { region: region.clone(), id: uuid(id) }, rest)
                    .unwrap_or(Self::NotFound(region))
            }
            ["exec", id, ref rest @ ..] if rest.len() <= 2 => {
                let job = JobKey { region, namespace: params.namespace().unwrap_or("default").into(), id: decode(id) };
                Self::Exec(job, rest.first().map(|it| decode(it)), rest.get(1).map(|it| decode(it)))
            }
            ["clients"] => Self::Clients(region),
            ["clients", id] if is_uuid(id) => Self::Client(NodeKey { region, id: uuid(id) }),
            ["clients", id, "monitor"] if is_uuid(id) => {
                Self::Monitor(Monitored::Client(NodeKey { region, id: uuid(id) }))
            }
            ["servers", name, "monitor"] => Self::Monitor(Monitored::Server(region, decode(name))),
            ["settings"] | ["settings", "tokens"] => Self::Tokens(region),
            _ => Page::parse(&segments).map_or(Self::NotFound(region.clone()), |page| page.at(&region)),
        }
    }

    /// The region that the page is about.
    pub fn region(&self) -> &Region {
        match self {
            Self::Jobs(region) | Self::Clients(region) | Self::Tokens(region) | Self::NotFound(region) => region,
            Self::RunJob(region) | Self::Templates(region) | Self::NewTemplate(region) => region,
            Self::Template(key) => &key.region,
            Self::Job(key, _) | Self::Exec(key, ..) => &key.region,
            Self::Allocation(key) | Self::Task(key, _) | Self::Logs(key, _) | Self::Files(key, ..) => &key.region,
            Self::Client(key) | Self::Monitor(Monitored::Client(key)) => &key.region,
            Self::Monitor(Monitored::Server(region, _)) | Self::Page(region, _) => region,
        }
    }

    /// The page's address.
    pub fn href(&self) -> String {
        self.href_with(Params::default())
    }

    /// The page's address, with a few parameters. Those with an empty value are left out.
    pub fn href_having(&self, pairs: &[(&str, &str)]) -> String {
        let mut params = Params::default();
        pairs.iter().for_each(|(name, value)| params.set(name, value));
        self.href_with(params)
    }

    /// The page's address, with parameters.
    pub fn href_with(&self, mut params: Params) -> String {
        params.set("region", self.region().name().unwrap_or_default());
        let path = match self {
            Self::Jobs(_) | Self::NotFound(_) => "jobs".into(),
            Self::Job(key, tab) => {
                // A namespace has no `@`, so one in the ID needs no escape.
                let id = escape(&key.id).to_string().replace("%40", "@");
                format!("jobs/{id}@{}{}", escape(&key.namespace), tab.suffix())
            }
            Self::RunJob(_) => "jobs/run".into(),
            Self::Templates(_) => "jobs/run/templates".into(),
            Self::NewTemplate(_) => "jobs/run/templates/new".into(),
            Self::Template(key) => format!("jobs/run/templates/{}@{}", escape(&key.path), escape(&key.namespace)),
            Self::Allocation(key) => place(key, None),
            Self::Task(key, task) => place(key, Some(task)),
            Self::Logs(key, None) => place(key, None) + "/-/logs",
            Self::Logs(key, task) => place(key, task.as_ref()) + "/logs",
            Self::Files(key, task, path) => place(key, task.as_ref()) + "/fs" + &below(path),
            Self::Exec(key, group, task) => {
                params.set("namespace", &key.namespace);
                let names = group.iter().chain(group.as_ref().and(task.as_ref()));
                names.fold(format!("exec/{}", escape(&key.id)), |href, name| format!("{href}/{}", escape(name)))
            }
            Self::Monitor(Monitored::Client(key)) => format!("clients/{}/monitor", escape(&key.id)),
            Self::Monitor(Monitored::Server(_, name)) => format!("servers/{}/monitor", escape(name)),
            Self::Clients(_) => "clients".into(),
            Self::Client(key) => format!("clients/{}", escape(&key.id)),
            Self::Page(_, page) => page.path(),
            Self::Tokens(_) => "settings/tokens".into(),
        };
        format!("{}{BASE}/{path}{params}", root())
    }
}

impl JobTab {
    fn suffix(&self) -> String {
        match self {
            Self::Overview => String::new(),
            Self::Allocations => "/allocations".into(),
            Self::Evaluations => "/evaluations".into(),
            Self::Deployments => "/deployments".into(),
            Self::Versions => "/versions".into(),
            Self::Definition => "/definition".into(),
            Self::Dispatch => "/dispatch".into(),
            Self::Clients => "/clients".into(),
            Self::Variables => "/variables".into(),
            Self::Services => "/services".into(),
            Self::Service(name) => format!("/services/{}", escape(name)),
            Self::Logs => "/-/logs".into(),
            Self::Timeline => "/-/timeline".into(),
            Self::Group(name) => format!("/{}", unlike(&JOB_PAGES, name)),
        }
    }
}

fn job(segments: &[&str], region: &Region, params: &Params) -> Option<Route> {
    // A link that somebody wrote by hand may leave the `/` in an ID unescaped.
    let last = segments.iter().position(|segment| decode(segment).contains('@')).unwrap_or(0);
    let (name, rest) = segments.split_at_checked(last + 1)?;
    let name = decode(&name.join("/"));
    let (id, namespace) = name.rsplit_once('@').unwrap_or((&name, params.get("namespace")));
    let namespace = if matches!(namespace, "" | "*") { "default" } else { namespace };
    let tab = match *rest {
        [] => JobTab::Overview,
        ["allocations"] => JobTab::Allocations,
        ["evaluations"] => JobTab::Evaluations,
        ["deployments"] => JobTab::Deployments,
        ["versions"] => JobTab::Versions,
        ["definition"] => JobTab::Definition,
        ["dispatch"] => JobTab::Dispatch,
        ["clients"] => JobTab::Clients,
        ["variables"] => JobTab::Variables,
        ["services"] => JobTab::Services,
        ["services", name] => JobTab::Service(decode(name)),
        // Without the dash, this is the stock address of a group that is named `logs`.
        ["-", "logs"] => JobTab::Logs,
        ["-", "timeline"] => JobTab::Timeline,
        [group] if !JOB_PAGES.contains(&group) => JobTab::Group(decode(group)),
        _ => return None,
    };
    let key = JobKey { region: region.clone(), namespace: namespace.into(), id: id.into() };
    (!id.is_empty()).then_some(Route::Job(key, tab))
}

fn allocation(key: AllocationKey, segments: &[&str]) -> Option<Route> {
    // The stock UI escapes the slashes of a file's path, and people don't.
    let file = |segments: &[&str]| {
        let path = decode(&segments.join("/"));
        Text::from(path.split('/').filter(|name| !name.is_empty()).collect::<Vec<_>>().join("/"))
    };
    Some(match *segments {
        [] => Route::Allocation(key),
        ["fs", ref path @ ..] => Route::Files(key, None, file(path)),
        ["-", "logs"] => Route::Logs(key, None),
        [task] => Route::Task(key, decode(task)),
        [task, "logs"] => Route::Logs(key, Some(decode(task))),
        [task, "fs", ref path @ ..] => Route::Files(key, Some(decode(task)), file(path)),
        _ => return None,
    })
}

/// The path of an allocation, or of one of its tasks.
fn place(key: &AllocationKey, task: Option<&Text>) -> String {
    let task = task.map(|task| format!("/{}", unlike(&["fs", "-"], task))).unwrap_or_default();
    format!("allocations/{}{task}", escape(&key.id))
}

/// Escapes `name`, and its first letter too if the path would otherwise name one of `pages`.
pub(super) fn unlike(pages: &[&str], name: &str) -> String {
    match name.as_bytes() {
        [first, ..] if pages.contains(&name) => format!("%{first:02X}{}", name.split_at(1).1),
        _ => escape(name).to_string(),
    }
}

/// Escapes each name in `path`, unless it has one that an address would lose: a browser resolves `.` and `..`.
pub(super) fn slashed(path: &str) -> Option<String> {
    let is_plain = path.split('/').all(|name| !matches!(name, "" | "." | ".."));
    is_plain.then(|| escape(path).to_string().replace("%2F", "/"))
}

/// What follows the address of a tree's root for `path` in it.
pub(super) fn below(path: &str) -> String {
    match path.trim_matches('/') {
        "" => String::new(),
        path => format!("/{}", slashed(path).unwrap_or_else(|| format!("%2F{}", escape(path)))),
    }
}

pub(super) fn decode(segment: &str) -> Text {
    percent_decode_str(segment).decode_utf8_lossy().into()
}

fn uuid(segment: &str) -> Text {
    segment.to_ascii_lowercase().into()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const UUID: &str = "6154d418-634c-ad6b-a592-af3bd230a3cb";

    fn open(href: &str) -> Route {
        let (path, query) = href.split_once('?').unwrap_or((href, ""));
        Route::parse(path, &Params::parse(query))
    }

    fn job(id: &str, namespace: &str, tab: JobTab) -> Route {
        Route::Job(JobKey { region: Region::default(), namespace: namespace.into(), id: id.into() }, tab)
    }

    #[test]
    fn the_stock_addresses_of_jobs_open() {
        for (href, id, namespace) in [
            ("/ui/jobs/web", "web", "default"),
            ("/ui/jobs/web/?namespace=prod", "web", "prod"),
            ("/ui/jobs/web%40prod", "web", "prod"),
            ("/ui/jobs/db@eu@prod?namespace=*", "db@eu", "prod"),
            ("/ui/jobs/team%2Fapi@default", "team/api", "default"),
            ("/ui/jobs/tick/periodic-17@default", "tick/periodic-17", "default"),
            ("/ui/jobs/50%25off@default", "50%off", "default"),
            ("/ui/jobs/50%off@default", "50%off", "default"),
            ("/ui/jobs/a%252Fb@default", "a%2Fb", "default"),
            ("/ui/jobs/%F0%9F%9A%80@default", "🚀", "default"),
            ("/ui/jobs/run@default", "run", "default"),
        ] {
            assert_eq!(open(href), job(id, namespace, JobTab::Overview), "{href}");
        }
    }

    #[test]
    fn a_group_that_has_the_name_of_a_page_is_still_reachable() {
        let group = job("web", "default", JobTab::Group("versions".into()));
        assert_eq!(group.href(), "/ui/jobs/web@default/%76ersions");
        assert_eq!(open(&group.href()), group);
        assert_eq!(open("/ui/jobs/web@default/versions"), job("web", "default", JobTab::Versions));
    }

    #[test]
    fn the_region_is_in_every_address() {
        let pages =
            ["jobs", "jobs/a@b/allocations", "jobs/run", "jobs/run/templates/a%2Fb@c", "clients", "settings/tokens"]
                .map(String::from);
        let records = [format!("allocations/{UUID}"), format!("allocations/{UUID}/a%20b"), format!("clients/{UUID}")];
        for path in pages.iter().chain(&records) {
            let href = format!("/ui/{path}?region=eu");
            assert_eq!(open(&href).href(), href);
        }
    }

    #[test]
    fn logs_files_terminals_and_monitors_have_the_stock_addresses() {
        let key = AllocationKey { region: Region::default(), id: UUID.into() };
        let web = JobKey { region: Region::default(), namespace: "prod".into(), id: "team/web".into() };
        for (path, route) in [
            (format!("allocations/{UUID}/a%20b/logs"), Route::Logs(key.clone(), Some("a b".into()))),
            (format!("allocations/{UUID}/%2D/logs"), Route::Logs(key.clone(), Some("-".into()))),
            (format!("allocations/{UUID}/-/logs"), Route::Logs(key.clone(), None)),
            (format!("allocations/{UUID}/fs"), Route::Files(key.clone(), None, "".into())),
            (
                format!("allocations/{UUID}/%66s/fs/a/50%25"),
                Route::Files(key.clone(), Some("fs".into()), "a/50%".into()),
            ),
            ("exec/team%2Fweb/g/t?namespace=prod".into(), Route::Exec(web.clone(), Some("g".into()), Some("t".into()))),
            ("jobs/team%2Fweb@prod/-/logs".into(), Route::Job(web.clone(), JobTab::Logs)),
            ("jobs/team%2Fweb@prod/logs".into(), Route::Job(web, JobTab::Group("logs".into()))),
            ("servers/a.eu/monitor".into(), Route::Monitor(Monitored::Server(Region::default(), "a.eu".into()))),
        ] {
            assert_eq!((open(&format!("/ui/{path}")), route.href()), (route, format!("/ui/{path}")));
        }
        assert_eq!(open(&format!("/ui/allocations/{UUID}/fs/%2Fa%2Fb%2F")), Route::Files(key, None, "a/b".into()));
    }

    #[test]
    fn dots_in_a_files_path_do_not_lead_out_of_the_app() {
        let files = open(&format!("/ui/allocations/{UUID}/fs/..%2F..%2F..%2F..%2Fv1"));
        assert_eq!(files.href(), format!("/ui/allocations/{UUID}/fs/%2F..%2F..%2F..%2F..%2Fv1"));
    }

    #[test]
    fn other_addresses_are_not_found() {
        for href in ["/", "/uix", "/ui/nothing", "/ui/jobs/@a", "/ui/jobs/a@b/c/d", "/ui/allocations/6154d418"] {
            assert_eq!(open(href), Route::NotFound(Region::default()), "{href}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_link_opens_the_page_that_it_was_made_for(
            id in "[a/@%?#:+.2F🚀]{1,8}", namespace in "[a-z-]{1,5}", region in "[a&= ]{0,3}", group in "[a /@%?#]{1,6}",
        ) {
            let key = JobKey { region: Region::named(&region), namespace: namespace.into(), id: id.into() };
            let route = Route::Job(key, JobTab::Group(group.into()));
            prop_assert_eq!(open(&route.href()), route);
        }

        #[test]
        fn a_jobs_path_of_any_characters_has_an_address_that_opens_it(path in "/ui/jobs/[^?\\pC]{1,40}") {
            let route = open(&path);
            prop_assert!(matches!(route, Route::NotFound(_)) || open(&route.href()) == route);
        }
    }
}
