//! Stands in for the browser's event loop in a native test.

use std::cell::RefCell;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

use any_spawner::{CustomExecutor, Executor, PinnedFuture, PinnedLocalFuture};
use futures::channel::oneshot;
use futures::executor::{LocalPool, LocalSpawner};
use futures::task::LocalSpawnExt;
use reactive_graph::owner::Owner;

use super::pending::running;
use crate::Reason;
use crate::cancel::cancel;

struct EventLoop {
    spawner: LocalSpawner,
    awaiting_idle: Vec<oneshot::Sender<()>>,
}

thread_local! {
    static LOOP: RefCell<Option<EventLoop>> = const { RefCell::new(None) };
}

/// Runs a native test under an owner of its own, with its runs and effects on this thread. Whatever still runs at
/// the end is cancelled.
///
/// It installs the process's `any_spawner` executor, so no other may be installed.
pub fn block_on<F: Future>(test: F) -> F::Output {
    // This fails for every test but the first, which has installed the same.
    let _ = Executor::init_custom_executor(ThisThread);
    let mut pool = LocalPool::new();
    LOOP.set(Some(EventLoop { spawner: pool.spawner(), awaiting_idle: Vec::new() }));
    let owner = Owner::new();
    let output = owner.with(|| turn_until(&mut pool, test));
    owner.cleanup();
    while let runs @ [_, ..] = running().as_slice() {
        cancel(runs, Reason::OwnerEnded);
    }
    LOOP.set(None);
    output
}

fn turn_until<F: Future>(pool: &mut LocalPool, test: F) -> F::Output {
    let mut test = pin!(test);
    let bell = Arc::new(Bell { rung: AtomicBool::new(true), thread: thread::current() });
    let waker = Waker::from(bell.clone());
    loop {
        if bell.rung.swap(false, Ordering::AcqRel)
            && let Poll::Ready(output) = test.as_mut().poll(&mut Context::from_waker(&waker))
        {
            return output;
        }
        pool.run_until_stalled();
        if bell.rung.load(Ordering::Acquire) {
            continue;
        }
        let awaiting = LOOP.with_borrow_mut(|this| this.as_mut().map(|this| std::mem::take(&mut this.awaiting_idle)));
        match awaiting.filter(|awaiting| !awaiting.is_empty()) {
            Some(awaiting) => awaiting.into_iter().for_each(|sender| _ = sender.send(())),
            // The pool doesn't promise to unpark this thread when one of its futures is woken.
            None => thread::park_timeout(Duration::from_millis(1)),
        }
    }
}

/// Ends when no future is ready. There is none outside [`block_on`].
pub(crate) fn idle() -> Option<oneshot::Receiver<()>> {
    let (sender, idle) = oneshot::channel();
    LOOP.with_borrow_mut(|this| this.as_mut().map(|this| this.awaiting_idle.push(sender)))?;
    Some(idle)
}

struct Bell {
    rung: AtomicBool,
    thread: Thread,
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.rung.store(true, Ordering::Release);
        self.thread.unpark();
    }
}

struct ThisThread;

impl CustomExecutor for ThisThread {
    fn spawn(&self, future: PinnedFuture<()>) {
        self.spawn_local(future);
    }

    fn spawn_local(&self, future: PinnedLocalFuture<()>) {
        let spawner = LOOP.with_borrow(|this| this.as_ref().map(|this| this.spawner.clone()));
        let spawned = spawner.is_some_and(|spawner| spawner.spawn_local(future).is_ok());
        // A failing test drops its owner after the pool, and a second panic would hide its message.
        assert!(spawned || thread::panicking(), "a future was spawned outside tasks::testing::block_on");
    }

    fn poll_local(&self) {}
}
