//! An allocation's live usage, in a table's cell.

use std::time::Duration;

use leptos::html::Span;
use leptos::prelude::*;
use outrider_core::nomad::{AllocationKey, Sample, Usage};
use outrider_core::sync::{Refusal, Status};
use outrider_core::text::Text;
use wasm_bindgen::prelude::*;
use web_sys::{IntersectionObserver, IntersectionObserverEntry};

use super::{switch, units};
use crate::live::poll;

const READ_EVERY: Duration = Duration::from_secs(5);

/// It asks only while it is in view. A table draws more rows than that, and some columns that it hides.
#[component]
pub fn LiveUsage(allocation: AllocationKey, task: Option<Text>) -> impl IntoView {
    let cell = NodeRef::<Span>::new();
    let is_in_view = in_view(cell);
    let figures = move || {
        let (sample, task) =
            (poll(Sample::path_of_allocation(&allocation), READ_EVERY, Sample::of_allocation), task.clone());
        let said = Memo::new(move |_| match (sample.status().get(), sample.get().map(|it| it.of(task.as_deref()))) {
            (Status::Stale { fault, .. }, _) => ("unavailable".into(), Some(fault.to_string())),
            (Status::Refused(Refusal::Forbidden(why) | Refusal::Invalid(why)), _) => {
                ("refused".into(), Some(why.to_string()))
            }
            (_, Some(Usage { cpu_mhz: None, memory_bytes: None })) => {
                ("not reported".into(), Some("Its client reports no usage for it".into()))
            }
            (_, Some(Usage { cpu_mhz, memory_bytes })) => (
                cpu_mhz
                    .map(units::mhz)
                    .into_iter()
                    .chain(memory_bytes.map(units::bytes))
                    .collect::<Vec<_>>()
                    .join(" · "),
                None,
            ),
            (_, None) => (String::new(), None),
        });
        view! { <span class:muted=move || said.read().1.is_some() title=move || said.get().1>{move || said.get().0}</span> }
    };
    view! { <span class="usage" node_ref=cell>{switch(move || is_in_view.get(), move |is_in_view| is_in_view.then(&figures).into_any())}</span> }
}

fn in_view(element: NodeRef<Span>) -> RwSignal<bool> {
    struct Observing(IntersectionObserver, #[expect(dead_code)] Closure<dyn Fn(js_sys::Array)>);

    impl Drop for Observing {
        fn drop(&mut self) {
            self.0.disconnect();
        }
    }

    let is_in_view = RwSignal::new(false);
    Effect::new(move |_: Option<Option<Observing>>| {
        let element = element.get()?;
        let changed = Closure::<dyn Fn(_)>::new(move |entries: js_sys::Array| {
            is_in_view.try_set(entries.at(-1).unchecked_into::<IntersectionObserverEntry>().is_intersecting());
        });
        let observer = IntersectionObserver::new(changed.as_ref().unchecked_ref()).ok()?;
        observer.observe(&element);
        Some(Observing(observer, changed))
    });
    is_in_view
}
