//! Times: relative, and exact on hover.

use gloo_timers::callback::Interval;
use js_sys::Date;
use leptos::prelude::*;
use outrider_core::nomad::Time;

use crate::reactive::memo;

#[derive(Clone, Copy)]
struct Now(ReadSignal<Time>);

/// Starts the one timer that all relative times follow.
pub fn provide_clock() {
    let (time, set_time) = signal(now());
    StoredValue::new_local(Interval::new(1_000, move || set_time.set(now())));
    provide_context(Now(time));
}

pub fn now() -> Time {
    Time::from_millis(Date::now() as i64)
}

/// The time, once a second.
pub fn ticking() -> ReadSignal<Time> {
    expect_context::<Now>().0
}

/// Such as `3m ago`, kept up to date.
#[component]
pub fn Ago(time: Time) -> impl IntoView {
    let now = ticking();
    let words = memo(move |_| time.relative_to(now.get()));
    view! { <time title=exact(time)>{words}</time> }
}

/// The local time of day.
pub fn clock_time(time: Time) -> String {
    let date = date(time);
    format!("{:02}:{:02}:{:02}", date.get_hours(), date.get_minutes(), date.get_seconds())
}

/// In RFC 3339, or empty if it isn't set.
pub(super) fn in_utc(time: Time) -> String {
    time.millis().map(|_| date(time).to_iso_string().into()).unwrap_or_default()
}

/// The local date and time, in the order that logs have, with the offset from UTC.
fn exact(time: Time) -> String {
    let date = date(time);
    let ahead = -date.get_timezone_offset() as i32;
    let zone = format!("{}{:02}:{:02}", if ahead < 0 { '-' } else { '+' }, ahead.abs() / 60, ahead.abs() % 60);
    format!("{}-{:02}-{:02} {} {zone}", date.get_full_year(), date.get_month() + 1, date.get_date(), clock_time(time))
}

fn date(time: Time) -> Date {
    Date::new(&(time.millis().unwrap_or(0) as f64).into())
}
