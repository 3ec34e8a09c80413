//! How the windows of one browser divide its connections, with no leader.
//!
//! Over HTTP/1.1 a browser gives an origin six connections for all its tabs together, and six blocking queries would
//! block even a new tab's HTML. So the visible windows share four. Each broadcasts a [`Claim`], under three rules:
//!
//! 1. Claim no more than an even share, and no more than the others' claims leave.
//! 2. Stop using a permit before giving up its claim.
//! 3. Use a permit only when its claim has stood long enough for every other window to have heard it.
//!
//! Two windows that claim one permit at once thus both withdraw before either uses it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Millis;

/// The blocking queries and streams that all windows together may have open. Each takes a *connection permit*.
pub const SHARED_PERMITS: usize = 4;

/// Time enough for a message to reach the other windows, and their replies to return.
const SETTLE: Millis = 80;
const HEARTBEAT: Millis = 1_500;
/// The silence after which a window counts as crashed.
const EXPIRY: Millis = 5_000;

/// What a window tells the others. Windows of different releases may meet, so fields may only be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    /// Who speaks.
    pub window: u64,
    /// When the person last turned to it, on a clock that all windows share. With many windows, the latest get permits.
    pub attended: u64,
    /// `None` once it is hidden or closed.
    #[serde(rename = "slots")]
    pub permits: Option<usize>,
}

struct Peer {
    attended: u64,
    permits: usize,
    heard: Millis,
}

/// One window's side of the agreement. After any call that changes it, call [`step`](Self::step).
pub struct Budget {
    claim: Claim,
    /// The part of the claim that has settled.
    usable: usize,
    /// Until then it waits to hear from the others, and neither claims nor uses more.
    settled: Millis,
    announce: Option<Millis>,
    peers: BTreeMap<u64, Peer>,
}

impl Budget {
    /// A window that is not yet shown. `window` must be unique, so take it at random.
    pub fn new(window: u64) -> Self {
        let claim = Claim { window, attended: 0, permits: None };
        Self { claim, usable: 0, settled: 0, announce: None, peers: BTreeMap::new() }
    }

    /// How many connection permits this window has.
    pub fn permits(&self) -> usize {
        self.usable
    }

    /// The number of other visible windows.
    pub fn peers(&self) -> usize {
        self.peers.len()
    }

    /// The window was shown or focused, at `attended` on the shared clock.
    pub fn show(&mut self, attended: u64, now: Millis) {
        if self.claim.permits.is_none() {
            (self.claim.permits, self.settled) = (Some(0), now + SETTLE);
        }
        (self.claim.attended, self.announce) = (attended, Some(now));
    }

    /// The window was hidden, or is closing.
    pub fn hide(&mut self, now: Millis) {
        (self.claim.permits, self.usable, self.announce) = (None, 0, Some(now));
    }

    /// Takes in another window's claim.
    pub fn hear(&mut self, claim: Claim, now: Millis) {
        let Some(permits) = claim.permits else {
            self.peers.remove(&claim.window);
            return;
        };
        let peer = Peer { attended: claim.attended, permits: permits.min(SHARED_PERMITS), heard: now };
        if self.peers.insert(claim.window, peer).is_none() && self.claim.permits.is_some() {
            self.announce = Some(now);
        }
    }

    /// Updates [`permits`](Self::permits). Apply them first, and then broadcast the claim, if one is returned.
    pub fn step(&mut self, now: Millis) -> Option<Claim> {
        self.peers.retain(|_, peer| now < peer.heard + EXPIRY);
        if let Some(claimed) = self.claim.permits {
            let left = SHARED_PERMITS.saturating_sub(self.peers.values().map(|peer| peer.permits).sum());
            let wanted = self.share().min(left);
            let is_settled = now >= self.settled;
            self.usable = if is_settled { claimed } else { self.usable }.min(wanted);
            if wanted < claimed || (wanted > claimed && is_settled) {
                (self.claim.permits, self.announce) = (Some(wanted), Some(now));
            }
            if wanted > claimed && is_settled {
                self.settled = now + SETTLE;
            }
        }
        self.announce.take_if(|at| now >= *at)?;
        self.announce = self.claim.permits.map(|_| now + HEARTBEAT);
        Some(self.claim)
    }

    /// How soon to step again, if ever.
    pub fn next_step(&self, now: Millis) -> Option<Millis> {
        let settling = (self.settled > now).then_some(self.settled);
        settling.into_iter().chain(self.announce).min().map(|time| time.saturating_sub(now))
    }

    fn share(&self) -> usize {
        let order = |window: u64, attended: u64| (Reverse(attended), window);
        let mine = order(self.claim.window, self.claim.attended);
        let ahead = self.peers.iter().filter(|(window, peer)| order(**window, peer.attended) < mine).count();
        let windows = self.peers.len() + 1;
        SHARED_PERMITS / windows + usize::from(ahead < SHARED_PERMITS % windows)
    }
}
