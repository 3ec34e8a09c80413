//! The idle connections to one agent.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::Connection;

/// None is opened while one is idle, so these never bring the total past what was once in use together.
const MOST_IDLE: usize = 18;
/// The agent counts idle connections against the address, which the CLI may share.
const IDLE_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Default)]
pub struct Pool(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// Oldest first, each with the time at which it is closed.
    idle: VecDeque<(Instant, Connection)>,
    is_expiring: bool,
}

impl Pool {
    pub fn take(&self) -> Option<Connection> {
        loop {
            let (_, mut connection) = self.state().idle.pop_back()?;
            if connection.is_idle() {
                return Some(connection);
            }
        }
    }

    pub fn put(&self, connection: Connection) {
        let mut state = self.state();
        if state.idle.len() < MOST_IDLE {
            state.idle.push_back((Instant::now() + IDLE_TIMEOUT, connection));
        }
        if !std::mem::replace(&mut state.is_expiring, true) {
            let pool = self.clone();
            tokio::spawn(async move {
                while let Some(next) = pool.expire() {
                    sleep_until(next).await;
                }
            });
        }
    }

    /// Closes those whose time has come, and returns that of the next.
    fn expire(&self) -> Option<Instant> {
        let mut state = self.state();
        let now = Instant::now();
        state.idle.retain(|(until, _)| *until > now);
        state.is_expiring = !state.idle.is_empty();
        state.idle.front().map(|(until, _)| *until)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
