//! Runs the engine against a [`Cluster`], over a network that delays each request and each stream by itself.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use outrider_core::params::Params;
use outrider_core::sync::{Activity, Clock, Engine, Limits, Millis, Reply, RequestId, RequestKind, Status, Transport};

use crate::cluster::{Cluster, Frame};
use crate::target::{Contents, Target};

const TICK: Millis = 20;
/// The frames that the server keeps, for a stream that asks for earlier ones.
const BUFFER: usize = 100;

/// What becomes of a request for the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Streams {
    Work,
    /// As behind a proxy that buffers.
    StaySilent,
    /// As behind a proxy that refuses them.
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
    Headers,
    Bytes(Vec<u8>),
    End(Result<Reply, String>),
}

struct Wire {
    path: String,
    /// When the server gets it, until it has.
    arrives: Option<Millis>,
    sent: Millis,
    is_subscribed: bool,
    /// Whether it takes over from another stream, and has yet to give a byte.
    is_resuming: bool,
    returning: VecDeque<(Millis, Piece)>,
}

impl Wire {
    fn params(&self) -> Params {
        Params::parse(self.path.split_once('?').map_or("", |(_, query)| query))
    }

    fn wants(&self, frame: &Frame) -> bool {
        let has = |topic: String| self.path.split("&topic=").any(|own| own == topic);
        let is_in_scope = ["*", frame.namespace].iter().any(|name| self.path.contains(&format!("namespace={name}")));
        (is_in_scope || frame.topic == "Node")
            && (has(frame.topic.into()) || has(format!("{}%3A{}", frame.topic, frame.key)))
    }
}

#[derive(Clone, Default)]
pub struct Wires {
    time: Time,
    open: Rc<RefCell<BTreeMap<RequestId, Wire>>>,
    log: Rc<RefCell<Vec<String>>>,
}

pub struct Request(RequestId, Wires);

impl Transport for Wires {
    type Handle = Request;

    fn send(&mut self, id: RequestId, path: &str, _: RequestKind) -> Request {
        let (path, sent) = (path.to_owned(), self.time.now());
        self.log.borrow_mut().push(path.clone());
        let is_resuming = path.starts_with("event/") && !path.contains(&(1_u64 << 62).to_string());
        let wire = Wire { is_resuming, path, arrives: Some(0), sent, is_subscribed: false, returning: VecDeque::new() };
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
    /// What a proxy adds to that, for streams.
    pub stream_delay: Millis,
    /// The bytes that a stream can bring in a second.
    pub stream_rate: usize,
    /// All bytes of bodies so far.
    pub downloaded: usize,
    pub was_stale: bool,
    pub was_behind: bool,
    buffer: VecDeque<Frame>,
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
            stream_delay: 0,
            stream_rate: usize::MAX,
            downloaded: 0,
            was_stale: false,
            was_behind: false,
            buffer: VecDeque::new(),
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

    pub fn now(&self) -> Millis {
        self.wires.time.now()
    }

    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// The requests since the last call, without the polls of an index and the watch of the namespaces.
    pub fn requests(&self) -> Vec<String> {
        let is_routine = |path: &String| path.starts_with("namespaces") || path.ends_with("per_page=1");
        self.wires.log.take().into_iter().filter(|path| !is_routine(path)).collect()
    }

    /// The paths of the streams that are open.
    pub fn open_streams(&self) -> Vec<String> {
        let open = self.wires.open.borrow();
        open.values().filter(|it| it.path.starts_with("event/") && !it.is_resuming).map(|it| it.path.clone()).collect()
    }

    pub fn is_streaming(&self) -> bool {
        self.engine.reports().iter().filter(|it| it.observers > 0).all(|it| it.activity == Activity::Streaming)
    }

    /// Another cluster takes this one's place.
    pub fn rebuild(&mut self) {
        self.cluster = Cluster::usual();
        self.buffer.clear();
        self.cut(false);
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

    pub fn behind(&self) -> Vec<(Target, Contents, Contents)> {
        let both =
            self.targets.iter().map(|it| (*it, it.shown(&self.engine).unwrap_or_default().0, it.truth(&self.cluster)));
        both.filter(|(_, shown, truth)| shown != truth).collect()
    }

    pub fn is_live(&self) -> bool {
        let is_whole = |target: &Target| target.shown(&self.engine).is_some_and(|(_, is_whole)| is_whole);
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
        self.buffer.extend(frames.iter().cloned());
        self.buffer.drain(..self.buffer.len().saturating_sub(BUFFER));
        for (id, wire) in self.wires.open.clone().borrow_mut().iter_mut() {
            let mut pieces = Vec::new();
            if wire.is_subscribed {
                let own = frames.iter().filter(|frame| wire.wants(frame));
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
            let is_stream = wire.path.starts_with("event/");
            let leaves = now + if is_stream { self.stream_delay } else { 0 };
            wire.returning.extend(pieces.into_iter().map(|piece| (leaves + self.random.u64(..=self.latency), piece)));
            let mut room = if is_stream { self.stream_rate / (1_000 / TICK as usize) } else { usize::MAX };
            while let Some((at, mut piece)) = wire.returning.pop_front_if(|(at, _)| *at <= now && room > 0) {
                if let Piece::Bytes(bytes) = &mut piece {
                    if bytes.len() > room {
                        wire.returning.push_front((at, Piece::Bytes(bytes.split_off(room))));
                    }
                    room -= bytes.len();
                    wire.is_resuming &= bytes.iter().all(|byte| b"{}\n".contains(byte));
                }
                due.push((*id, piece));
            }
        }
        for (id, piece) in due {
            match piece {
                Piece::Headers => self.engine.began(id),
                Piece::Bytes(bytes) => {
                    self.downloaded += bytes.len();
                    self.engine.received(id, &bytes);
                }
                Piece::End(outcome) => {
                    self.downloaded += outcome.as_ref().map_or(0, |reply| reply.body.len());
                    self.engine.finished(id, outcome);
                }
            }
            self.engine.step();
        }
        assert_ne!(self.engine.step(), Some(0), "the engine spins");
        self.was_stale |= matches!(self.engine.status(), Status::Stale { .. });
        self.was_behind |= matches!(self.engine.status(), Status::Behind { .. });

        let (open, limits) = (self.wires.open.borrow(), self.engine.limits());
        let blocking = open.values().filter(|wire| wire.path.starts_with("event/") || wire.path.contains("&wait="));
        let blocking = blocking.filter(|wire| !wire.is_resuming);
        assert!(open.len() <= limits.open && blocking.count() <= limits.permits, "more are open than {limits:?}");
    }

    fn serve(&self, wire: &mut Wire, now: Millis) -> Option<Piece> {
        let arrived = wire.arrives.take();
        if self.is_down {
            return Some(Piece::End(Err("connection refused".into())));
        }
        if let Some(status) = self.refuses_rereads.filter(|_| wire.path.contains("filter=ID")) {
            return Some(Piece::End(Ok(Reply { status, ..Reply::default() })));
        }
        let params = wire.params();
        if wire.path.starts_with("event/stream") {
            let is_forbidden = self.cluster.is_token_narrow && matches!(params.get("namespace"), "*" | "other");
            wire.is_subscribed = self.streams == Streams::Work && !is_forbidden;
            let from: u64 = params.get("index").parse().unwrap();
            let replayed = self.buffer.iter().filter(|frame| frame.index >= from && wire.wants(frame));
            return match self.streams {
                Streams::Work if is_forbidden => Some(Piece::Headers),
                Streams::Work => Some(Piece::Bytes(replayed.fold("{}\n".to_owned(), |all, it| all + &it.line).into())),
                Streams::StaySilent => None,
                Streams::AreForbidden => Some(Piece::End(Ok(Reply { status: 403, ..Reply::default() }))),
            };
        }
        let reply = self.cluster.get(&wire.path);
        let wait: Millis = params.get("wait").trim_end_matches("ms").parse().unwrap_or(0);
        if wait > 0 && reply.index <= params.get("index").parse().ok() && now < wire.sent + wait {
            wire.arrives = arrived;
            return None;
        }
        Some(Piece::End(Ok(reply)))
    }
}
