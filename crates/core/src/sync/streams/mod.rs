//! The event streams of a window, and the lists that subscribe to them.
//!
//! Lists share a stream where they can. Each has its own queue of what has come, and takes that at its own pace.

mod allowance;
mod assignment;
mod event_stream;
mod topics;

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use self::allowance::Allowance;
pub use self::assignment::Subscriber;
use self::event_stream::{EventStream, LONGEST_BACKLOG};
pub use self::event_stream::{Line, Lines};
pub use self::topics::Topics;
use super::mode::Grant;
use super::request::Sender;
use super::store::Stamp;
use super::{Millis, RequestId, Transport};
use crate::text::Text;

/// How long a list waits for its stream before it is read all the same.
const HEAD_START: Millis = 1_000;
/// A stream that has lasted this long is opened again at once. One that ends sooner has failed.
const LASTING: Millis = 10_000;
const FIRST_PAUSE: Millis = 2_000;
const LONGEST_PAUSE: Millis = 60_000;
/// About how many bytes are applied before the page has a turn.
const PORTION: usize = 128 << 10;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct StreamId(u64);

pub struct Streams<H> {
    open: BTreeMap<StreamId, EventStream<H>>,
    /// By the list's path.
    queues: BTreeMap<Text, Queue>,
    /// By the stream's scope, until one lasts.
    failures: BTreeMap<Text, Failure>,
    resumptions: Allowance,
    count: u64,
}

#[derive(Default)]
struct Queue {
    /// One, or one for each namespace, or none.
    streams: Vec<StreamId>,
    /// Since when it expects a stream, if it does.
    expecting: Option<Millis>,
    /// Whether the list has been told that they have begun.
    has_begun: bool,
    lines: VecDeque<Rc<Line>>,
    bytes: usize,
    has_gap: bool,
}

struct Failure {
    retry_at: Millis,
    pause: Millis,
    /// Whether it never gave a line.
    is_refusal: bool,
}

/// One list's view of its streams.
pub struct Subscription<'a, H> {
    queue: &'a Queue,
    open: &'a BTreeMap<StreamId, EventStream<H>>,
}

impl<H> Subscription<'_, H> {
    /// Whether the list has taken every event up to `index`.
    pub fn has_delivered(&self, index: u64) -> bool {
        !self.queue.has_gap
            && self.streams().all(|stream| stream.reached() >= index)
            && self.queue.lines.iter().all(|line| line.index > index)
    }

    /// Whether the write at `index` is known to have had no event, in any namespace.
    pub fn had_no_event(&self, index: u64) -> bool {
        self.streams().all(|stream| stream.last_event < index && stream.topics.is_cluster_wide)
    }

    pub fn has_events(&self) -> bool {
        self.is_live() && (!self.queue.has_begun || self.queue.has_gap || !self.queue.lines.is_empty())
    }

    /// `None` if it neither has a stream nor is about to.
    pub fn grant(&self, now: Millis) -> Option<Grant> {
        if self.queue.has_begun {
            return Some(Grant::Stream);
        }
        self.queue.expecting.map(|since| since + HEAD_START).filter(|end| now < *end).map(Grant::ReadsUntilStream)
    }

    fn is_live(&self) -> bool {
        !self.queue.streams.is_empty() && self.streams().all(|stream| stream.is_live)
    }

    fn streams(&self) -> impl Iterator<Item = &EventStream<H>> {
        self.queue.streams.iter().filter_map(|id| self.open.get(id))
    }
}

impl<H> Streams<H> {
    pub fn new() -> Self {
        Self {
            open: BTreeMap::new(),
            queues: BTreeMap::new(),
            failures: BTreeMap::new(),
            resumptions: Allowance::default(),
            count: 0,
        }
    }

    /// How many connection permits they take.
    pub fn len(&self) -> usize {
        self.open.len()
    }

    pub fn connections(&self) -> usize {
        self.open.values().flat_map(EventStream::requests).count()
    }

    pub fn subscription(&self, path: &str) -> Option<Subscription<'_, H>> {
        self.queues.get(path).map(|queue| Subscription { queue, open: &self.open })
    }

    /// Whether the last stream of this scope never gave a line.
    pub fn was_refused(&self, scope: &str) -> bool {
        self.failures.get(scope).is_some_and(|failure| failure.is_refusal)
    }

    /// The next portion of a list's events. The first comes with a gap, since anything may have happened before it.
    pub fn take(&mut self, path: &str) -> Option<Lines> {
        self.subscription(path).filter(Subscription::has_events)?;
        let queue = self.queues.get_mut(path)?;
        let has_gap = std::mem::take(&mut queue.has_gap) | !std::mem::replace(&mut queue.has_begun, true);
        let mut batch = Lines { lines: Vec::new(), has_gap };
        let rest = queue.bytes.saturating_sub(PORTION);
        while let Some(line) = queue.lines.pop_front_if(|_| queue.bytes > rest) {
            queue.bytes -= line.bytes.len();
            batch.lines.push(line);
        }
        Some(batch)
    }

    /// Whether a stream waits for a connection.
    pub fn is_due(&self, now: Millis) -> bool {
        self.open.values().any(|stream| stream.due().is_some_and(|due| due <= now))
    }

    /// Gives one to the stream that has waited longest.
    pub fn connect<T: Transport<Handle = H>>(&mut self, sender: &mut Sender<T>, stamp: Stamp, now: Millis) {
        let waiting = self.open.values_mut().filter(|stream| stream.due().is_some());
        waiting.min_by_key(|stream| stream.due()).into_iter().for_each(|stream| stream.connect(sender, stamp, now));
    }

    /// Frees a connection that no stream needs in order to stay open. Returns whether there was one.
    pub fn free_a_connection(&mut self) -> bool {
        self.open.values_mut().any(EventStream::stop_resuming)
    }

    pub fn began(&mut self, id: RequestId, now: Millis) {
        self.owner(id).into_iter().for_each(|(_, stream)| stream.began(now));
    }

    pub fn received(&mut self, id: RequestId, bytes: &[u8], now: Millis) {
        let Some((own, stream)) = self.owner(id) else { return };
        let Ok(batch) = stream.receive(id, bytes, now) else { return self.fail(own, now) };
        let scope = stream.is_live.then(|| stream.topics.scope.clone());
        scope.and_then(|scope| self.failures.get_mut(&scope)).into_iter().for_each(|it| it.is_refusal = false);
        for queue in self.queues.values_mut().filter(|queue| queue.streams.contains(&own)) {
            queue.lines.extend(batch.lines.iter().cloned());
            queue.bytes += batch.lines.iter().map(|line| line.bytes.len()).sum::<usize>();
            queue.has_gap |= batch.has_gap;
            if queue.bytes > LONGEST_BACKLOG {
                queue.lines.clear();
                queue.bytes = 0;
                queue.has_gap = true;
            }
        }
    }

    pub fn finished(&mut self, id: RequestId, now: Millis) {
        if let Some((own, _)) = self.owner(id) {
            self.fail(own, now);
        }
    }

    /// Ends those that are dead or too slow.
    pub fn expire(&mut self, now: Millis) {
        for stream in self.open.values_mut() {
            if stream.settle(now) {
                self.resumptions.spend(now);
            }
        }
        while let Some(id) = self.find(|stream| stream.is_lost(now)) {
            if self.open.get(&id).is_some_and(|stream| stream.is_live) {
                self.resumptions.refill();
            }
            self.fail(id, now);
        }
    }

    /// Ends those that were opened before `time`, through no fault of theirs.
    pub fn close_before(&mut self, time: Millis) {
        while let Some(id) = self.find(|stream| stream.opened < time) {
            self.close(id);
        }
    }

    /// The times at which there may be something to do.
    pub fn timers(&self) -> impl Iterator<Item = Millis> {
        self.open.values().flat_map(EventStream::timers)
    }

    fn fail(&mut self, id: StreamId, now: Millis) {
        let Some(stream) = self.close(id) else { return };
        let last = self.failures.remove(&stream.topics.scope);
        if !stream.is_live || now < stream.opened + LASTING {
            // Streams that fail together count once.
            let pause = match last {
                Some(last) if now < last.retry_at => last.pause,
                Some(last) => (last.pause * 2).min(LONGEST_PAUSE),
                None => FIRST_PAUSE,
            };
            let failure = Failure { retry_at: now + pause, pause, is_refusal: !stream.is_live };
            self.failures.insert(stream.topics.scope, failure);
        }
    }

    fn close(&mut self, id: StreamId) -> Option<EventStream<H>> {
        let subscribed = self.queues.values_mut().filter(|queue| queue.streams.contains(&id));
        subscribed.for_each(|queue| *queue = Queue::default());
        self.open.remove(&id)
    }

    fn find(&self, is_wanted: impl Fn(&EventStream<H>) -> bool) -> Option<StreamId> {
        self.open.iter().find(|(_, stream)| is_wanted(stream)).map(|(id, _)| *id)
    }

    fn owner(&mut self, id: RequestId) -> Option<(StreamId, &mut EventStream<H>)> {
        let mut all = self.open.iter_mut().map(|(own, stream)| (*own, stream));
        all.find(|(_, stream)| stream.requests().any(|request| request.id == id))
    }
}
