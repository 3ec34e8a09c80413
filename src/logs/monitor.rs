//! An agent's own log.

use std::time::Duration;

use leptos::prelude::*;
use outrider_core::logs::{Frames, Line, Monitored, Position, Splitter, StreamError};
use outrider_core::sync::{Demand, Permit};

use super::state::Condition;
use super::tail::new_retries;
use super::{LogModel, LogViewer};
use crate::live::{Background, Reader, Session};
use crate::router::Router;
use crate::ui::{Segments, clock_time, now};

const LEVELS: &[(&str, &str)] =
    &[("error", "Error"), ("warn", "Warn"), ("info", "Info"), ("debug", "Debug"), ("trace", "Trace")];
const USUAL_LEVEL: usize = 2;

#[component]
pub fn Monitor(agent: Monitored) -> impl IntoView {
    let session = Session::get();
    let level = Router::get().select(|params| {
        LEVELS.iter().find(|(level, _)| *level == params.get("level")).or(LEVELS.get(USUAL_LEVEL)).map(|it| it.0)
    });
    // The lines stay when the level changes.
    let model = LogModel::pushed(["".into()]);
    Effect::new(move |_: Option<Background>| {
        let level = level.get().unwrap_or_default();
        Background::spawn(listen(session, model, agent.request(level), level))
    });
    view! {
        <div class="toolbar">
            <Segments label="Level" param="level" options=LEVELS usual=USUAL_LEVEL />
        </div>
        <LogViewer model file_name="agent.log" />
    }
}

async fn listen(session: Session, model: LogModel, path: String, level: &str) {
    let reader = Reader::new(session, true);
    let set = |condition| model.handle().update(|state| state.entry(0).map(|entry| entry.condition = condition));
    let mark = |words: String| model.push(0, vec![Line::mark(0, &words)], None);
    let mut retries = new_retries();
    loop {
        let mut splitter = Splitter::new(0);
        let mut has_listened = false;
        let outcome = reader.turn(Demand::Stream, async |_| {
            let mut frames = Frames::open(&session.api(), path.clone()).await?;
            while let Some(frame) = frames.next().await? {
                if !std::mem::replace(&mut has_listened, true) {
                    set(Condition::Current(Permit::Stream));
                    mark(format!(
                        "Listening at level {level} since {}. An agent keeps no earlier lines",
                        clock_time(now())
                    ));
                }
                model.push(0, splitter.push(Position::default(), &frame.data), None);
            }
            Err::<(), _>(StreamError::Broken("The agent ended the stream".into()))
        });
        let error = outcome.await.and_then(Result::err);
        if has_listened {
            retries.succeeded();
            model.push(0, splitter.finish().into_iter().collect(), None);
            let why = error.as_ref().map_or("The stream is closed while the tab is hidden".into(), ToString::to_string);
            mark(format!("Stopped at {}: lines are missing from here on. {why}", clock_time(now())));
        }
        let pause = error.as_ref().map(|error| retries.pause_after(error));
        set(error.map_or(Condition::Connecting, Condition::Failing));
        if let Some(pause) = pause {
            tasks::timeout(Duration::from_millis(pause)).await;
        }
    }
}
