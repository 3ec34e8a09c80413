//! The page of one service.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use leptos::prelude::*;
use outrider_core::nomad::{CheckFilter, Declaration, Region, Registration};
use outrider_core::requests::read;
use outrider_core::requests::read::Refresh;
use outrider_core::text::Text;
use outrider_core::urls::Page;

use super::instances::Instances;
use crate::live::{read_each, watch};
use crate::ui::{Cell, Crumb, Facts, Live, PageHeader, fix_trail};

#[component]
pub fn ServicePage(region: Region, name: Text, namespace: Text) -> impl IntoView {
    let instances = watch(Registration::of_service(&region, &namespace, &name));
    let here = Page::Service(name.clone(), namespace.clone());
    fix_trail(vec![Crumb::page("Services", &region, Page::Services), Crumb::page(&name, &region, here)]);
    let facts = move || {
        vec![
            ("Namespace", Cell::text(&namespace)),
            ("Instances", instances.get().map(|all| Cell::text(all.len())).unwrap_or_default()),
        ]
    };
    // Where an allocation has the name twice, only its job tells whose a check is.
    let ambiguous = move || {
        let all = instances.get().unwrap_or_default();
        let mut seen = BTreeSet::new();
        let twice = all.iter().filter(|it| !seen.insert(it.allocation()));
        let renewed = |it: &Arc<Registration>| (it.job(), Refresh { index: it.modify_index, after: None });
        twice.map(renewed).collect::<BTreeMap<_, _>>().into_iter().collect()
    };
    let declared = read_each(ambiguous, async |api, job| {
        Ok(read::job(api, job).await?.map(|job| Declaration::all_in(&job.detail.groups)).unwrap_or_default())
    });
    let checks_of = Callback::new(move |it: Arc<Registration>| {
        let declared = declared.get();
        let declared = declared.get(&it.job()).and_then(|it| it.as_deref().ok()).unwrap_or_default();
        CheckFilter::of(&it, &instances.get().unwrap_or_default(), declared)
    });
    view! {
        <PageHeader title=name.to_string() />
        <Facts facts />
        <Live of=instances what=format!("the service “{name}”") needs="read-job" let:rows>
            <Instances rows checks_of names_jobs=true />
        </Live>
    }
}
