//! Stopping or purging a job, and with it the runs that it has launched, if the person wishes.

use leptos::prelude::*;
use outrider_core::acl::Needs;
use outrider_core::cli::Cli;
use outrider_core::nomad::JobKey;
use outrider_core::nomad::api::FullJob;
use outrider_core::operations::job::{self, Seen};
use outrider_core::operations::{consequence, runs};

use super::controls::on_seen;
use crate::live::Api;
use crate::operations::{Done, Field, Question};
use crate::ui::units::{capitalized, count};

const STOP_RUNS: &str = "Stop them too";
/// How the command differs once that is chosen.
pub const LEAVES_RUNS: &str = "It leaves the runs. Each needs its own “nomad job stop”.";

pub fn runs_field() -> Field {
    Field::choice("Runs that have not ended", &["Leave them running", STOP_RUNS])
}

pub fn stops_runs(answer: &str) -> bool {
    answer == STOP_RUNS
}

/// Stops the runs of a `parent` that can launch no more.
pub async fn stop_runs(api: &Api, parent: &JobKey) -> Done {
    let note = |note| Done { note, ..Done::default() };
    match runs::stop(api, parent).await {
        Ok(0) => note("It had no run left to stop.".into()),
        Ok(stopped) => note(format!("Stopped {} too.", count(stopped, "run"))),
        Err(warnings) => Done { warnings, ..Done::default() },
    }
}

pub fn question(job: Signal<FullJob>, purges: bool) -> Question {
    let job = job.get_untracked();
    let seen = Seen::new(&job);
    let target = job.job_key().in_words();
    let (verb, consequence) = match purges {
        true => (("purge", "Purged"), consequence::of_purge(&job)),
        false => (("stop", "Stopped"), consequence::of_stop(&job)),
    };
    let button = capitalized(verb.0);
    let title = format!("{} {target}?", capitalized(verb.0));
    let operation = move |with_runs: bool| {
        let command = Cli::job("job stop", &seen.key).switch("purge", purges);
        on_seen(seen.clone(), verb, target.clone(), async move |api, seen| {
            if purges {
                job::purge(api, seen).await?
            } else {
                job::stop(api, seen).await?
            }
            Ok(if with_runs { stop_runs(api, &seen.key).await } else { Done::default() })
        })
        .like(if with_runs { command.unlike(LEAVES_RUNS) } else { command })
    };
    if !job.launches() {
        return Question::confirm(operation(false), &consequence);
    }
    Question::form(title, &consequence, &button, [runs_field()], move |[runs]| Ok(operation(stops_runs(runs))))
        .destructive()
        .about(Needs::job(&job.namespace))
}
