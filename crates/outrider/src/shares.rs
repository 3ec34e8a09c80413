//! A fixed number of slots, divided so that no one person or address can take them all.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;

/// The most requests of one person that wait for a slot.
const MOST_WAITING: usize = 256;
/// As many streams as one page of logs keeps open.
const FEW: usize = 4;

/// As near as a person can be told. Anybody can make up tokens, so an address has a share too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Person {
    address: IpAddr,
    /// A keyed hash, so that no token is kept.
    token: u64,
}

impl Person {
    pub fn new(address: IpAddr, token: u64) -> Self {
        let address = match address.to_canonical() {
            // One machine often has a whole /64.
            IpAddr::V6(v6) => IpAddr::V6((v6.to_bits() >> 64 << 64).into()),
            v4 => v4,
        };
        Self { address, token }
    }
}

#[derive(Clone)]
pub struct Shares(Arc<Mutex<State>>);

/// It is given back when it is dropped.
pub struct Slot {
    shares: Shares,
    id: u64,
    /// Cancelled if it has been taken for somebody else.
    pub revoked: CancellationToken,
}

struct Holder {
    person: Person,
    is_spare: bool,
    revoke: CancellationToken,
}

struct State {
    capacity: usize,
    /// Oldest first.
    holders: BTreeMap<u64, Holder>,
    by_person: Counts<Person>,
    by_address: Counts<IpAddr>,
    waiting: Vec<(Person, oneshot::Sender<Slot>)>,
    next_id: u64,
}

impl Shares {
    pub fn new(capacity: usize) -> Self {
        let (by_person, by_address) = (Counts(HashMap::new()), Counts(HashMap::new()));
        let state =
            State { capacity, holders: BTreeMap::new(), by_person, by_address, waiting: Vec::new(), next_id: 0 };
        Self(Arc::new(Mutex::new(state)))
    }

    pub fn in_use(&self) -> usize {
        self.state().holders.len()
    }

    /// Whether half or more are in use.
    pub fn is_tight(&self) -> bool {
        let state = self.state();
        state.holders.len() * 2 >= state.capacity
    }

    pub fn try_take(&self, person: Person) -> Option<Slot> {
        let mut state = self.state();
        state.admits(person).then(|| self.give(&mut state, person, false))
    }

    /// Waits for a slot. Whoever has fewest is served first.
    pub async fn take(&self, person: Person) -> Option<Slot> {
        let (sender, turn) = oneshot::channel();
        {
            let mut state = self.state();
            if state.admits(person) {
                return Some(self.give(&mut state, person, false));
            }
            state.waiting.retain(|(_, sender)| !sender.is_closed());
            if state.waiting.iter().filter(|(other, _)| *other == person).count() >= MOST_WAITING {
                return None;
            }
            state.waiting.push((person, sender));
        }
        turn.await.ok()
    }

    /// Takes a free slot, even past a share, since it can be taken back. Failing that it takes the newest of somebody who
    /// has at least two more; or, for a person with few, one that `is_spare` while this isn't.
    pub fn seize(&self, person: Person, is_spare: bool) -> Option<Slot> {
        let mut state = self.state();
        if state.holders.len() >= state.capacity {
            let (own_address, own) = state.load(person);
            let must_yield = |other: &Holder| match state.load(other.person) {
                _ if other.is_spare && !is_spare && own < FEW => true,
                (_, theirs) if other.person.address == person.address => theirs > own + 1,
                (theirs, _) => theirs > own_address + 1,
            };
            let yielding = state.holders.iter().filter(|(_, other)| must_yield(other));
            let victim = *yielding.max_by_key(|(id, other)| (state.load(other.person), other.is_spare, **id))?.0;
            state.remove(victim).iter().for_each(CancellationToken::cancel);
        }
        Some(self.give(&mut state, person, is_spare))
    }

    fn give(&self, state: &mut State, person: Person, is_spare: bool) -> Slot {
        let (id, revoked) = (state.next_id, CancellationToken::new());
        state.next_id += 1;
        state.holders.insert(id, Holder { person, is_spare, revoke: revoked.clone() });
        state.by_person.add(person);
        state.by_address.add(person.address);
        Slot { shares: self.clone(), id, revoked }
    }

    /// The next slot for one who waits.
    fn next_turn(&self) -> Option<(oneshot::Sender<Slot>, Slot)> {
        let mut state = self.state();
        state.waiting.retain(|(_, sender)| !sender.is_closed());
        let admitted = state.waiting.iter().enumerate().filter(|(_, (person, _))| state.admits(*person));
        let (at, _) = admitted.min_by_key(|(_, (person, _))| state.load(*person))?;
        let (person, sender) = state.waiting.remove(at);
        Some((sender, self.give(&mut state, person, false)))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.shares.state().remove(self.id);
        // Outside the lock: a slot that nobody takes is dropped in its turn.
        while let Some((sender, slot)) = self.shares.next_turn() {
            let _ = sender.send(slot);
        }
    }
}

impl State {
    /// A person with an even share gets more only from the first half. An address with one leaves the last eighth.
    fn admits(&self, person: Person) -> bool {
        let free = self.capacity.saturating_sub(self.holders.len());
        let kept = match (
            self.by_person.has_share(&person, self.capacity),
            self.by_address.has_share(&person.address, self.capacity),
        ) {
            (true, _) => self.capacity / 2,
            (_, true) => self.capacity / 8,
            _ => 0,
        };
        free > kept
    }

    fn load(&self, person: Person) -> (usize, usize) {
        (self.by_address.of(&person.address), self.by_person.of(&person))
    }

    fn remove(&mut self, id: u64) -> Option<CancellationToken> {
        let Holder { person, revoke, .. } = self.holders.remove(&id)?;
        self.by_person.subtract(&person);
        self.by_address.subtract(&person.address);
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

    fn person(address: u8, token: u64) -> Person {
        Person::new([10, 0, 0, address].into(), token)
    }

    #[test]
    fn one_person_gets_half_and_one_address_all_but_an_eighth() {
        let shares = Shares::new(16);
        let greedy: Vec<_> = iter::from_fn(|| shares.try_take(person(1, 0))).collect();
        let made_up: Vec<_> = (1..).map_while(|token| shares.try_take(person(1, token))).collect();
        assert_eq!((greedy.len(), made_up.len()), (8, 6));
        assert!(shares.try_take(person(2, 0)).is_some());
        drop((greedy, made_up));
        assert_eq!(shares.in_use(), 0);
    }

    #[test]
    fn a_free_slot_goes_to_whoever_has_fewest_and_still_waits() {
        let shares = Shares::new(2);
        let (_first, second) = (shares.try_take(person(1, 0)).unwrap(), shares.try_take(person(2, 0)).unwrap());
        let (mut greedy, mut modest) = (pin!(shares.take(person(1, 0))), pin!(shares.take(person(4, 0))));
        assert!(greedy.as_mut().now_or_never().is_none() && shares.take(person(3, 0)).now_or_never().is_none());
        assert!(modest.as_mut().now_or_never().is_none());
        drop(second);
        let served = modest.now_or_never().flatten();
        assert!(served.is_some() && greedy.now_or_never().is_none());
    }

    #[test]
    fn seized_slots_are_taken_back_until_shares_are_even() {
        let shares = Shares::new(6);
        let greedy: Vec<_> = iter::from_fn(|| shares.seize(person(1, 0), false)).collect();
        let second: Vec<_> = iter::from_fn(|| shares.seize(person(1, 1), false)).collect();
        let revoked: Vec<_> = greedy.iter().map(|slot| slot.revoked.is_cancelled()).collect();
        assert_eq!((second.len(), revoked), (3, vec![false, false, false, true, true, true]));
        drop(greedy);
        assert_eq!(shares.in_use(), 3);
    }

    #[test]
    fn a_spare_slot_yields_to_one_that_is_needed() {
        let shares = Shares::new(2);
        let (spare, _needed) = (shares.seize(person(1, 0), true).unwrap(), shares.seize(person(2, 0), false));
        assert!(shares.seize(person(3, 0), true).is_none());
        let third = shares.seize(person(3, 0), false);
        assert!(third.is_some() && spare.revoked.is_cancelled() && shares.seize(person(4, 0), false).is_none());
    }
}
