//! A fair limiter: a fixed number of permits, divided so that no one caller or address can take them all.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;

/// The most requests of one caller that wait for a permit.
const MOST_WAITING: usize = 256;
/// As many streams as one page of logs keeps open.
const FEW: usize = 4;

/// Whose a request is, as near as that can be told. Anybody can make up tokens, so an address has a share too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Caller {
    address: IpAddr,
    /// A keyed hash, so that no token is kept.
    token: u64,
}

impl Caller {
    pub fn new(address: IpAddr, token: u64) -> Self {
        let address = match address.to_canonical() {
            // One machine often has a whole /64.
            IpAddr::V6(v6) => IpAddr::V6((v6.to_bits() >> 64 << 64).into()),
            v4 => v4,
        };
        Self { address, token }
    }
}

/// Which permits are preempted for which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    Low,
    Normal,
    /// It is never preempted, so something else must limit how many there are.
    High,
}

#[derive(Clone)]
pub struct FairLimiter(Arc<Mutex<State>>);

/// The right to one connection or upload. It is given back when it is dropped.
pub struct Permit {
    limiter: FairLimiter,
    id: u64,
    caller: Caller,
    /// Cancelled if it has been taken for somebody else.
    pub revoked: CancellationToken,
}

struct Holder {
    caller: Caller,
    priority: Priority,
    revoke: CancellationToken,
}

struct State {
    capacity: usize,
    /// Oldest first.
    holders: BTreeMap<u64, Holder>,
    by_caller: Counts<Caller>,
    by_address: Counts<IpAddr>,
    waiting: Vec<(Caller, oneshot::Sender<Permit>)>,
    next_id: u64,
}

impl FairLimiter {
    pub fn new(capacity: usize) -> Self {
        let state = State {
            capacity,
            holders: BTreeMap::new(),
            by_caller: Counts(HashMap::new()),
            by_address: Counts(HashMap::new()),
            waiting: Vec::new(),
            next_id: 0,
        };
        Self(Arc::new(Mutex::new(state)))
    }

    pub fn in_use(&self) -> usize {
        self.state().holders.len()
    }

    /// Whether half or more are in use.
    pub fn is_half_full(&self) -> bool {
        let state = self.state();
        state.holders.len() * 2 >= state.capacity
    }

    pub fn try_acquire(&self, caller: Caller) -> Option<Permit> {
        let mut state = self.state();
        state.admits(caller).then(|| self.issue(&mut state, caller, Priority::Normal))
    }

    /// Waits for a permit. Whoever has fewest is served first.
    pub async fn acquire(&self, caller: Caller) -> Option<Permit> {
        let (sender, receiver) = oneshot::channel();
        {
            let mut state = self.state();
            if state.admits(caller) {
                return Some(self.issue(&mut state, caller, Priority::Normal));
            }
            state.waiting.retain(|(_, sender)| !sender.is_closed());
            if state.waiting.iter().filter(|(other, _)| *other == caller).count() >= MOST_WAITING {
                return None;
            }
            state.waiting.push((caller, sender));
        }
        receiver.await.ok()
    }

    /// Takes a free permit, even past a share, since it can be revoked. Failing that it preempts the newest of somebody
    /// who has at least two more; or one of a lower `priority`, if the caller has few or the priority is high.
    pub fn acquire_or_preempt(&self, caller: Caller, priority: Priority) -> Option<Permit> {
        let mut state = self.state();
        if state.holders.len() >= state.capacity {
            let (own_address, own) = state.load(caller);
            let must_yield = |other: &Holder| match state.load(other.caller) {
                _ if other.priority == Priority::High => false,
                _ if other.priority < priority && (own < FEW || priority == Priority::High) => true,
                (_, theirs) if other.caller.address == caller.address => theirs > own + 1,
                (theirs, _) => theirs > own_address + 1,
            };
            let yielding = state.holders.iter().filter(|(_, other)| must_yield(other));
            let victim =
                *yielding.max_by_key(|(id, other)| (state.load(other.caller), Reverse(other.priority), **id))?.0;
            state.remove(victim).iter().for_each(CancellationToken::cancel);
        }
        Some(self.issue(&mut state, caller, priority))
    }

    fn issue(&self, state: &mut State, caller: Caller, priority: Priority) -> Permit {
        let id = state.next_id;
        let revoked = CancellationToken::new();
        state.next_id += 1;
        state.holders.insert(id, Holder { caller, priority, revoke: revoked.clone() });
        state.by_caller.add(caller);
        state.by_address.add(caller.address);
        Permit { limiter: self.clone(), id, caller, revoked }
    }

    /// The waiter who is next, with a permit.
    fn next_waiter(&self) -> Option<(oneshot::Sender<Permit>, Permit)> {
        let mut state = self.state();
        state.waiting.retain(|(_, sender)| !sender.is_closed());
        let admitted = state.waiting.iter().enumerate().filter(|(_, (caller, _))| state.admits(*caller));
        let (at, _) = admitted.min_by_key(|(_, (caller, _))| state.load(*caller))?;
        let (caller, sender) = state.waiting.remove(at);
        Some((sender, self.issue(&mut state, caller, Priority::Normal)))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Permit {
    /// Gives it back as soon as its caller has one of `other` in its place.
    pub async fn exchanged(self, other: &FairLimiter) -> Self {
        if Arc::ptr_eq(&self.limiter.0, &other.0) { self } else { other.acquire(self.caller).await.unwrap_or(self) }
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        let mut state = self.limiter.state();
        state.remove(self.id);
        if state.waiting.is_empty() {
            return;
        }
        drop(state);
        // Outside the lock: a permit that nobody takes is dropped too, which locks again.
        while let Some((sender, permit)) = self.limiter.next_waiter() {
            let _ = sender.send(permit);
        }
    }
}

impl State {
    /// A caller with an even share gets more only from the first half. An address with one leaves the last eighth.
    fn admits(&self, caller: Caller) -> bool {
        let free = self.capacity.saturating_sub(self.holders.len());
        let kept = match (
            self.by_caller.has_share(&caller, self.capacity),
            self.by_address.has_share(&caller.address, self.capacity),
        ) {
            (true, _) => self.capacity / 2,
            (_, true) => self.capacity / 8,
            _ => 0,
        };
        free > kept
    }

    fn load(&self, caller: Caller) -> (usize, usize) {
        (self.by_address.of(&caller.address), self.by_caller.of(&caller))
    }

    fn remove(&mut self, id: u64) -> Option<CancellationToken> {
        let Holder { caller, revoke, .. } = self.holders.remove(&id)?;
        self.by_caller.subtract(&caller);
        self.by_address.subtract(&caller.address);
        Some(revoke)
    }
}

/// None is zero.
struct Counts<K>(HashMap<K, usize>);

impl<K: Eq + Hash> Counts<K> {
    fn of(&self, key: &K) -> usize {
        self.0.get(key).copied().unwrap_or(0)
    }

    /// Even when it is alone, somebody else may come.
    fn has_share(&self, key: &K, capacity: usize) -> bool {
        self.of(key) >= (capacity / self.0.len().max(2)).max(1)
    }

    fn add(&mut self, key: K) {
        *self.0.entry(key).or_default() += 1;
    }

    fn subtract(&mut self, key: &K) {
        match self.0.get_mut(key) {
            Some(count) if *count > 1 => *count -= 1,
            _ => drop(self.0.remove(key)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::iter;
    use std::pin::pin;

    use futures_util::FutureExt;

    use super::*;

    fn caller(address: u8, token: u64) -> Caller {
        Caller::new([10, 0, 0, address].into(), token)
    }

    #[test]
    fn one_caller_gets_half_and_one_address_all_but_an_eighth() {
        let limiter = FairLimiter::new(16);
        let greedy: Vec<_> = iter::from_fn(|| limiter.try_acquire(caller(1, 0))).collect();
        let made_up: Vec<_> = (1..).map_while(|token| limiter.try_acquire(caller(1, token))).collect();
        assert_eq!((greedy.len(), made_up.len()), (8, 6));
        assert!(limiter.try_acquire(caller(2, 0)).is_some());
        drop((greedy, made_up));
        assert_eq!(limiter.in_use(), 0);
    }

    #[test]
    fn a_free_permit_goes_to_whoever_has_fewest_and_still_waits() {
        let limiter = FairLimiter::new(2);
        let _first = limiter.try_acquire(caller(1, 0)).unwrap();
        let second = limiter.try_acquire(caller(2, 0)).unwrap();
        let mut greedy = pin!(limiter.acquire(caller(1, 0)));
        let mut modest = pin!(limiter.acquire(caller(4, 0)));
        assert!(greedy.as_mut().now_or_never().is_none() && limiter.acquire(caller(3, 0)).now_or_never().is_none());
        assert!(modest.as_mut().now_or_never().is_none());
        drop(second);
        let served = modest.now_or_never().flatten();
        assert!(served.is_some() && greedy.now_or_never().is_none());
    }

    #[test]
    fn permits_are_preempted_until_shares_are_even() {
        let limiter = FairLimiter::new(6);
        let greedy: Vec<_> = iter::from_fn(|| limiter.acquire_or_preempt(caller(1, 0), Priority::Normal)).collect();
        let second: Vec<_> = iter::from_fn(|| limiter.acquire_or_preempt(caller(1, 1), Priority::Normal)).collect();
        let revoked: Vec<_> = greedy.iter().map(|permit| permit.revoked.is_cancelled()).collect();
        assert_eq!((second.len(), revoked), (3, vec![false, false, false, true, true, true]));
        drop(greedy);
        assert_eq!(limiter.in_use(), 3);
    }

    #[test]
    fn a_permit_of_low_priority_yields_to_another() {
        let limiter = FairLimiter::new(2);
        let low = limiter.acquire_or_preempt(caller(1, 0), Priority::Low).unwrap();
        let _high = limiter.acquire_or_preempt(caller(2, 0), Priority::Normal);
        assert!(limiter.acquire_or_preempt(caller(3, 0), Priority::Low).is_none());
        let third = limiter.acquire_or_preempt(caller(3, 0), Priority::Normal);
        assert!(
            third.is_some()
                && low.revoked.is_cancelled()
                && limiter.acquire_or_preempt(caller(4, 0), Priority::Normal).is_none()
        );
    }

    #[test]
    fn a_permit_of_high_priority_preempts_any_other_and_is_never_preempted() {
        let limiter = FairLimiter::new(6);
        let other = limiter.acquire_or_preempt(caller(2, 0), Priority::Normal).unwrap();
        let high: Vec<_> = iter::from_fn(|| limiter.acquire_or_preempt(caller(1, 0), Priority::High)).collect();
        assert!(high.len() == 6 && other.revoked.is_cancelled());
        assert!(limiter.acquire_or_preempt(caller(2, 0), Priority::Normal).is_none());
    }
}
