//! The CPU and the memory that an allocation, a task or a client uses.

mod cell;
mod chart;

use std::time::Duration;

use leptos::prelude::*;
use outrider_core::nomad::{AllocationKey, NodeKey, Resources, Sample, Time, Usage};
use outrider_core::text::Text;

use crate::live::{Watched, poll};
use crate::reactive::{Show, memo};
use crate::ui::{Empty, Live, now, units};
pub use cell::usage_cell;
use chart::{Chart, LONGEST_SPAN, Point};

const READ_EVERY: Duration = Duration::from_secs(2);

/// The use of an allocation, or of its `task`, against what is `reserved` for that.
#[component]
pub fn AllocationUsage(allocation: AllocationKey, task: Option<Text>, reserved: Signal<Resources>) -> impl IntoView {
    let samples =
        poll(Sample::path_of_allocation(&allocation), READ_EVERY, |body| Ok((now(), Sample::of_allocation(body)?)));
    charts(samples, task, reserved, "reserved", "read-job")
}

/// The use of a whole client, against its `capacity`.
#[component]
pub fn ClientUsage(node: NodeKey, capacity: Signal<Resources>) -> impl IntoView {
    let samples = poll(Sample::path_of_client(&node), READ_EVERY, |body| Ok((now(), Sample::of_client(body)?)));
    charts(samples, None, capacity, "in all", "node:read")
}

fn charts(
    samples: Watched<(Time, Sample)>,
    task: Option<Text>,
    limits: Signal<Resources>,
    limit_is: &'static str,
    needs: &'static str,
) -> AnyView {
    let history = memo(move |earlier: Option<&Vec<(i64, Usage)>>| {
        let mut history = earlier.cloned().unwrap_or_default();
        if let Some((Some(time), sample)) = samples.get().map(|(time, sample)| (time.millis(), sample)) {
            history.retain(|&(then, _)| (time - LONGEST_SPAN..time).contains(&then));
            history.push((time, sample.of(task.as_deref())));
        }
        history
    });
    let points = move |part: fn(Usage) -> Option<u64>| {
        Signal::derive(move || {
            history.read().iter().map(|&(time, usage)| Point { time, value: part(usage) }).collect::<Vec<_>>()
        })
    };
    let is_measured = move || history.read().iter().any(|(_, usage)| *usage != Usage::default());
    let uncollected = || {
        view! {
            <Empty title="No usage is reported">
                "A task that has just started takes a moment. From Nomad 1.10.2, a client collects usage only with "
                <code>"telemetry { publish_allocation_metrics = true }"</code>"."
            </Empty>
        }
    };
    let body = move |_| {
        view! {
            <Show when=is_measured fallback=uncollected>
                <div class="charts">
                    <Chart
                        title="CPU"
                        points=points(|it| it.cpu_mhz)
                        limit=Signal::derive(move || limits.read().cpu_mhz)
                        limit_is
                        unit=units::mhz
                    />
                    <Chart
                        title="Memory"
                        points=points(|it| it.memory_bytes)
                        limit=Signal::derive(move || limits.read().memory_mb.saturating_mul(1 << 20))
                        limit_is
                        unit=units::bytes
                    />
                </div>
            </Show>
        }
    };
    view! { <Live of=samples what="its usage" needs children=body /> }.into_any()
}
