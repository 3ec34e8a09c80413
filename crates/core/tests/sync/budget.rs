//! Windows that divide the browser's connections, over a fake `BroadcastChannel` that delays messages.

use std::collections::{BTreeMap, VecDeque};

use outrider_core::sync::{Budget, Claim, Millis, SHARED_PERMITS};
use proptest::prelude::*;

use crate::seeded;

/// Half of the time that a claim is given to settle.
const LONGEST_DELAY: Millis = 40;

struct Window {
    budget: Budget,
    visible: bool,
    timer: Option<Millis>,
    /// By sender, since each one's messages keep their order.
    inbox: BTreeMap<u64, VecDeque<(Millis, Claim)>>,
}

struct Browser {
    windows: BTreeMap<u64, Window>,
    now: Millis,
    messages: usize,
    random: fastrand::Rng,
}

impl Browser {
    fn new(seed: u64) -> Self {
        Self { windows: BTreeMap::new(), now: 0, messages: 0, random: fastrand::Rng::with_seed(seed) }
    }

    /// Windows numbered from 1, opened in turn, once they have agreed.
    fn with(windows: u64) -> Self {
        let mut browser = Self::new(1);
        for id in 1..=windows {
            browser.show(id);
            browser.run(500);
        }
        browser
    }

    /// Opens, shows or focuses a window.
    fn show(&mut self, id: u64) {
        let new = || Window { budget: Budget::new(id), visible: true, timer: None, inbox: BTreeMap::new() };
        let window = self.windows.entry(id).or_insert_with(new);
        window.visible = true;
        window.budget.show(self.now, self.now);
        self.step(id);
    }

    fn hide(&mut self, id: u64) {
        window_mut(&mut self.windows, id).visible = false;
        window_mut(&mut self.windows, id).budget.hide(self.now);
        self.step(id);
    }

    fn step(&mut self, id: u64) {
        let window = window_mut(&mut self.windows, id);
        let claim = window.budget.step(self.now);
        let pause = window.budget.next_step(self.now);
        assert_ne!(pause, Some(0), "the budget spins");
        assert!(window.visible || window.budget.permits() == 0, "a hidden window has permits");
        window.timer = pause.map(|pause| self.now + pause);
        if let Some(claim) = claim {
            self.messages += 1;
            for (_, other) in self.windows.iter_mut().filter(|(other, _)| **other != id) {
                other.inbox.entry(id).or_default().push_back((self.now + self.random.u64(0..=LONGEST_DELAY), claim));
            }
        }
        assert!(self.permits().iter().sum::<usize>() <= SHARED_PERMITS, "over budget: {:?}", self.permits());
    }

    fn run(&mut self, time: Millis) {
        let end = self.now + time;
        while let Some((at, id, sender)) = self.next_event().filter(|(at, ..)| *at <= end) {
            self.now = self.now.max(at);
            let window = window_mut(&mut self.windows, id);
            if let Some((_, claim)) = sender.and_then(|sender| window.inbox.get_mut(&sender)?.pop_front()) {
                window.budget.hear(claim, self.now);
            }
            self.step(id);
        }
        self.now = end;
    }

    /// Its time, its window, and its sender unless it is a timer.
    fn next_event(&self) -> Option<(Millis, u64, Option<u64>)> {
        let events = self.windows.iter().flat_map(|(&id, window)| {
            let messages =
                window.inbox.iter().filter_map(move |(from, queue)| Some((queue.front()?.0, id, Some(*from))));
            messages.chain(window.timer.map(|at| (at, id, None)))
        });
        events.min()
    }

    /// Those of each visible window.
    fn permits(&self) -> Vec<usize> {
        self.windows.values().filter(|window| window.visible).map(|window| window.budget.permits()).collect()
    }
}

fn window_mut(windows: &mut BTreeMap<u64, Window>, id: u64) -> &mut Window {
    windows.get_mut(&id).unwrap()
}

#[derive(Clone, Copy, Debug)]
enum Act {
    Open,
    Show,
    Hide,
    Crash,
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn windows_never_take_more_than_the_budget_and_come_to_share_all_of_it_evenly(
        seed: u64,
        script in prop::collection::vec(
            (
                prop::sample::select(&[Act::Open, Act::Show, Act::Show, Act::Hide, Act::Hide, Act::Crash]),
                0..12_usize,
                prop_oneof![4 => 0..20_u64, 4 => 0..200_u64, 1 => 0..3_000_u64],
            ),
            0..50,
        ),
    ) {
        let mut browser = Browser::new(seed);
        for (act, nth, pause) in script {
            match (act, browser.windows.keys().copied().cycle().nth(nth)) {
                (Act::Open, _) | (_, None) => {
                    let id = browser.random.u64(..);
                    browser.show(id);
                }
                (Act::Show, Some(id)) => browser.show(id),
                (Act::Hide, Some(id)) => browser.hide(id),
                (Act::Crash, Some(id)) => drop(browser.windows.remove(&id)),
            }
            browser.run(pause);
        }
        browser.run(7_500);
        let permits = browser.permits();
        if let Some((least, most)) = permits.iter().min().zip(permits.iter().max()) {
            prop_assert_eq!(permits.iter().sum::<usize>(), SHARED_PERMITS);
            prop_assert!(most - least <= 1, "{permits:?}");
        }
    }
}

#[test]
fn a_lone_window_has_every_permit_within_a_fifth_of_a_second() {
    let mut browser = Browser::new(1);
    browser.show(1);
    browser.run(200);
    assert_eq!(browser.permits(), [4]);
}

#[test]
fn with_more_windows_than_permits_those_used_last_have_them() {
    let mut browser = Browser::with(6);
    assert_eq!(browser.permits(), [0, 0, 1, 1, 1, 1]);
    browser.show(1);
    browser.run(300);
    assert_eq!(browser.permits(), [1, 0, 0, 1, 1, 1]);
}

#[test]
fn a_hidden_window_hands_over_its_share_and_falls_silent() {
    let mut browser = Browser::with(2);
    assert_eq!(browser.permits(), [2, 2]);
    browser.hide(2);
    browser.run(200);
    assert_eq!(browser.permits(), [4]);
    assert_eq!(browser.windows[&2].timer, None);
}

#[test]
fn a_crashed_windows_share_expires() {
    let mut browser = Browser::with(2);
    browser.windows.remove(&2);
    browser.run(3_000);
    assert_eq!(browser.permits(), [2]);
    browser.run(4_000);
    assert_eq!(browser.permits(), [4]);
}

#[test]
fn windows_agree_again_after_a_sleep_in_which_each_gave_up_the_others() {
    let mut browser = Browser::with(3);
    browser.now += 600_000;
    browser.run(1_000);
    assert_eq!(browser.permits(), [1, 1, 2]);
}

#[test]
fn windows_that_agree_send_only_heartbeats() {
    let mut browser = Browser::with(12);
    browser.messages = 0;
    browser.run(15_000);
    assert_eq!(browser.messages, 12 * 10);
}

#[test]
fn an_absurd_claim_takes_no_more_than_all_the_permits() {
    let mut budget = Budget::new(1);
    budget.show(0, 0);
    for window in [2, 3] {
        budget.hear(Claim { window, attended: u64::MAX, permits: Some(usize::MAX) }, 0);
    }
    assert_eq!(budget.step(1_000).map(|claim| claim.permits), Some(Some(0)));
}

#[test]
fn two_windows_whose_claims_cross_both_withdraw_before_either_uses_a_permit() {
    let mut windows = [1, 2].map(Budget::new);
    let claims = windows.each_mut().map(|window| {
        window.show(0, 0);
        window.step(80).unwrap()
    });
    assert_eq!(claims.map(|claim| claim.permits), [Some(4); 2]);
    for (window, theirs) in windows.iter_mut().zip(claims.into_iter().rev()) {
        window.step(80 + LONGEST_DELAY);
        assert_eq!(window.permits(), 0);
        window.hear(theirs, 80 + LONGEST_DELAY);
        assert_eq!(window.step(80 + LONGEST_DELAY).unwrap().permits, Some(0));
    }
}
