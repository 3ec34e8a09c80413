//! Drives the engine as a browser does: a step after each event, and another when the last one asked for it.
//!
//! Every step checks the rules about connections, so every test checks them too.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use outrider_core::sync::{Clock, Engine, Limits, Millis, RequestId, RequestKind, Resource, Status, Transport};

use super::network::{Network, News};
use super::{Cluster, Contents, Link, Sent, Target};

#[derive(Clone, Default)]
pub struct FakeClock(Arc<AtomicU64>);

impl FakeClock {
    pub fn pass(&self, time: Millis) {
        self.0.fetch_add(time, Ordering::Relaxed);
    }
}

impl Clock for FakeClock {
    fn now(&self) -> Millis {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Default)]
pub struct FakeTransport {
    clock: FakeClock,
    outbox: Rc<RefCell<Vec<Sent>>>,
    open: Rc<RefCell<BTreeMap<RequestId, Sent>>>,
}

pub struct Request(RequestId, FakeTransport);

impl Transport for FakeTransport {
    type Handle = Request;

    fn send(&mut self, id: RequestId, path: &str, _: RequestKind) -> Request {
        let sent = Sent::new(id, self.clock.now(), path);
        self.outbox.borrow_mut().push(sent.clone());
        self.open.borrow_mut().insert(id, sent);
        Request(id, self.clone())
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        self.1.open.borrow_mut().remove(&self.0);
    }
}

/// A watched target, as a component sees it: read again only when the engine says that its tables have changed.
struct Panel {
    resource: Resource,
    observers: u32,
    rows: Contents,
}

pub struct Window {
    pub engine: Engine<FakeClock, FakeTransport>,
    pub network: Network,
    pub clock: FakeClock,
    /// Every request made.
    pub sent: Vec<Sent>,
    /// Every change on the screen: what a target showed before, and after.
    pub redraws: Vec<(Target, Contents, Contents)>,
    /// Every change of the overall status.
    pub statuses: Vec<Status>,
    transport: FakeTransport,
    panels: BTreeMap<Target, Panel>,
    /// What is watched and is no [`Target`].
    others: Vec<Resource>,
    timer: Option<Millis>,
    visible: bool,
}

impl Window {
    /// A lone window on an empty cluster.
    pub fn new(seed: u64) -> Self {
        let transport = FakeTransport::default();
        let mut engine = Engine::new(transport.clock.clone(), transport.clone(), seed);
        engine.set_limits(Limits::shared(4));
        Self {
            engine,
            network: Network::new(seed),
            clock: transport.clock.clone(),
            sent: Vec::new(),
            redraws: Vec::new(),
            statuses: Vec::new(),
            transport,
            panels: BTreeMap::new(),
            others: Vec::new(),
            timer: None,
            visible: true,
        }
    }

    /// A window that has just read `targets`. Job 1 has the allocations 10 and 11, and job 2 has 20.
    pub fn showing(targets: &[Target]) -> Self {
        let mut window = Self::new(1);
        window.change(|cluster| {
            cluster.index = 100;
            [1, 2].into_iter().for_each(|job| cluster.put_job(job));
            [10, 11, 20].into_iter().for_each(|id| cluster.put_allocation(id, id / 10));
        });
        targets.iter().for_each(|target| window.observe(*target));
        window.run(200);
        window
    }

    pub fn now(&self) -> Millis {
        self.clock.now()
    }

    pub fn observe(&mut self, target: Target) {
        let rows = target.read(&self.engine);
        let panel = self.panels.entry(target).or_insert(Panel { resource: target.resource(), observers: 0, rows });
        panel.observers += 1;
        self.engine.observe(&panel.resource);
        self.step();
    }

    /// Watches something that is no [`Target`], for good.
    pub fn observe_other(&mut self, resource: &Resource) {
        self.others.push(resource.clone());
        self.engine.observe(resource);
        self.step();
    }

    pub fn release(&mut self, target: Target) {
        let Some(panel) = self.panels.get_mut(&target) else { return };
        panel.observers -= 1;
        self.engine.release(panel.resource.path());
        self.panels.retain(|_, panel| panel.observers > 0);
        self.step();
    }

    pub fn set_visible(&mut self, visible: bool) {
        self.visible = visible;
        self.engine.set_visible(visible);
        self.step();
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.engine.set_limits(limits);
        self.step();
    }

    pub fn change(&mut self, change: impl FnOnce(&mut Cluster)) {
        self.network.change(self.clock.now(), change);
    }

    /// Closes the agent's connections. New requests fare as `link` says.
    pub fn disconnect(&mut self, link: Link) {
        self.network.link = link;
        self.network.close_connections(self.clock.now());
    }

    pub fn run(&mut self, time: Millis) {
        self.run_while(time, |_| true);
    }

    /// Runs until `done`, which must come within `limit`.
    #[track_caller]
    pub fn within(&mut self, limit: Millis, done: impl Fn(&Self) -> bool) {
        self.run_while(limit, |window| !done(window));
        assert!(done(self), "not within {limit} ms. Behind: {:?}\n{:#?}", self.behind(), self.engine.reports());
    }

    /// The machine sleeps: time passes, and all that comes is lost. On waking, the overdue timer fires.
    pub fn sleep(&mut self, time: Millis) {
        let end = self.now() + time;
        while let Some(at) = self.network.next_event().filter(|at| *at <= end) {
            self.pass_until(at);
            self.network.advance(at);
        }
        self.pass_until(end);
        self.run(0);
    }

    pub fn targets(&self) -> Vec<Target> {
        self.panels.keys().copied().collect()
    }

    pub fn shown(&self, target: Target) -> Contents {
        self.panels[&target].rows.clone()
    }

    /// The targets whose panels differ from the cluster.
    pub fn behind(&self) -> Vec<Target> {
        let differs = |target: &Target| self.panels[target].rows != self.network.agent.cluster.rows(*target);
        self.panels.keys().copied().filter(differs).collect()
    }

    /// Whether the screen equals the cluster, and says so.
    pub fn is_live(&self) -> bool {
        self.statuses.last() == Some(&Status::Current) && self.behind().is_empty()
    }

    pub fn was_ever_stale(&self) -> bool {
        self.statuses.iter().any(|status| matches!(status, Status::Stale { .. }))
    }

    /// The requests in flight.
    pub fn open(&self) -> Vec<Sent> {
        self.transport.open.borrow().values().cloned().collect()
    }

    /// The requests made during the next `time`.
    pub fn sent_during(&mut self, time: Millis) -> Vec<Sent> {
        let before = self.sent.len();
        self.run(time);
        self.sent[before..].to_vec()
    }

    pub fn step(&mut self) {
        let pause = self.engine.step();
        assert_ne!(pause, Some(0), "the engine spins");
        assert_eq!(pause.is_some(), self.visible, "only a visible window has a timer");
        self.timer = pause.map(|pause| self.now() + pause);
        for request in self.transport.outbox.take() {
            self.sent.push(request.clone());
            self.network.send(request);
        }
        self.check_connections();
        self.draw();
    }

    fn run_while(&mut self, time: Millis, goes_on: impl Fn(&Self) -> bool) {
        let end = self.now() + time;
        while goes_on(self) {
            let next = self.timer.into_iter().chain(self.network.next_event()).min();
            let Some(at) = next.filter(|at| *at <= end) else { return self.pass_until(end) };
            self.pass_until(at);
            // The end of an aborted request is reported too, as `fetch` does.
            match self.network.advance(self.clock.now()) {
                Some((id, News::Began)) => self.engine.began(id),
                Some((id, News::Finished(outcome))) => self.engine.finished(id, outcome),
                None if self.timer == Some(at) => {}
                None => continue,
            }
            self.step();
        }
    }

    fn pass_until(&self, at: Millis) {
        self.clock.pass(at.saturating_sub(self.now()));
    }

    fn check_connections(&self) {
        let (open, limits) = (self.transport.open.borrow(), self.engine.limits());
        assert!(open.len() <= limits.open, "more are open than {limits:?}: {open:#?}");
        assert!(
            open.values().filter(|sent| sent.blocking.is_some()).count() <= limits.permits,
            "too many block: {open:#?}"
        );
        assert!(self.visible || open.is_empty(), "a hidden window has requests open: {open:#?}");
        for Sent { path, .. } in open.values() {
            let mut owners = self.panels.values().map(|panel| &panel.resource).chain(&self.others);
            let is_owned = owners.any(|owner| path.starts_with(&**owner.path())) || path.ends_with("per_page=1");
            assert!(is_owned, "{path} has outlived its owner");
        }
        assert!(open.len() <= self.panels.len() + self.others.len(), "more requests than watches: {open:#?}");
    }

    fn draw(&mut self) {
        let changed = self.engine.take_changed();
        for (target, panel) in &mut self.panels {
            if panel.resource.tables().iter().any(|table| changed.contains(table)) {
                let before = std::mem::replace(&mut panel.rows, target.read(&self.engine));
                if before != panel.rows {
                    self.redraws.push((*target, before, panel.rows.clone()));
                }
            }
        }
        let status = self.engine.status();
        if self.statuses.last() != Some(&status) {
            self.statuses.push(status);
        }
    }
}
