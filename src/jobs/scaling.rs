use leptos::prelude::*;
use outrider_core::nomad::{JobKey, ScalingEvent, api};
use outrider_core::sync::Rows;
use outrider_core::text::Text;

use crate::live::watch;
use crate::reactive::{Show, memo};
use crate::ui::{Cell, Column, Live, Section, Table};

/// The changes to a group's count. It is left out while there are none.
#[component]
pub fn ScalingEvents(job: JobKey, group: Text) -> impl IntoView {
    let scaling = watch(api::job_scaling(&job));
    let rows = memo(move |_| scaling.get().map(|it| Rows::from(it.events(&group))).unwrap_or_default());
    let columns = || {
        let change =
            |event: &ScalingEvent| event.count.map(|to| Cell::text(format!("{} → {to}", event.previous_count)));
        let message = |event: &ScalingEvent| {
            if event.error { Cell::trouble(&event.message) } else { Cell::muted(&event.message) }
        };
        vec![
            Column::new("Time", |event: &ScalingEvent| Cell::time(event.time)).width(92),
            Column::new("Count", move |event: &ScalingEvent| change(event).unwrap_or_default()).width(110),
            Column::new("Message", message).wrapping(),
        ]
    };
    view! {
        <Live of=scaling what="this job's scaling events" needs="read-job" is_aside=true let:_scaling>
            <Show when=move || !rows.read().is_empty()>
                <Section title="Scaling events">
                    <Table
                        label="Scaling events"
                        rows
                        key=|event| format!("{:?}", event.time).into()
                        columns=columns()
                    />
                </Section>
            </Show>
        </Live>
    }
}
