//! The share of a window's connections that goes to streams, and to reads that are no watches.
//!
//! Logs, files and statistics have no index to block on, so their readers are plain loops. Before each request a reader
//! queues here. The engine gets what the readers leave.

use std::collections::BTreeMap;

use super::Limits;

/// Names a reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ReaderId(u64);

/// What a reader asks for, or has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// A connection for requests that are answered at once.
    Read,
    /// A connection to keep.
    Hold,
}

/// What a reader can do with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wish {
    /// A read, before those that are routine, since a person waits for it.
    Urgent,
    Read,
    /// A connection to keep, or else a read.
    Either,
    Hold,
}

enum Turn {
    Idle,
    /// With its place in the queue.
    Waiting(Wish, u64),
    Using(Lane),
}

struct Reader {
    is_stream: bool,
    turn: Turn,
}

#[derive(Default)]
pub struct Lanes {
    readers: BTreeMap<ReaderId, Reader>,
    counter: u64,
    /// The most streams that may be held now.
    holdable: usize,
}

impl Lanes {
    /// Adds a reader. A stream is one that would like to keep its connection.
    pub fn join(&mut self, is_stream: bool) -> ReaderId {
        self.counter += 1;
        self.readers.insert(ReaderId(self.counter), Reader { is_stream, turn: Turn::Idle });
        ReaderId(self.counter)
    }

    pub fn leave(&mut self, id: ReaderId) {
        self.readers.remove(&id);
    }

    pub fn has(&self, id: ReaderId) -> bool {
        self.readers.contains_key(&id)
    }

    /// Queues a reader, or with `None` ends its turn.
    pub fn ask(&mut self, id: ReaderId, wish: Option<Wish>) {
        self.counter += 1;
        if let Some(reader) = self.readers.get_mut(&id) {
            reader.turn = wish.map_or(Turn::Idle, |wish| Turn::Waiting(wish, self.counter));
        }
    }

    /// What a reader may use now. One that loses its lane must drop its request.
    pub fn lane(&self, id: ReaderId) -> Option<Lane> {
        match self.readers.get(&id)?.turn {
            Turn::Using(lane) => Some(lane),
            _ => None,
        }
    }

    /// How many readers there are, and how many of them hold a connection.
    pub fn census(&self) -> (usize, usize) {
        (self.readers.len(), self.using(Lane::Hold))
    }

    /// Gives out and takes back lanes, within a window's `limits`. Returns what is left for its watches.
    pub fn step(&mut self, limits: Limits, is_visible: bool) -> Limits {
        let streams = self.readers.values().filter(|reader| reader.is_stream).count();
        let share = match (self.readers.len(), streams) {
            (0, _) => 0,
            (_, 0) => limits.open / 5,
            _ => (streams + 1).min(limits.open * 3 / 5),
        };
        // One lane is always for reads. A crowd of streams gets round quicker if none of them keeps one.
        self.holdable = if streams < share { streams.min(limits.permits) } else { 0 };
        let room = |lane| match lane {
            _ if !is_visible => 0,
            Lane::Hold => self.holdable,
            Lane::Read => share - self.holdable,
        };
        let (holds, reads) = (room(Lane::Hold), room(Lane::Read));
        for (lane, room) in [(Lane::Hold, holds), (Lane::Read, reads)] {
            let users = self.readers.values_mut().filter(|it| matches!(it.turn, Turn::Using(own) if own == lane));
            users.skip(room).for_each(|reader| reader.turn = Turn::Idle);
        }
        self.serve(Lane::Hold, holds, |wish| matches!(wish, Wish::Either | Wish::Hold));
        self.serve(Lane::Read, reads, |wish| wish != Wish::Hold);

        let open = limits.open - share;
        Limits { permits: (limits.permits - self.holdable).min(open - 1), open }
    }

    fn serve(&mut self, lane: Lane, room: usize, takes: fn(Wish) -> bool) {
        for _ in self.using(lane)..room {
            let waiting = self.readers.values_mut().filter_map(|reader| match reader.turn {
                Turn::Waiting(wish, place) if takes(wish) => Some(((wish != Wish::Urgent, place), reader)),
                _ => None,
            });
            let Some((_, next)) = waiting.min_by_key(|(order, _)| *order) else { return };
            next.turn = Turn::Using(lane);
        }
    }

    fn using(&self, lane: Lane) -> usize {
        self.readers.values().filter(|reader| matches!(reader.turn, Turn::Using(own) if own == lane)).count()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn streams(count: usize, limits: Limits) -> (Lanes, Vec<ReaderId>, Limits) {
        let mut lanes = Lanes::default();
        let ids: Vec<_> = (0..count).map(|_| lanes.join(true)).collect();
        ids.iter().for_each(|&id| lanes.ask(id, Some(Wish::Either)));
        let left = lanes.step(limits, true);
        (lanes, ids, left)
    }

    fn given(lanes: &Lanes, ids: &[ReaderId]) -> Vec<Option<Lane>> {
        ids.iter().map(|&id| lanes.lane(id)).collect()
    }

    #[test]
    fn without_readers_the_watches_have_everything() {
        assert_eq!(streams(0, Limits::shared(4)).2, Limits::shared(4));
    }

    #[test]
    fn a_tasks_two_streams_are_held_while_the_window_has_slots() {
        let (mut lanes, ids, left) = streams(2, Limits::shared(4));
        assert_eq!((given(&lanes, &ids), left), (vec![Some(Lane::Hold); 2], Limits { permits: 1, open: 2 }));
        lanes.step(Limits::shared(1), true);
        assert_eq!(given(&lanes, &ids), [Some(Lane::Hold), None]);
        lanes.step(Limits::shared(1), false);
        assert_eq!(given(&lanes, &ids), [None, None]);
    }

    #[test]
    fn a_crowd_takes_turns_and_a_person_goes_first() {
        let (mut lanes, ids, _) = streams(5, Limits::shared(4));
        let read = Some(Lane::Read);
        assert_eq!(given(&lanes, &ids), [read, read, read, None, None]);
        lanes.ask(ids[0], Some(Wish::Either));
        lanes.ask(ids[1], Some(Wish::Urgent));
        lanes.step(Limits::shared(4), true);
        assert_eq!(given(&lanes, &ids), [None, read, read, read, None]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn readers_and_watches_together_keep_to_the_limits(
            moves in prop::collection::vec((0..7_usize, any::<prop::sample::Index>(), 0..6_usize), 1..80),
        ) {
            let (mut lanes, mut ids) = (Lanes::default(), Vec::new());
            for (kind, which, slots) in moves {
                match kind {
                    _ if kind < 2 || ids.is_empty() => ids.push(lanes.join(kind == 0)),
                    2 => lanes.leave(ids.remove(which.index(ids.len()))),
                    _ => lanes.ask(*which.get(&ids), [None, Some(Wish::Read), Some(Wish::Either), Some(Wish::Hold)][kind - 3]),
                }
                let limits = if slots == 5 { Limits::MULTIPLEXED } else { Limits::shared(slots) };
                let left = lanes.step(limits, true);
                prop_assert!(left.permits < left.open);
                prop_assert!(left.permits + lanes.using(Lane::Hold) <= limits.permits);
                prop_assert!(left.open + lanes.using(Lane::Hold) + lanes.using(Lane::Read) <= limits.open);
            }
        }
    }
}
