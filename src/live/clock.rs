//! The engine's time.

use std::cell::Cell;

use js_sys::Date;
use outrider_core::nomad::Time;
use outrider_core::sync::{Clock, Millis};
use web_sys::Performance;

/// The least gain of the wall clock over the steady one that counts as sleep, and not as drift.
const LEAST_SLEEP: f64 = 1_000.0;

/// `performance.now()` never goes back, but on some systems it stops while the machine sleeps. The wall clock does the
/// opposite. This is the first, plus every leap forward of the second.
pub struct BrowserClock;

struct Source {
    steady: Option<Performance>,
    /// The wall clock less the steady one, at the last reading.
    lead: Cell<Option<f64>>,
    slept: Cell<f64>,
}

thread_local! {
    static SOURCE: Source = Source {
        steady: leptos::prelude::window().performance(),
        lead: Cell::new(None),
        slept: Cell::new(0.0),
    };
}

impl Clock for BrowserClock {
    fn now(&self) -> Millis {
        SOURCE.with(|source| {
            let steady = source.steady.as_ref().map_or_else(Date::now, Performance::now);
            let lead = Date::now() - steady;
            let gain = lead - source.lead.replace(Some(lead)).unwrap_or(lead);
            if gain > LEAST_SLEEP {
                source.slept.update(|slept| slept + gain);
            }
            (steady + source.slept.get()) as Millis
        })
    }
}

/// The time of day at which the engine's clock read `moment`.
pub fn wall_time(moment: Millis) -> Time {
    Time::from_millis(Date::now() as i64 - BrowserClock.now().saturating_sub(moment) as i64)
}
