use std::cell::Cell;
use std::rc::Rc;

use futures::channel::oneshot;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tasks::policy::{self, Action, Limited};
use tasks::testing::{block_on, settled};
use tasks::{Group, Policy, Reason, Run, RunId, State, Task, parked};

use crate::support::{endless, on_drop};

#[derive(Clone, Copy, Debug)]
enum Step {
    Perform,
    /// Of the running runs, counted round.
    Finish(usize),
    /// Of the unfinished runs, counted round.
    Cancel(usize),
}

type Finish = oneshot::Sender<()>;

/// Two tasks in one group, whose runs end when they are told to.
struct Rig {
    group: Group,
    tasks: [Task<oneshot::Receiver<()>, (), ()>; 2],
    runs: Vec<(Run<(), ()>, Option<Finish>)>,
    futures_alive: Rc<Cell<usize>>,
}

impl Rig {
    fn new(policy: Limited) -> Self {
        let group = Group::new(policy);
        let futures_alive = Rc::new(Cell::new(0));
        let tasks = [futures_alive.clone(), futures_alive.clone()].map(|alive| {
            Task::in_group(group, move |finish: oneshot::Receiver<()>| {
                let alive = alive.clone();
                alive.set(alive.get() + 1);
                let guard = on_drop(move || alive.set(alive.get() - 1));
                async move {
                    let _guard = guard;
                    parked(finish).await.map_err(drop)
                }
            })
        });
        Self { group, tasks, runs: Vec::new(), futures_alive }
    }

    fn places(&self, wanted: impl Fn(State) -> bool) -> Vec<usize> {
        (0..self.runs.len()).filter(|&place| wanted(self.runs[place].0.state())).collect()
    }

    async fn take(&mut self, step: Step) {
        let pick = |places: Vec<usize>, n| places.into_iter().cycle().nth(n);
        match step {
            Step::Perform => {
                let (finish, finished) = oneshot::channel();
                self.runs.push((self.tasks[self.runs.len() % 2].perform(finished), Some(finish)));
            }
            Step::Finish(n) => {
                if let Some(place) = pick(self.places(|state| state == State::Running), n) {
                    self.runs[place].1.take().unwrap().send(()).unwrap();
                }
            }
            Step::Cancel(n) => {
                if let Some(place) = pick(self.places(|state| !state.is_finished()), n) {
                    self.runs[place].0.cancel();
                }
            }
        }
        settled().await;
    }

    /// A letter a run: Running, Queued, Finished, Dropped, Superseded or Cancelled.
    fn letters(&self) -> String {
        let letter = |state| match state {
            State::Running => 'R',
            State::Queued => 'Q',
            State::Succeeded => 'F',
            State::Cancelled(Reason::Dropped) => 'D',
            State::Cancelled(Reason::Superseded) => 'S',
            State::Cancelled(Reason::Requested) => 'C',
            other => panic!("no step leads to {other:?}"),
        };
        self.runs.iter().map(|(run, _)| letter(run.state())).collect()
    }
}

/// In a script, `p` performs, `f` finishes the oldest running run, and `c` cancels the oldest unfinished one.
fn table(policy: Limited, rows: &[(usize, &str, &str)]) {
    for &(max, script, expected) in rows {
        let letters = block_on(async {
            let mut rig = Rig::new(policy.max(max));
            for letter in script.chars() {
                rig.take(match letter {
                    'p' => Step::Perform,
                    'f' => Step::Finish(0),
                    _ => Step::Cancel(0),
                })
                .await;
            }
            rig.letters()
        });
        assert_eq!(letters, expected, "{script} with a maximum of {max}");
    }
}

#[test]
fn unbounded_starts_everything_until_it_is_given_a_maximum() {
    table(policy::unbounded(), &[(usize::MAX, "pppp", "RRRR"), (usize::MAX, "ppfcp", "FCR"), (2, "ppp", "RRQ")]);
}

#[test]
fn drop_refuses_what_does_not_fit() {
    let rows = [(1, "ppp", "RDD"), (1, "ppfp", "FDR"), (1, "pcp", "CR"), (2, "pppfpp", "FRDRD"), (0, "pp", "RD")];
    table(policy::drop(), &rows);
}

#[test]
fn restartable_cancels_the_oldest() {
    table(policy::restartable(), &[(1, "ppp", "SSR"), (1, "pfp", "FR"), (2, "pppp", "SSRR"), (2, "ppfpp", "FSRR")]);
}

#[test]
fn enqueue_takes_turns() {
    table(policy::enqueue(), &[(1, "ppp", "RQQ"), (1, "pppf", "FRQ"), (1, "pppc", "CRQ"), (2, "ppppf", "FRRQ")]);
}

#[test]
fn keep_latest_lets_only_the_newest_wait() {
    let rows = [(1, "pppp", "RSSQ"), (1, "pppf", "FSR"), (1, "ppfpp", "FRSQ"), (2, "pppppc", "CRSSR")];
    table(policy::keep_latest(), &rows);
}

#[test]
fn the_default_maximum_is_one_except_for_unbounded() {
    block_on(async {
        let all =
            [policy::drop(), policy::restartable(), policy::enqueue(), policy::keep_latest(), policy::unbounded()];
        let running = all.map(|policy| {
            let task = endless(policy);
            (0..50).for_each(|_| _ = task.perform(()));
            task.running_count()
        });
        assert_eq!(running, [1, 1, 1, 1, 50]);
    });
}

#[test]
fn a_policy_s_senseless_actions_are_skipped() {
    struct Sloppy;

    impl Policy for Sloppy {
        fn decide(&self, running: &[RunId], queued: &[RunId]) -> Vec<Action> {
            let starts = running.iter().chain(queued).chain(queued).copied().map(Action::Start);
            starts.chain([Action::Cancel(RunId(u64::MAX), Reason::Dropped)]).collect()
        }
    }

    block_on(async {
        let task = Task::new(Sloppy, |n: u8| async move { Ok::<_, ()>(n) });
        assert_eq!(futures::future::join(task.perform(1), task.perform(2)).await, (Ok(1), Ok(2)));
    });
}

/// Checks what holds for every policy, and shows `rule` the letters from before and after each perform.
fn check(policy: Limited, max: usize, steps: &[Step], rule: impl Fn(&str, &str)) {
    block_on(async {
        let mut rig = Rig::new(policy.max(max));
        for &step in steps {
            let before = rig.letters();
            rig.take(step).await;
            let after = rig.letters();
            let (running, queued) = (after.matches('R').count(), after.matches('Q').count());
            assert!(running <= max && (queued == 0 || running == max), "{after}");
            assert!(after.rfind('R') < after.find('Q').or(Some(usize::MAX)), "a run jumped the queue: {after}");
            assert!(
                before.chars().zip(after.chars()).all(|(was, is)| was == is || was == 'Q' || was == 'R' && is != 'Q')
            );
            assert_eq!(rig.futures_alive.get(), running);
            assert_eq!((rig.group.running_count(), rig.group.queued_count()), (running, queued));
            assert_eq!(rig.tasks.iter().map(Task::running_count).sum::<usize>(), running);
            match step {
                Step::Perform if before.matches('R').count() < max => assert_eq!(after, format!("{before}R")),
                Step::Perform => rule(&before, &after),
                _ => assert_eq!(after.matches(['D', 'S']).count(), before.matches(['D', 'S']).count()),
            }
        }
        for _ in steps {
            rig.take(Step::Finish(0)).await;
        }
        assert!(rig.group.is_idle(), "{}", rig.letters());
    });
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let step = prop_oneof![
        4 => Just(Step::Perform),
        2 => (0..8usize).prop_map(Step::Finish),
        1 => (0..8usize).prop_map(Step::Cancel),
    ];
    prop::collection::vec(step, 0..40)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn unbounded_is_never_full(steps in steps()) {
        check(policy::unbounded(), usize::MAX, &steps, |before, _| panic!("full at {before}"));
    }

    #[test]
    fn a_full_drop_cancels_only_the_newcomer(max in 1..4usize, steps in steps()) {
        check(policy::drop(), max, &steps, |before, after| assert_eq!(after, format!("{before}D")));
    }

    #[test]
    fn a_full_restartable_swaps_the_oldest_for_the_newcomer(max in 1..4usize, steps in steps()) {
        check(policy::restartable(), max, &steps, |before, after| assert_eq!(after, before.replacen('R', "S", 1) + "R"));
    }

    #[test]
    fn a_full_enqueue_loses_nothing(max in 1..4usize, steps in steps()) {
        check(policy::enqueue(), max, &steps, |before, after| assert_eq!(after, format!("{before}Q")));
    }

    #[test]
    fn a_full_keep_latest_swaps_the_waiting_run(max in 1..4usize, steps in steps()) {
        check(policy::keep_latest(), max, &steps, |before, after| assert_eq!(after, before.replace('Q', "S") + "Q"));
    }
}
