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
pub enum Permit {
    /// A connection for requests that are answered at once.
    Read,
    /// A connection to keep.
    Stream,
}

/// What a reader can do with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// A read, before those that are routine, since a person waits for it.
    UrgentRead,
    Read,
    /// A connection to keep, or else a read.
    StreamOrRead,
    Stream,
}

enum Turn {
    Idle,
    /// With its place in the queue.
    Waiting(Demand, u64),
    Using(Permit),
}

struct Reader {
    is_stream: bool,
    turn: Turn,
}

#[derive(Default)]
pub struct StreamBudget {
    readers: BTreeMap<ReaderId, Reader>,
    counter: u64,
    /// The most streams that may be open now.
    most_streams: usize,
}

impl StreamBudget {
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
    pub fn ask(&mut self, id: ReaderId, demand: Option<Demand>) {
        self.counter += 1;
        if let Some(reader) = self.readers.get_mut(&id) {
            reader.turn = demand.map_or(Turn::Idle, |demand| Turn::Waiting(demand, self.counter));
        }
    }

    /// What a reader may use now. One that loses its permit must drop its request.
    pub fn permit(&self, id: ReaderId) -> Option<Permit> {
        match self.readers.get(&id)?.turn {
            Turn::Using(permit) => Some(permit),
            _ => None,
        }
    }

    /// How many readers there are, and how many of them have a stream.
    pub fn counts(&self) -> (usize, usize) {
        (self.readers.len(), self.using(Permit::Stream))
    }

    /// Gives out and takes back permits, within a window's `limits`. Returns what is left for its watches.
    pub fn step(&mut self, limits: Limits, is_visible: bool) -> Limits {
        let streams = self.readers.values().filter(|reader| reader.is_stream).count();
        let share = match (self.readers.len(), streams) {
            (0, _) => 0,
            (_, 0) => limits.open / 5,
            _ => (streams + 1).min(limits.open * 3 / 5),
        };
        // One permit is always for reads. A crowd of streams gets round quicker if none of them keeps one.
        self.most_streams = if streams < share { streams.min(limits.permits) } else { 0 };
        let room = |permit| match permit {
            _ if !is_visible => 0,
            Permit::Stream => self.most_streams,
            Permit::Read => share - self.most_streams,
        };
        let (streams, reads) = (room(Permit::Stream), room(Permit::Read));
        for (permit, room) in [(Permit::Stream, streams), (Permit::Read, reads)] {
            let users = self.readers.values_mut().filter(|it| matches!(it.turn, Turn::Using(own) if own == permit));
            users.skip(room).for_each(|reader| reader.turn = Turn::Idle);
        }
        self.serve(Permit::Stream, streams, |demand| matches!(demand, Demand::StreamOrRead | Demand::Stream));
        self.serve(Permit::Read, reads, |demand| demand != Demand::Stream);

        let open = limits.open - share;
        Limits { permits: (limits.permits - self.most_streams).min(open - 1), open }
    }

    fn serve(&mut self, permit: Permit, room: usize, takes: fn(Demand) -> bool) {
        for _ in self.using(permit)..room {
            let waiting = self.readers.values_mut().filter_map(|reader| match reader.turn {
                Turn::Waiting(demand, place) if takes(demand) => Some(((demand != Demand::UrgentRead, place), reader)),
                _ => None,
            });
            let Some((_, next)) = waiting.min_by_key(|(order, _)| *order) else { return };
            next.turn = Turn::Using(permit);
        }
    }

    fn using(&self, permit: Permit) -> usize {
        self.readers.values().filter(|reader| matches!(reader.turn, Turn::Using(own) if own == permit)).count()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn streams(count: usize, limits: Limits) -> (StreamBudget, Vec<ReaderId>, Limits) {
        let mut budget = StreamBudget::default();
        let ids: Vec<_> = (0..count).map(|_| budget.join(true)).collect();
        ids.iter().for_each(|&id| budget.ask(id, Some(Demand::StreamOrRead)));
        let left = budget.step(limits, true);
        (budget, ids, left)
    }

    fn given(budget: &StreamBudget, ids: &[ReaderId]) -> Vec<Option<Permit>> {
        ids.iter().map(|&id| budget.permit(id)).collect()
    }

    #[test]
    fn without_readers_the_watches_have_everything() {
        assert_eq!(streams(0, Limits::shared(4)).2, Limits::shared(4));
    }

    #[test]
    fn a_tasks_two_streams_are_open_while_the_window_has_permits() {
        let (mut budget, ids, left) = streams(2, Limits::shared(4));
        assert_eq!((given(&budget, &ids), left), (vec![Some(Permit::Stream); 2], Limits { permits: 1, open: 2 }));
        budget.step(Limits::shared(1), true);
        assert_eq!(given(&budget, &ids), [Some(Permit::Stream), None]);
        budget.step(Limits::shared(1), false);
        assert_eq!(given(&budget, &ids), [None, None]);
    }

    #[test]
    fn a_crowd_takes_turns_and_a_person_goes_first() {
        let (mut budget, ids, _) = streams(5, Limits::shared(4));
        let read = Some(Permit::Read);
        assert_eq!(given(&budget, &ids), [read, read, read, None, None]);
        budget.ask(ids[0], Some(Demand::StreamOrRead));
        budget.ask(ids[1], Some(Demand::UrgentRead));
        budget.step(Limits::shared(4), true);
        assert_eq!(given(&budget, &ids), [None, read, read, read, None]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn readers_and_watches_together_keep_to_the_limits(
            moves in prop::collection::vec((0..7_usize, any::<prop::sample::Index>(), 0..6_usize), 1..80),
        ) {
            let (mut budget, mut ids) = (StreamBudget::default(), Vec::new());
            for (kind, which, permits) in moves {
                match kind {
                    _ if kind < 2 || ids.is_empty() => ids.push(budget.join(kind == 0)),
                    2 => budget.leave(ids.remove(which.index(ids.len()))),
                    _ => budget.ask(*which.get(&ids), [None, Some(Demand::Read), Some(Demand::StreamOrRead), Some(Demand::Stream)][kind - 3]),
                }
                let limits = if permits == 5 { Limits::MULTIPLEXED } else { Limits::shared(permits) };
                let left = budget.step(limits, true);
                prop_assert!(left.permits < left.open);
                prop_assert!(left.permits + budget.using(Permit::Stream) <= limits.permits);
                prop_assert!(left.open + budget.using(Permit::Stream) + budget.using(Permit::Read) <= limits.open);
            }
        }
    }
}
