//! A line over time, beside a limit.

use leptos::prelude::*;
use outrider_core::nomad::Time;
use wasm_bindgen::JsCast;
use web_sys::{Element, KeyboardEvent, PointerEvent};

use crate::reactive::memo;
use crate::ui::{clock_time, ticking};

/// The time that a chart spans at first, and at most, in milliseconds.
const SHORTEST_SPAN: i64 = 60_000;
pub const LONGEST_SPAN: i64 = 15 * 60_000;
/// Samples that are further apart are not joined: nothing is known of the time between them.
const LONGEST_STEP: i64 = 5_000;

#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    /// In milliseconds.
    pub time: i64,
    pub value: Option<u64>,
}

/// Maps times and values to hundredths of the plot's width and height.
#[derive(Clone, Copy, PartialEq)]
struct Scale {
    start: i64,
    span: i64,
    top: f64,
}

impl Scale {
    fn x(self, time: i64) -> f64 {
        (time - self.start) as f64 * 100.0 / self.span as f64
    }

    fn y(self, value: u64) -> f64 {
        100.0 - value as f64 * 100.0 / self.top
    }
}

#[component]
pub fn Chart(
    title: &'static str,
    points: Signal<Vec<Point>>,
    /// None is drawn if it is 0.
    limit: Signal<u64>,
    /// What the limit is, to follow its amount: `reserved`.
    limit_is: &'static str,
    unit: fn(u64) -> String,
) -> impl IntoView {
    let clock = ticking();
    let scale = memo(move |_| {
        let points = points.read();
        let end = clock.get().millis().max(points.last().map(|last| last.time)).unwrap_or_default();
        let span = points.first().map_or(0, |first| end - first.time).clamp(SHORTEST_SPAN, LONGEST_SPAN);
        let highest = points.iter().filter_map(|point| point.value).fold(limit.get(), u64::max);
        Scale { start: end - span, span, top: highest.max(1) as f64 * 1.1 }
    });
    // The time that the pointer or the keyboard is at.
    let probe = RwSignal::new(None::<i64>);
    let shown = memo(move |_| {
        let time = probe.get().unwrap_or_else(|| scale.with(|scale| scale.start + scale.span));
        let nearest = points.read().iter().copied().min_by_key(|point| point.time.abs_diff(time));
        let reach = if probe.get().is_some() { LONGEST_STEP / 2 } else { LONGEST_STEP };
        nearest.filter(|point| (point.time - time).abs() <= reach).unwrap_or(Point { time, value: None })
    });
    let share = memo(move |_| match (shown.get().value, limit.get()) {
        (_, 0) => String::new(),
        (Some(value @ 1..), limit) if value < limit / 100 => format!("under 1% of {} {limit_is}", unit(limit)),
        (Some(value), limit) => format!("{}% of {} {limit_is}", value.saturating_mul(100) / limit, unit(limit)),
        (None, limit) => format!("{} {limit_is}", unit(limit)),
    });
    let point_at = move |event: PointerEvent| {
        let Some(plot) = event.current_target().and_then(|it| it.dyn_into::<Element>().ok()) else { return };
        let plot = plot.get_bounding_client_rect();
        let scale = scale.get();
        probe.set(Some(
            scale.start + ((f64::from(event.client_x()) - plot.left()) / plot.width() * scale.span as f64) as i64,
        ));
    };
    let step = move |key: KeyboardEvent| {
        let points = points.read();
        let time = shown.get().time;
        let next = match &*key.key() {
            "ArrowLeft" => points.iter().rfind(|point| point.time < time),
            "ArrowRight" => points.iter().find(|point| point.time > time),
            _ => None,
        };
        next.iter().for_each(|point| probe.set(Some(point.time)));
    };
    let time_of = |millis| clock_time(Time::from_millis(millis));
    view! {
        <figure class="card chart" aria-label=title>
            <figcaption>
                <span>{title}</span>
                <b>{move || shown.get().value.map_or("No sample".into(), unit)}</b>
                <span class="muted">{share}</span>
                <time class="muted">{move || probe.get().map(|_| time_of(shown.get().time))}</time>
            </figcaption>
            <div
                class="plot"
                role="img"
                aria-label=format!("{title} over time. The arrow keys read earlier samples.")
                tabindex="0"
                on:pointermove=point_at
                on:pointerleave=move |_| probe.set(None)
                on:blur=move |_| probe.set(None)
                on:keydown=step
            >
                <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
                    <path class="area" d=move || path(&points.read(), scale.get(), true) />
                    <path
                        class="limit"
                        d=move || (limit.get() > 0).then(|| format!("M0 {:.2}H100", scale.get().y(limit.get())))
                    />
                    <path class="curve" d=move || path(&points.read(), scale.get(), false) />
                    <path
                        class="probe"
                        d=move || probe.get().map(|_| format!("M{:.2} 0V100", scale.get().x(shown.get().time)))
                    />
                </svg>
            </div>
            <div class="axis muted">
                <span>{move || time_of(scale.get().start)}</span>
                <span>"now"</span>
            </div>
        </figure>
    }
}

/// One stroke for each run of samples that has no gap, or the area under it.
fn path(points: &[Point], scale: Scale, is_area: bool) -> String {
    let runs = points.chunk_by(|a, b| a.value.is_some() && b.value.is_some() && b.time - a.time <= LONGEST_STEP);
    let draw = |run: &[Point]| {
        let at = |point: &Point| Some(format!("{:.2} {:.2}", scale.x(point.time), scale.y(point.value?)));
        let line = run.iter().map(at).collect::<Option<Vec<_>>>()?.join("L");
        // With no length, a lone sample is still a dot.
        let end = if is_area { format!("V100H{:.2}Z", scale.x(run.first()?.time)) } else { "h0".into() };
        Some(format!("M{line}{end}"))
    };
    runs.filter_map(draw).collect()
}
