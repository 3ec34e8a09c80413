//! Runs the engine against a [`Cluster`], over a network that delays each request and each stream by itself.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use outrider_core::health::job_tallies;
use outrider_core::nomad::{JobKey, Region, api};
use outrider_core::params::Params;
use outrider_core::sync::{
    Answering, Clock, Content, Engine, Extent, Limits, List, Millis, Query, Record, Reply, RequestId, Resource, Status,
    Transport,
};

use crate::cluster::Cluster;

const TICK: Millis = 20;

/// A list, and what it shows of each row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Allocations,
    Placements,
    Nodes,
    Jobs,
    Tallies,
}

type Rows = BTreeMap<u32, String>;

impl Target {
    pub const ALL: [Self; 5] = [Self::Allocations, Self::Placements, Self::Nodes, Self::Jobs, Self::Tallies];

    pub fn resource(self) -> Resource {
        let region = Region::default();
        match self {
            Self::Allocations => api::allocations_where(&job(), "").resource().clone(),
            Self::Placements => api::placements(&region, "").resource().clone(),
            Self::Nodes => api::nodes(&region, "").resource().clone(),
            Self::Jobs => api::jobs(&region, "", false).resource().clone(),
            Self::Tallies => job_tallies(&region).resource().clone(),
        }
    }

    fn shown(self, engine: &Engine<Time, Wires>) -> Rows {
        fn rows<P>(engine: &Engine<Time, Wires>, query: Query<List<P>>, row: fn(&P) -> (&str, String)) -> Rows {
            let Content::Found(all) = engine.read(&query) else { return Rows::new() };
            all.iter().map(row).map(|(id, words)| (id.parse().unwrap(), words)).collect()
        }
        let region = Region::default();
        match self {
            Self::Allocations => rows(engine, api::allocations_where(&job(), ""), |it| {
                (&it.id, format!("{} {} {}", it.status.word(), it.job_version, it.modify_index))
            }),
            Self::Placements => {
                rows(engine, api::placements(&region, ""), |it| (&it.id, it.modify_index().to_string()))
            }
            Self::Nodes => rows(engine, api::nodes(&region, ""), |it| (&it.id, it.modify_index.to_string())),
            Self::Jobs => rows(engine, api::jobs(&region, "", false), |it| (&it.short.id, it.modify_index.to_string())),
            Self::Tallies => rows(engine, job_tallies(&region), |it| {
                (&it.job.id, format!("{:?}", [it.tally.pending, it.tally.running, it.tally.failed]))
            }),
        }
    }

    fn truth(self, cluster: &Cluster) -> Rows {
        let indexes = |table: &BTreeMap<u32, u64>| table.iter().map(|(id, index)| (*id, index.to_string())).collect();
        let all = || cluster.allocations.iter();
        let count = |job, status| all().filter(|(_, it)| (it.job, it.status) == (job, status)).count();
        match self {
            Self::Allocations => (all().filter(|(_, it)| it.job == 1))
                .map(|(id, it)| (*id, format!("{} {} {}", it.status, it.version, it.modified)))
                .collect(),
            Self::Placements => {
                all().filter(|(_, it)| it.status != "failed").map(|(id, it)| (*id, it.modified.to_string())).collect()
            }
            Self::Nodes => indexes(&cluster.nodes),
            Self::Jobs => indexes(&cluster.jobs),
            Self::Tallies => (cluster.jobs.keys())
                .map(|&job| (job, format!("{:?}", ["pending", "running", "failed"].map(|status| count(job, status)))))
                .collect(),
        }
    }
}

fn job() -> JobKey {
    JobKey { region: Region::default(), namespace: "default".into(), id: "1".into() }
}

/// What becomes of a request for the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Streams {
    Work,
    /// As from Nomad 1.11.2 to a token without the right, or behind a proxy that buffers.
    StaySilent,
    /// As before that.
    AreForbidden,
}

#[derive(Clone, Default)]
pub struct Time(Rc<Cell<Millis>>);

impl Clock for Time {
    fn now(&self) -> Millis {
        self.0.get()
    }
}

enum Piece {
    Bytes(Vec<u8>),
    End(Result<Reply, String>),
}

struct Wire {
    path: String,
    /// When the server gets it, until it has.
    arrives: Option<Millis>,
    sent: Millis,
    is_subscribed: bool,
    returning: VecDeque<(Millis, Piece)>,
}

#[derive(Clone, Default)]
pub struct Wires {
    time: Time,
    open: Rc<RefCell<BTreeMap<RequestId, Wire>>>,
    log: Rc<RefCell<Vec<String>>>,
}

pub struct Request(RequestId, Wires);

impl Transport for Wires {
    type Request = Request;

    fn send(&mut self, id: RequestId, path: &str, _: Answering) -> Request {
        let (path, sent) = (path.to_owned(), self.time.now());
        self.log.borrow_mut().push(path.clone());
        let wire = Wire { path, arrives: Some(0), sent, is_subscribed: false, returning: VecDeque::new() };
        self.open.borrow_mut().insert(id, wire);
        Request(id, self.clone())
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        self.1.open.borrow_mut().remove(&self.0);
    }
}

pub struct Window {
    pub engine: Engine<Time, Wires>,
    pub cluster: Cluster,
    pub streams: Streams,
    pub is_down: bool,
    /// The status with which a proxy answers a request for some keys.
    pub refuses_rereads: Option<u16>,
    /// The longest delay each way.
    pub latency: Millis,
    pub was_stale: bool,
    targets: Vec<Target>,
    wires: Wires,
    random: fastrand::Rng,
}

impl Window {
    pub fn new(targets: &[Target], seed: u64) -> Self {
        let wires = Wires::default();
        let mut engine = Engine::new(wires.time.clone(), wires.clone(), seed);
        engine.set_limits(Limits::shared(4));
        targets.iter().for_each(|target| engine.observe(&target.resource()));
        let (cluster, targets, random) = (Cluster::usual(), targets.into(), fastrand::Rng::with_seed(seed));
        Self {
            engine,
            cluster,
            streams: Streams::Work,
            is_down: false,
            refuses_rereads: None,
            latency: 0,
            was_stale: false,
            targets,
            wires,
            random,
        }
    }

    /// One that has read `targets`, and has come to rest.
    pub fn showing(targets: &[Target]) -> Self {
        let mut window = Self::new(targets, 1);
        window.run(3_000);
        assert!(window.is_live());
        window
    }

    /// The requests since the last call.
    pub fn requests(&self) -> Vec<String> {
        self.wires.log.take()
    }

    pub fn open_streams(&self) -> usize {
        self.wires.open.borrow().values().filter(|wire| wire.path.starts_with("event/")).count()
    }

    pub fn observe(&mut self, target: Target) {
        if !self.targets.contains(&target) {
            self.targets.push(target);
            self.engine.observe(&target.resource());
        }
    }

    pub fn release(&mut self, target: Target) {
        self.targets.retain(|own| *own != target);
        self.engine.release(target.resource().path());
    }

    /// Ends the streams, or every connection. What was on its way is lost.
    pub fn cut(&mut self, only_streams: bool) {
        for wire in self.wires.open.borrow_mut().values_mut().filter(|wire| !only_streams || wire.is_subscribed) {
            (wire.is_subscribed, wire.arrives) = (false, None);
            wire.returning = [(0, Piece::End(Err("connection reset".into())))].into();
        }
    }

    /// The streams stay open, and get nothing more.
    pub fn starve_streams(&mut self) {
        self.wires.open.borrow_mut().values_mut().for_each(|wire| wire.is_subscribed = false);
    }

    pub fn behind(&self) -> Vec<(Target, Rows, Rows)> {
        let both = self.targets.iter().map(|it| (*it, it.shown(&self.engine), it.truth(&self.cluster)));
        both.filter(|(_, shown, truth)| shown != truth).collect()
    }

    pub fn is_live(&self) -> bool {
        let is_whole = |target: &Target| self.engine.extent(&target.resource()) == Extent::Whole;
        self.engine.status() == Status::Current && self.targets.iter().all(is_whole) && self.behind().is_empty()
    }

    pub fn run(&mut self, time: Millis) {
        (0..time / TICK).for_each(|_| self.tick());
    }

    #[track_caller]
    pub fn is_live_within(&mut self, limit: Millis) {
        let is_live = (0..limit / (5 * TICK)).any(|_| {
            self.run(5 * TICK);
            self.is_live()
        });
        assert!(is_live, "not within {limit} ms: {:#?}\n{:#?}", self.behind(), self.engine.reports());
    }

    fn tick(&mut self) {
        let now = self.wires.time.now() + TICK;
        self.wires.time.0.set(now);
        let (frames, mut due) = (std::mem::take(&mut self.cluster.frames), Vec::new());
        for (id, wire) in self.wires.open.clone().borrow_mut().iter_mut() {
            let mut pieces = Vec::new();
            if wire.is_subscribed {
                let has = |topic: String| wire.path.split("&topic=").any(|own| own == topic);
                let own = frames.iter().filter(|it| has(it.topic.into()) || has(format!("{}%3A{}", it.topic, it.key)));
                let heartbeat = ((now - wire.sent) % 30_000 < TICK).then_some("{}\n");
                let mut bytes = own.map(|it| &*it.line).chain(heartbeat).collect::<String>().into_bytes();
                let rest = bytes.split_off(self.random.usize(..=bytes.len()));
                pieces.extend([bytes, rest].into_iter().filter(|bytes| !bytes.is_empty()).map(Piece::Bytes));
            }
            if wire.arrives == Some(0) {
                wire.arrives = Some(now + self.random.u64(..=self.latency));
            }
            if wire.arrives.is_some_and(|at| at <= now) {
                pieces.extend(self.serve(wire, now));
            }
            wire.returning.extend(pieces.into_iter().map(|piece| (now + self.random.u64(..=self.latency), piece)));
            while let Some((_, piece)) = wire.returning.pop_front_if(|(at, _)| *at <= now) {
                due.push((*id, piece));
            }
        }
        for (id, piece) in due {
            match piece {
                Piece::Bytes(bytes) => self.engine.received(id, &bytes),
                Piece::End(outcome) => self.engine.finished(id, outcome),
            }
            self.engine.step();
        }
        assert_ne!(self.engine.step(), Some(0), "the engine spins");
        self.was_stale |= matches!(self.engine.status(), Status::Stale { .. });

        let (open, limits) = (self.wires.open.borrow(), self.engine.limits());
        let held = open.values().filter(|wire| wire.path.starts_with("event/") || wire.path.contains("&wait="));
        assert!(open.len() <= limits.open && held.count() <= limits.held, "more are open than {limits:?}");
    }

    fn serve(&self, wire: &mut Wire, now: Millis) -> Option<Piece> {
        let arrived = wire.arrives.take();
        if self.is_down {
            return Some(Piece::End(Err("connection refused".into())));
        }
        if let Some(status) = self.refuses_rereads.filter(|_| wire.path.contains("filter=ID")) {
            return Some(Piece::End(Ok(Reply { status, ..Reply::default() })));
        }
        if wire.path.starts_with("event/stream") {
            wire.is_subscribed = self.streams == Streams::Work;
            return match self.streams {
                Streams::Work => Some(Piece::Bytes("{}\n".into())),
                Streams::StaySilent => None,
                Streams::AreForbidden => Some(Piece::End(Ok(Reply { status: 403, ..Reply::default() }))),
            };
        }
        let (reply, params) = (self.cluster.get(&wire.path), Params::parse(wire.path.split_once('?').unwrap().1));
        let wait: Millis = params.get("wait").trim_end_matches("ms").parse().unwrap_or(0);
        if wait > 0 && reply.index <= params.get("index").parse().ok() && now < wire.sent + wait {
            wire.arrives = arrived;
            return None;
        }
        Some(Piece::End(Ok(reply)))
    }
}
