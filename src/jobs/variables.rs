use leptos::prelude::*;
use outrider_core::nomad::api::{self, FullJob};
use outrider_core::nomad::{JobKey, Time};
use outrider_core::operations::variable;
use outrider_core::sync::Rows;
use outrider_core::urls::Page;

use crate::live::{is_read_only, watch};
use crate::reactive::memo;
use crate::ui::{Cell, Column, Live, Table, Tone};

const ROOT: &str = "nomad/jobs";

#[derive(PartialEq)]
struct Row {
    path: String,
    readers: String,
    /// `None` if there is no such variable.
    modified: Option<Time>,
}

/// The paths that a job's tasks may read with no policy, and which of them hold a variable.
#[component]
pub fn JobVariables(job: Signal<FullJob>) -> impl IntoView {
    let key = job.get_untracked().job_key();
    let variables = watch(api::variables(&key.region, &key.namespace, ROOT));
    let rows = memo(move |_| {
        let variables = variables.get().unwrap_or_default();
        let row = |(path, readers): (String, String)| {
            let modified = variables.iter().find(|variable| *variable.path == *path).map(|it| it.modify_time);
            Row { path, readers, modified }
        };
        paths(&job.get()).into_iter().map(row).collect::<Rows<_>>()
    });
    let key = StoredValue::new(key);
    let path = move |row: &Row| {
        let JobKey { region, namespace, .. } = key.get_value();
        if row.modified.is_some() {
            return Cell::link_to(
                Page::Variable(row.path.as_str().into(), namespace).at(&region).href(),
                &row.path,
                "code",
            );
        }
        let form = Page::NewVariable.at(&region).href_having(&[("path", &row.path), ("namespace", &namespace)]);
        let can_be_made = !is_read_only() && variable::key(&region, &namespace, &row.path).is_ok();
        Cell::code(&row.path) + Cell::link_to(form, "Create", "").when(can_be_made)
    };
    let columns = move || {
        let state = |row: &Row| {
            Cell::badge(&if row.modified.is_some() { (Tone::Good, "set") } else { (Tone::Quiet, "not set") })
        };
        vec![
            Column::new("Path", path).wrapping(),
            Column::new("Variable", state).width(110),
            Column::new("Read by", |row: &Row| Cell::muted(&row.readers)).secondary(),
            Column::new("Modified", |row: &Row| row.modified.map(Cell::time).unwrap_or_default())
                .width(100)
                .secondary(),
        ]
    };
    view! {
        <p class="muted">
            "The job's tasks may read the variables at these paths. One that your token may not list shows as not set."
        </p>
        <Live of=variables what="the variables" needs="variables:list" let:_variables>
            <Table label="Variables" rows key=|row| row.path.as_str().into() columns=columns() />
        </Live>
    }
}

fn paths(job: &FullJob) -> Vec<(String, String)> {
    // A launched job reads its parent's.
    let own = format!("{ROOT}/{}", job.parent().unwrap_or_else(|| job.job_key()).id);
    let mut paths =
        vec![(ROOT.into(), "every job in the namespace".into()), (own.clone(), "every task of the job".into())];
    for group in &job.detail.groups {
        paths.push((format!("{own}/{}", group.name), format!("the group “{}”", group.name)));
        paths.extend(
            group
                .tasks
                .iter()
                .map(|task| (format!("{own}/{}/{}", group.name, task.name), format!("the task “{}”", task.name))),
        );
    }
    paths
}
