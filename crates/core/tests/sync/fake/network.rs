//! What lies between the window and the agent: delays, proxies and failures.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use outrider_core::params::Params;
use outrider_core::sync::{Millis, Reply, RequestId};

use super::agent::Agent;
use super::{Cluster, Target};

/// A request that the engine made.
#[derive(Clone, Debug)]
pub struct Sent {
    pub id: RequestId,
    pub at: Millis,
    pub path: String,
    /// Its `index` and `wait`, if it has them.
    pub blocking: Option<(u64, Millis)>,
}

impl Sent {
    pub fn new(id: RequestId, at: Millis, path: &str) -> Self {
        let params = Params::parse(path.split_once('?').map_or("", |(_, query)| query));
        let wait = || params.get("wait").strip_suffix("ms").expect("a wait with a unit").parse().unwrap();
        Self { id, at, path: path.into(), blocking: params.get("index").parse().ok().map(|index| (index, wait())) }
    }

    pub fn wait(&self) -> Option<Millis> {
        self.blocking.map(|(_, wait)| wait)
    }
}

/// A response with no index.
pub fn text(status: u16, body: &str) -> Reply {
    Reply { status, index: None, next: None, error: None, is_prefetched: false, body: body.into() }
}

/// How requests fare.
#[derive(Clone, Debug)]
pub enum Link {
    Up,
    /// Connections are refused.
    Down,
    /// Nothing comes back.
    Silent,
    /// Headers come back, and no body.
    Stalled,
    /// Every request gets this.
    Answering(Reply),
    /// A proxy answers 504 to a request that has taken this long.
    CutsAfter(Millis),
    /// A proxy closes the connection of a request that has taken this long.
    BreaksAfter(Millis),
    /// A proxy forgets a request that has taken this long.
    DropsAfter(Millis),
    /// About a third of the answers are spoilt, in every way.
    Flaky,
}

/// What reaches the window.
pub enum News {
    Began,
    Finished(Result<Reply, String>),
}

enum Event {
    Arrives(Sent),
    Cut(RequestId, Result<Reply, String>),
    Returns(RequestId, News),
}

pub struct Network {
    pub agent: Agent,
    pub link: Link,
    /// The time each way. A range reorders requests and answers.
    pub latency: RangeInclusive<Millis>,
    /// Added to the way back, for these targets.
    pub lag: BTreeMap<Target, Millis>,
    /// The requests that have had no answer yet.
    pending: BTreeMap<RequestId, Sent>,
    events: BTreeMap<(Millis, u64), Event>,
    scheduled: u64,
    random: fastrand::Rng,
}

impl Network {
    pub fn new(seed: u64) -> Self {
        Self {
            agent: Agent::default(),
            link: Link::Up,
            latency: 5..=5,
            lag: BTreeMap::new(),
            pending: BTreeMap::new(),
            events: BTreeMap::new(),
            scheduled: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn send(&mut self, request: Sent) {
        let cut = |outcome| Event::Cut(request.id, outcome);
        match self.link {
            Link::CutsAfter(limit) => self.schedule(request.at + limit, cut(Ok(text(504, "<html>Too slow</html>")))),
            Link::BreaksAfter(limit) => self.schedule(request.at + limit, cut(Err("connection reset".into()))),
            _ => {}
        }
        self.pending.insert(request.id, request.clone());
        let arrival = request.at + self.random.u64(self.latency.clone());
        self.schedule(arrival, Event::Arrives(request));
    }

    pub fn change(&mut self, now: Millis, change: impl FnOnce(&mut Cluster)) {
        change(&mut self.agent.cluster);
        for (id, reply) in self.agent.wake() {
            self.answer(id, Ok(reply), now);
        }
    }

    pub fn close_connections(&mut self, now: Millis) {
        for id in self.agent.stop() {
            self.answer(id, Err("connection reset".into()), now);
        }
    }

    pub fn next_event(&self) -> Option<Millis> {
        self.events.keys().next().map(|(at, _)| *at).into_iter().chain(self.agent.next_timeout()).min()
    }

    /// Lets the next thing happen that is due at `now`.
    pub fn advance(&mut self, now: Millis) -> Option<(RequestId, News)> {
        for (id, reply) in self.agent.time_out(now) {
            self.answer(id, Ok(reply), now);
        }
        match self.events.first_entry().filter(|event| event.key().0 <= now)?.remove() {
            Event::Returns(id, news) => return Some((id, news)),
            Event::Cut(id, outcome) => self.answer(id, outcome, now),
            Event::Arrives(request) => {
                let outcome = match &self.link {
                    Link::Down => Err("connection refused".into()),
                    Link::Answering(reply) => Ok(reply.clone()),
                    _ => Ok(self.agent.take(&request, now, &mut self.random)?),
                };
                self.answer(request.id, outcome, now);
            }
        }
        None
    }

    fn answer(&mut self, id: RequestId, mut outcome: Result<Reply, String>, now: Millis) {
        let Some(request) = self.pending.remove(&id) else { return };
        let lag = Target::of(&request.path).and_then(|target| self.lag.get(&target)).unwrap_or(&0);
        let at = now + lag + self.random.u64(self.latency.clone());
        match (&self.link, self.random.u8(0..18), &mut outcome) {
            (Link::DropsAfter(limit), ..) if now - request.at > *limit => return,
            (Link::Silent, ..) | (Link::Flaky, 0, _) => return,
            (Link::Stalled, ..) | (Link::Flaky, 1, _) => return self.schedule(at, Event::Returns(id, News::Began)),
            (Link::Flaky, 2, Ok(reply)) if reply.status == 200 => reply.body.truncate(reply.body.len() / 2),
            (Link::Flaky, 3, _) => outcome = Err("connection reset".into()),
            (Link::Flaky, 4, _) => outcome = Ok(text(500, "No cluster leader")),
            (Link::Flaky, 5, _) => outcome = Ok(text(404, "no backend")),
            _ => {}
        }
        if outcome.is_ok() {
            self.schedule(at, Event::Returns(id, News::Began));
        }
        self.schedule(at, Event::Returns(id, News::Finished(outcome)));
    }

    fn schedule(&mut self, at: Millis, event: Event) {
        self.scheduled += 1;
        self.events.insert((at, self.scheduled), event);
    }
}
