//! A priority queue of steps whose ranks can change, with ties drawn uniformly.

use std::collections::{BTreeMap, VecDeque, btree_map::Entry};

use crate::{
    engine::prefetch::{prefetch, prefetcher},
    model::{CallId, NodeId, Random},
};

pub(super) struct Queue<Rank> {
    ties: BTreeMap<Rank, Ties>,
    /// The step that was set last, if it ranks below all others. Such a step is usually taken at
    /// once, so keeping it out of `ties` saves an insertion and a removal.
    front: Option<CallId>,
    /// The rank of each step in the queue, by [`CallId::index`].
    ranks: Vec<Option<Rank>>,
    /// Where each step stands among its ties, by the same index. See [`Ties::taken`].
    places: Vec<u32>,
    fanout: u8,
    random: Random,
}

/// The steps of one rank. They are kept in random order, so that the next few are known and can be
/// fetched from memory ahead.
#[derive(Default)]
struct Ties {
    steps: VecDeque<CallId>,
    /// How many steps have been taken from the front. A step's *place* is its index in `steps` plus
    /// this count, so taking a step changes the place of no other.
    taken: u32,
    /// Where the next new step will be put, as a share of the list's length. It is drawn in advance,
    /// so that this part of the list can be prefetched.
    next_share: f64,
}

impl Ties {
    #[inline]
    fn next_position(&self) -> usize {
        (self.next_share * (self.steps.len() + 1) as f64) as usize
    }

    #[inline]
    fn place(&self, position: usize) -> u32 {
        self.taken.wrapping_add(position as u32)
    }
}

impl<Rank: Ord + Clone> Queue<Rank> {
    pub const BYTES_PER_CALL: usize = size_of::<Option<Rank>>() + size_of::<u32>();

    pub fn new(nodes: u32, fanout: u8, random: Random) -> Self {
        let calls = nodes as usize * usize::from(fanout);
        let (ranks, places) = (vec![None; calls], vec![0; calls]);
        Self { ties: BTreeMap::new(), front: None, ranks, places, fanout, random }
    }

    /// Adds the step in this slot, or gives it another rank.
    #[inline]
    pub fn set(&mut self, id: CallId, rank: Rank) {
        let index = id.index(self.fanout);
        if self.ranks[index].as_ref() == Some(&rank) {
            return;
        }
        if let Some(front) = self.front.take() {
            let rank = self.ranks[front.index(self.fanout)].clone();
            self.insert(front, rank.expect("it has been ranked"));
        }
        if let Some(old) = self.ranks[index].replace(rank.clone()) {
            self.remove(old, self.places[index]);
        }
        if self.ties.first_key_value().is_none_or(|(lowest, _)| rank < *lowest) {
            self.front = Some(id);
        } else {
            self.insert(id, rank);
        }
    }

    /// One step of a Fisher-Yates shuffle: the new step takes a random position, and the step that
    /// stood there goes to the back.
    fn insert(&mut self, id: CallId, rank: Rank) {
        let ties = match self.ties.get_mut(&rank) {
            Some(ties) => ties,
            None => self.ties.entry(rank).or_default(),
        };
        let (back, position) = (ties.steps.len(), ties.next_position());
        ties.steps.push_back(id);
        ties.steps.swap(back, position);
        self.places[ties.steps[back].index(self.fanout)] = ties.place(back);
        self.places[id.index(self.fanout)] = ties.place(position);
        ties.next_share = self.random.unit();
        if let Some(step) = ties.steps.get(ties.next_position()) {
            prefetch(step);
        }
    }

    fn remove(&mut self, rank: Rank, place: u32) {
        let Entry::Occupied(mut entry) = self.ties.entry(rank) else {
            panic!("the ranks of the adversary are not in a total order")
        };
        let ties = entry.get_mut();
        let position = place.wrapping_sub(ties.taken) as usize;
        ties.steps.swap_remove_back(position);
        if let Some(moved) = ties.steps.get(position) {
            self.places[moved.index(self.fanout)] = place;
        } else if ties.steps.is_empty() {
            entry.remove();
        }
    }

    /// Takes out one of the steps with the lowest rank.
    #[inline]
    pub fn pop(&mut self) -> Option<CallId> {
        let id = self.front.take().or_else(|| self.pop_from_tree())?;
        self.ranks[id.index(self.fanout)] = None;
        Some(id)
    }

    #[inline]
    fn pop_from_tree(&mut self) -> Option<CallId> {
        let mut lowest = self.ties.first_entry()?;
        let ties = lowest.get_mut();
        let id = ties.steps.pop_front();
        ties.taken = ties.taken.wrapping_add(1);
        if ties.steps.is_empty() {
            lowest.remove();
        }
        id
    }

    /// The steps that share the lowest rank, in the order in which they come unless ranks change.
    #[inline]
    pub fn upcoming(&self) -> Option<&VecDeque<CallId>> {
        if self.front.is_some() { None } else { Some(&self.ties.first_key_value()?.1.steps) }
    }

    #[inline]
    pub fn prefetch(&self, node: NodeId) {
        let index = CallId::first(node).index(self.fanout);
        prefetcher(&self.ranks)(index);
        prefetcher(&self.places)(index);
    }

    #[cfg(test)]
    pub fn rank_of(&self, id: CallId) -> Option<&Rank> {
        self.ranks[id.index(self.fanout)].as_ref()
    }
}
